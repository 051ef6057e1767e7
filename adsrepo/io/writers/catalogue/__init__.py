"""The formats in which `export` writes the catalogue."""
