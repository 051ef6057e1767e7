"""Reading apertures, and regions that are kept or kept out, from a few words or from a file."""
