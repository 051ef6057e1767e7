"""The pattern of one element."""
