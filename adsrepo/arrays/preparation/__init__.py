"""Turning a specification into a `Setup`: reading its files, and filling it in from a saved design."""
