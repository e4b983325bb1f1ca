"""What a cell or a heading says: times, units and roles, in every language."""
