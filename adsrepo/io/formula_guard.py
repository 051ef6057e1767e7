"""Text in the cell of a CSV file, guarded so that no spreadsheet takes it for a formula.

The guard is an apostrophe. It also follows a semicolon or a tab, at which some spreadsheets begin a new
cell, and it keeps blanks at either end from being trimmed. Text that already has an apostrophe in such a
place gets one more, so `unguarded` always gives the text back.
"""

import re

_FORMULA = r"""['"\s]*[-=+@]"""
_PLACES_TO_GUARD = re.compile(rf"^(?={_FORMULA}|'*\s)|(?<=[;\t])(?={_FORMULA})")
_GUARDS = re.compile(rf"^'(?={_FORMULA}|'*\s)|(?<=[;\t])'(?={_FORMULA})")


def guarded(text: str) -> str:
    """Return the cell that stands for a text."""
    cell = _PLACES_TO_GUARD.sub("'", text)
    if cell.rstrip("'")[-1:].isspace():
        return cell + "'"
    return cell


def unguarded(cell: str) -> str:
    """Return the text that a cell stands for."""
    if cell.rstrip("'")[-1:].isspace():
        cell = cell.removesuffix("'")
    return _GUARDS.sub("", cell)
