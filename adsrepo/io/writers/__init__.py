"""A module for each format in which a result can be written, and their registry."""
