"""Exhaustive search up to equivalence, in independent parts. When all end with no set, there is none."""
