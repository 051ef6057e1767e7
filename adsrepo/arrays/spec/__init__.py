"""The specification of an array: one typed model that every front end and file is read into."""
