"""Reading sets from text, as people type them and programs print them.

A plain text passes through these modules in turn:

1. `printouts` removes what an interpreter prints around a value, and `notations` writes out short forms.
2. `statements` splits the text into statements, and `annotations` takes the words off their numbers.
3. `brackets` arranges the numbers in rows.
4. `meanings` decides whether the rows are indices, pairs or bits, and `decoding` makes the sets.

`json_values` is for text that is JSON.
"""
