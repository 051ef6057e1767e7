"""The pattern of one antenna for one beam, and what can be read from it."""
