"""Refining the product of two patterns."""
