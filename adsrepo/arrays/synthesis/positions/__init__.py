"""Position optimisation: where elements may stand off the lattice, and how all of them are moved at once."""
