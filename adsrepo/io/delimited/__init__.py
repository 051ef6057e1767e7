"""The one reader of delimited tables, behind layouts, placement lists, masks and far fields.

`cells` has Python's `csv` split the text. `header` finds the first line below the titles, and `names` reads
headings that hold spaces. `decimal_commas` reads a comma in a number, and `table` puts them all together.
None of them says what a column means.
"""
