"""What nwexact needs of the computer: files written whole, and its own packages on the path."""
