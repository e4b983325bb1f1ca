"""From a table to a plan: which columns are machines, which rows are jobs, and their times."""
