"""Formulas and assignments: reading them, storing them flat, and checking models."""
