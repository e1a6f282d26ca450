"""Reasoning about symmetry, parity and counting, and the checker of its certificates."""
