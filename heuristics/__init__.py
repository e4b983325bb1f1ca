"""Heuristics for the weighted path: arrays in, a permutation out. Internal to nwexact, which is the public API."""
