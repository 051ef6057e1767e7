"""Elements off the lattice: where they may stand, and moving all of them at once."""
