"""Layouts in the catalogue: keeping them, looking them up, and the table of the best known."""
