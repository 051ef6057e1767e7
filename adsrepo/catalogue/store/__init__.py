"""The SQLite catalogue: the only part that knows SQL."""
