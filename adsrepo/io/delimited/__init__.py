"""The one reader of delimited tables, behind layouts, placement lists, masks and far fields.

`cells` has Python's `csv` split the text. `header` finds the header among the titles, `decimal_commas` reads
a comma in a number, and `table` puts them together. None of them says what a column means.
"""
