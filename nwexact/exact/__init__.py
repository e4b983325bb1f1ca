"""Bounds and proofs. `docs/proofs.md` says why each is valid."""
