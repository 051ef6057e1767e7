"""The problem that an optimiser sees: directions with weights, the moves that are allowed, and a cost."""
