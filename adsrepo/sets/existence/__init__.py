"""Theorems that prove that no exact set exists.

Each rule is a function of a cell in normal form, with K >= 2. It returns a sentence that says why the cell
has no exact set, or None if its theorem does not apply. `rules` tries them in turn.
"""
