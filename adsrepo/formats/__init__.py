"""Reading sets as people write them, and writing designs for other programs: a module for each format."""
