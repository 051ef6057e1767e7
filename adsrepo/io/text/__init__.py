"""The structure of a plain text: its statements, and the rows and brackets of their numbers."""
