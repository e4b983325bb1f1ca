"""The table of methods, and how `auto` shares its time."""
