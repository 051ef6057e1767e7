"""Reading and writing files: sets, layouts, outlines, far fields and the inputs of solvers."""
