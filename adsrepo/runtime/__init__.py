"""Support for long computations: progress, budgets, threads, processes and compiled kernels."""
