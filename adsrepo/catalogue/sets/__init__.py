"""Sets and the catalogue: looking them up, deciding whether they exist, and storing what searches find."""
