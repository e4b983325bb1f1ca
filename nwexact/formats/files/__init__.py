"""From delimited text, JSON and DataFrames to rows."""
