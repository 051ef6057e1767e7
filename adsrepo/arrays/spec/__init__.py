"""What a user may ask, declared once for the functions, the commands and the forms."""
