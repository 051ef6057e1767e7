"""The geometry of an array: lattices, apertures, outlines, layouts and amplitude tapers."""
