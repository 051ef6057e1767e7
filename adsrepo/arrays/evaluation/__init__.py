"""The evaluator, which computes every figure that a user sees, and finds its worst case."""
