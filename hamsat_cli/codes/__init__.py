"""Covering codes, binary and ternary, and the volumes of balls."""
