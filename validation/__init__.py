"""The judge. It shares no code with the solvers, so its verdict counts. Internal to nwexact, the public API."""
