"""Kernels that run independent random trials, many at once in the bits of a vector."""
