"""Algebraic constructions. Importing this package is cheap; `registry` loads SymPy."""

EDITION = 3
"""Raise this when a family is added or yields more, so that existing catalogues ask again."""
