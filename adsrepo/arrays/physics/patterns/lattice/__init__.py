"""The pattern of real weights on a lattice with cos^m elements, which an FFT gives quickly."""
