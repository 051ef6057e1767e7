"""Reading Touchstone files: `parsing` reads their text, and `network` makes the scattering matrices."""
