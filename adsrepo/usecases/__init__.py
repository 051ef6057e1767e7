"""The public functions: the only place where the catalogue, the mathematics and the files meet."""
