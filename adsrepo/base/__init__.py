"""What every other part leans on: errors, limits, progress, compilation and evolution."""
