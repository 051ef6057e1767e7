"""The pattern of any layout with any element, by a non-uniform FFT or a direct sum."""
