"""The benchmarks that design and evaluate antenna arrays."""
