"""The proof file and its formats."""
