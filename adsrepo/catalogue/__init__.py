"""The catalogue of sets and layouts, and the public functions that query it and add to it."""
