"""The formats of sets and layouts that are not text."""
