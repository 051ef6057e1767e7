"""Results in words and tables, as the terminal, the report and the atlas all show them."""
