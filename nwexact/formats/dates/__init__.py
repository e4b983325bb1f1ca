"""Weights, dates, shifts and closed time, from what a file says to numbers in the plan's unit."""
