"""The page for planners. Its routes parse a request, call the library and answer; they are not a public API."""
