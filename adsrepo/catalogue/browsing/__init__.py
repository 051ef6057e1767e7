"""What the atlas asks of the library, beyond the public functions."""
