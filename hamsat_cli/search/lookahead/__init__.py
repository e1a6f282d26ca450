"""Kernels that split on variables and look ahead."""
