"""Find the headings and the columns of a far-field table."""

import re
from typing import NamedTuple

import numpy as np

from adsrepo.errors import InputError
from adsrepo.io.delimited.cells import Row, filled_width, is_value
from adsrepo.io.delimited.header import Header
from adsrepo.io.delimited.table import read_delimited
from adsrepo.io.far_fields import headings
from adsrepo.io.far_fields.samples import checked_count
from adsrepo.io.tables.table import Column, Table
from adsrepo.vectors import Floats

_MAX_LINES_ABOVE_DATA = 200
_MAX_COLUMNS = 50_000
_MINUS_INFINITY = re.compile(r"(?i)[-−]inf(?:inity)?")


class Sheet(NamedTuple):
    """The cells of a far-field table, still as text."""

    headings: list[str]
    """These are all empty if the table has no header."""
    columns: list[list[str]]
    line_numbers: list[int]

    @property
    def row_count(self) -> int:
        """The number of rows below the header."""
        return len(self.columns[0])

    def numbers(self, index: int) -> Floats:
        """Return the values of a column. Minus infinity is allowed, since it is a null in dB."""
        cells = self.columns[index]
        try:
            values = np.array(cells, float)
        except ValueError:
            pass
        else:
            if ((abs(values) < 1e18) | np.isneginf(values)).all():
                return values
        # The reader of layout tables knows units and typeset signs, and names the line of a bad cell.
        column = Column(self.headings[index] or str(index + 1), None, None, cells)
        is_null = np.array([bool(_MINUS_INFINITY.fullmatch(cell)) for cell in cells])
        values = Table([column], self.line_numbers).numbers(column, ~is_null).values
        return np.where(is_null, -np.inf, values)


def read(text: str) -> Sheet | None:
    """Return the headings and the cells of a table, or None if the text is no table of numbers."""
    checked_count(max(1, text.count("\n") - _MAX_LINES_ABOVE_DATA))
    _, header, rows = read_delimited(text, _is_header)
    if header and not rows:
        raise InputError("the table has no rows of an angle and a level")
    if not header and (len(rows) < 2 or not _is_data(rows[0].cells)):
        return None
    width = filled_width(rows[0].cells)
    if width > _MAX_COLUMNS:
        raise InputError(f"it is past the limit of {_MAX_COLUMNS:,} columns")
    if header and filled_width(header) != width:
        raise InputError(f"its header has {filled_width(header)} names, but its first row has {width} cells")

    # Some programs repeat the header above each cut.
    lines = text.split("\n")
    lines_above = set(lines[: rows[0].line - 1])
    rows = [row for row in rows if lines[row.line - 1] not in lines_above]
    _check_widths(rows, width)
    if not header and len(rows) == 2 and width > 2:  # a row of angles above a row of levels
        return Sheet(["", ""], [row.cells[:width] for row in rows], [])
    columns = [[row.cells[index] for row in rows] for index in range(width)]
    return Sheet(header[:width] if header else [""] * width, columns, [row.line for row in rows])


def _is_data(cells: list[str]) -> bool:
    """Tell whether most of a row is numbers, and two cells at least."""
    count = sum(map(is_value, cells))
    return count > 1 and 2 * count > filled_width(cells)


def _is_header(line: Header) -> bool:
    """Tell whether a line heads the numbers below it. After `Theta` it may list its cuts as numbers too."""
    names_an_angle = any(headings.parse(name).role in ("theta", "phi") for name in line.names[:20])
    if not line.row_below:
        return names_an_angle
    if not _is_data(line.row_below) or is_value(line.names[0]):
        return False
    if names_an_angle:
        return True
    has_unit = any(headings.parse(name).unit for name in line.names[:20])
    return not any(map(is_value, line.names)) and (has_unit or not line.may_be_title)


def _check_widths(rows: list[Row], width: int) -> None:
    for row in rows:
        if len(row.cells) < width and row is rows[-1]:
            raise InputError(f"the table is cut off on line {row.line}")
        if len(row.cells) < width or any(row.cells[width:]):
            raise InputError(
                f"line {row.line} has {filled_width(row.cells)} cells, but the first row has {width}"
            )
