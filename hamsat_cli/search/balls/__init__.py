"""Kernels that search one Hamming ball."""
