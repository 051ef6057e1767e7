"""Shapes, the set type, autocorrelation and equivalence."""
