"""Tables with a row for each element, from whatever format: from their headings to a layout."""
