"""Antenna arrays on a lattice: bounds, patterns, the ranking of layouts, and refinement."""
