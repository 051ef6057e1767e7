"""Guarding the text in a cell of a CSV file, so that no spreadsheet takes it for a formula.

The guard is an apostrophe. It also follows a semicolon or a tab, at which some spreadsheets begin a new
cell, and it keeps blanks at either end from being trimmed. Text that already has an apostrophe in such a
place gets one more, so taking the guards out always gives the text back.
"""

import re

_FORMULA = r"""['"\s]*[-=+@]"""
_NEEDS_GUARD = re.compile(rf"^(?={_FORMULA}|'*\s)|(?<=[;\t])(?={_FORMULA})")
_GUARD = re.compile(rf"^'(?={_FORMULA}|'*\s)|(?<=[;\t])'(?={_FORMULA})")


def _ends_in_blank(cell: str) -> bool:
    """Tell whether the last character before any closing apostrophes is a blank."""
    return cell.rstrip("'")[-1:].isspace()


def guard(text: str) -> str:
    """Return the cell that stands for a text."""
    cell = _NEEDS_GUARD.sub("'", text)
    if _ends_in_blank(cell):
        return cell + "'"
    return cell


def unguard(cell: str) -> str:
    """Return the text that a cell stands for."""
    if _ends_in_blank(cell):
        cell = cell.removesuffix("'")
    return _GUARD.sub("", cell)
