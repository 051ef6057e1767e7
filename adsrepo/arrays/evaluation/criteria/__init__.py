"""The level that a pattern may have in each direction."""
