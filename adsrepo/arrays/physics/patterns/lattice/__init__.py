"""The fast path: real weights on a lattice, by FFT."""
