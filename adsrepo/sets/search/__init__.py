"""Searches for exact sets: genetic, over multiplier orbits, and exhaustive."""

EDITION = 2
"""Raise this when a seed and a number of generations lead to another set. A source without one is from 1."""
