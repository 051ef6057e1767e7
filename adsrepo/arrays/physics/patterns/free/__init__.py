"""Any layout and any element, by non-uniform FFT."""
