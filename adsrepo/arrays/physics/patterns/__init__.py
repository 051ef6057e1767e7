"""The pattern of one subarray for one beam, and the figures that can be read from it."""
