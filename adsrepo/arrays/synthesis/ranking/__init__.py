"""The best layout among the shifts and multiples of a set."""
