"""Kernels of local search."""
