"""Constraints on layouts, and the feasible set that they leave."""
