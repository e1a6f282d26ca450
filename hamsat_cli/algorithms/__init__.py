"""The registry, and one file for each algorithm."""
