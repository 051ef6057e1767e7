"""A module for each kind of file that holds sets or layouts. `io.registry` lists them in order."""
