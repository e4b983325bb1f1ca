"""Setup times and from-to tables, matched to a plan by name."""
