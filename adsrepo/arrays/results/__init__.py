"""What the library returns: frozen records, and their form as JSON."""
