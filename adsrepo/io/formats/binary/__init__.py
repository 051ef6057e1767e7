"""The formats that are no text."""
