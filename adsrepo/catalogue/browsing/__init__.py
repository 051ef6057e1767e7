"""The queries that the atlas needs, beyond the public functions."""
