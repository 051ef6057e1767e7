"""Theorems that rule an exact set out."""
