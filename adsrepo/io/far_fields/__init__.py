"""The far field of an element: a module for each layout of file, and their registry."""
