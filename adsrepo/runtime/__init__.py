"""How long work runs: its progress, its budget, its threads and processes, and compiled kernels."""
