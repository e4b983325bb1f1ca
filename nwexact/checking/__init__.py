"""What `verify` checks, a file for each part of a result. The figures come from `validation`, never from a solver."""
