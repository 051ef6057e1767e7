"""Writing results and the catalogue's records. `registry` lists all formats, with those of `io.solvers`."""
