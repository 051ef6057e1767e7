"""Which layouts are allowed."""
