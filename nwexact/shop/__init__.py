"""A line in whole ticks, with its names, units and limits: plain data that the rest takes."""
