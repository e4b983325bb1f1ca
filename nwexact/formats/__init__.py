"""From files and Python objects to a plan: times, names, and notes on what was left out."""
