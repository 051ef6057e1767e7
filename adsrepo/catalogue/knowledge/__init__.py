"""What is known of a cell: from the catalogue, the constructions, the theorems and short searches."""
