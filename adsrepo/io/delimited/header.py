"""Find where a table begins below its titles. The reader of each format says which headings it knows."""

import itertools
import re
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from adsrepo.io.delimited.cells import (
    SPACES,
    WITHOUT_CONTENT,
    Row,
    content_lines,
    delimiter_of,
    filled_width,
    first_rows,
    is_value,
)
from adsrepo.io.delimited.names import names_in
from adsrepo.io.tables import headings

_MAX_HEAD_LINES = 220
_MAX_HEAD_CHARACTERS = 2**22
_MAX_START_LINES = 30
"""A header, its units and the first row take up no more lines than this, even if their cells are wrapped."""


class Start(NamedTuple):
    """A line, with the first rows and the delimiter that a table has if it begins there."""

    text: str
    rows: list[Row]
    delimiter: str


class Header(NamedTuple):
    """A line that has the form of a header."""

    names: list[str]
    """The headings. A row of units below them is joined to them, as in `x [mm]`."""
    row_below: list[str]
    may_be_title: bool
    """Whether it is a comment or is parted only by spaces, so that it may fit the columns by chance."""
    line: int
    body_line: int
    """The line on which the rows begin."""
    delimiter: str


HeaderTest = Callable[[Header], bool]


def find_header(text: str, is_header: HeaderTest) -> Header | None:
    """Return the first line or comment that passes a test, unless a row of numbers comes before it."""
    return next((header for header in _possible_headers(text) if header and is_header(header)), None)


def find_first_row(text: str) -> Start | None:
    """Return the start of a table that has no header, or None if the text has only titles."""
    starts = itertools.pairwise(itertools.chain(_starts(text), [None]))
    return next((start for start, below in starts if start and _is_data(start, below)), None)


def _starts(text: str) -> Iterator[Start]:
    """Take each line at the top of a text for the first of the table."""
    head = list(itertools.islice(content_lines(text[:_MAX_HEAD_CHARACTERS]), _MAX_HEAD_LINES))
    for index in range(len(head)):
        lines = head[index : index + _MAX_START_LINES]
        delimiter = delimiter_of("\n".join(line.text for line in lines))
        yield Start(lines[0].text, first_rows(lines, delimiter), delimiter)


def _is_data(start: Start, below: Start | None) -> bool:
    """Tell whether a line is a row and no title. A damaged row counts, so that its fault is reported."""
    cells = start.rows[0].cells
    values = [is_value(cell) for cell in cells]
    if 2 * sum(values) > sum(map(bool, cells)) or _has_no_word(" ".join(cells)):
        return True
    if not below or below.delimiter != start.delimiter:
        return False
    values_below = [is_value(cell) for cell in below.rows[0].cells]
    shares_a_column = any(upper and lower for upper, lower in zip(values, values_below, strict=False))
    return shares_a_column and (values[0] or len(values) == len(values_below))


def _has_no_word(text: str) -> bool:
    """Tell whether a line has digits, and neither a word nor the sign of a setting such as `f = 10 GHz`."""
    words = re.findall(r"[^\W\d_]{3,}|[:=]", text)
    return bool(re.search(r"\d", text)) and all(map(headings.unit_in_cell, words))


def _possible_headers(text: str) -> Iterator[Header | None]:
    """Read each line and comment as a header, down to the first row of numbers."""
    texts = ["", *text[:_MAX_HEAD_CHARACTERS].split("\n")]  # so that a line's number is its index
    for line_text, rows, delimiter in _starts(text):
        line, cells = rows[0]
        if above := _line_above(texts, line):
            yield _header(above, texts[above], [], rows, delimiter)
        yield _header(line, line_text, cells, rows[1:], delimiter)
        if all(is_value(cell) for cell in cells if cell):
            return


def _line_above(texts: Sequence[str], line: int) -> int | None:
    """Return the title or the comment that stands directly over a line, if there is one."""
    numbers = range(line - 1, 0, -1)
    return next((n for n in numbers if not WITHOUT_CONTENT.fullmatch(texts[n].lstrip("#%/! "))), None)


def _header(line: int, text: str, cells: list[str], below: list[Row], delimiter: str) -> Header | None:
    """Read a line as the header of the rows below it, if it can be one.

    The line has no `cells` if it stands above the table, as a comment does.
    """
    body_line = below[0].line if below else line + 1
    units = below[0].cells if below and _is_row_of_units(below[0].cells) else []
    if units:
        below = below[1:]
        body_line += 1
    row_below = below[0].cells if below else []

    may_be_title = delimiter == SPACES or not cells
    names = names_in(text, row_below, delimiter) if may_be_title else cells[: filled_width(cells)]
    if not names or (delimiter == SPACES and units and len(units) != len(names)):
        return None
    for column, unit in enumerate(units[: len(names)]):
        names[column] = _with_unit(names[column], unit)
    return Header(names, row_below, may_be_title, line, body_line, delimiter)


def _is_row_of_units(cells: Sequence[str]) -> bool:
    return any(cells) and all(headings.unit_in_cell(cell) or not cell.strip("()[]- ") for cell in cells)


def _with_unit(name: str, cell: str) -> str:
    """Put the unit in a cell after the heading above it, unless the heading states that unit already."""
    if headings.unit_in_cell(cell) in (None, headings.parse(name).unit):
        return name
    return f"{name} [{cell.strip('()[] ')}]"
