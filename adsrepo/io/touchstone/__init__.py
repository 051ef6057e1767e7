"""Touchstone files: their text, and the network that it describes."""
