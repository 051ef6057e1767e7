"""A module for each kind of file. `readers.registry` lists them."""
