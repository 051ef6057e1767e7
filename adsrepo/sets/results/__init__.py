"""What the library returns about sets."""
