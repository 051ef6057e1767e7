"""Read a table as its titles, its header and its rows."""

import itertools
import re
from collections.abc import Sequence
from typing import NamedTuple

from adsrepo import limits
from adsrepo.errors import InputError, excerpt
from adsrepo.io.delimited import decimal_commas
from adsrepo.io.delimited.cells import (
    COMMENT,
    WITHOUT_CONTENT,
    Row,
    content_lines,
    filled_width,
    is_value,
    split_rows,
)
from adsrepo.io.delimited.header import Header, HeaderTest, find_first_row, find_header
from adsrepo.io.tables.table import MAX_CELL_LENGTH

_DELIMITER_NAMES = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", " ": "spaces"}


class DelimitedText(NamedTuple):
    """A table as its text gives it. Its rows may differ in length, which the caller must check."""

    titles: list[str]
    """The titles and comments above the rows, as they are written."""
    header: list[str] | None
    rows: list[Row]
    """The body, without blank rows and comments. A decimal comma has become a point."""


def read_delimited(text: str, is_header: HeaderTest | None = None) -> DelimitedText:
    """Split a table into its titles, its header and its rows. Its first line gives the delimiter for all.

    Args:
        text: The table, with a line feed for each line end.
        is_header: What tells the header from a title. Without this test, the table has no header.
    """
    if text.count("\n") > limits.TEXT_LINES:
        raise InputError(f"it is past the limit of {limits.TEXT_LINES:,} lines")
    header = find_header(text, is_header) if is_header else None
    if header:
        names, body_line, delimiter = header.names, header.body_line, header.delimiter
    elif start := find_first_row(text):
        names, body_line, delimiter = [], start.rows[0].line, start.delimiter
    else:
        return DelimitedText([], None, [])

    if delimiter == "," and (not header or header.may_be_title):
        decimal_commas.refuse_commas_among_spaces(content_lines(text, body_line))
    rows = list(split_rows(content_lines(text, body_line), delimiter))
    if delimiter == "\t":
        _remove_aligning_tabs(names, rows)
    if rows:
        width = len(names) or filled_width(rows[0].cells)
        short_rows = [row for row in rows if len(row.cells) < width]
        _refuse_other_delimiters(short_rows if header else rows[:1] + short_rows, delimiter)
        _remove_margins(names, rows, width)
    if delimiter == ";":
        decimal_commas.refuse_grouping_by_points(names, rows)
    decimal_commas.replace_with_points(names, rows)
    return DelimitedText(_titles(text, header, body_line), names or None, rows)


def _titles(text: str, header: Header | None, body_line: int) -> list[str]:
    """Return the titles and the comments above the body. A header counts only if it is a comment."""
    lines_above = text.split("\n", body_line - 1)[: body_line - 1]
    titles = []
    for number, line in enumerate(lines_above, 1):
        is_in_header = header and number >= header.line and not COMMENT.match(line)
        if not is_in_header and not WITHOUT_CONTENT.fullmatch(line):
            titles.append(line)
    return titles


def _refuse_other_delimiters(rows: Sequence[Row], delimiter: str) -> None:
    """Raise an error if one of these rows has several numbers in a cell."""
    for line, cells in rows:
        for cell in cells:
            if _has_several_numbers(cell):
                name = _DELIMITER_NAMES[delimiter]
                raise InputError(
                    f"its cells are parted by {name}, but {excerpt(cell)} on line {line} has several "
                    f"numbers; put {name} between all cells, and no spaces within a number"
                )


def _has_several_numbers(cell: str) -> bool:
    """Tell whether two numbers follow each other in a cell. Neither `1,5` nor `5 to 10` has that."""
    words = re.split(r"[\s,;|]+", cell[:MAX_CELL_LENGTH])
    return not is_value(cell) and any(is_value(a) and is_value(b) for a, b in itertools.pairwise(words))


def _remove_aligning_tabs(names: Sequence[str], rows: Sequence[Row]) -> None:
    """Remove the empty cells that no heading can be meant for, which come from tabs that line up columns."""
    for _, cells in rows:
        if len(cells) > len(names) and "" in cells:
            filled = [cell for cell in cells if cell]
            if not names or len(filled) == len(names):
                cells[:] = filled


def _remove_margins(names: list[str], rows: Sequence[Row], width: int) -> None:
    """Remove the empty columns on either side of a table."""
    all_cells = [row.cells for row in rows] + ([names] if names else [])
    margin = 0
    while margin < width - 1 and not any(any(cells[: margin + 1]) for cells in all_cells):
        margin += 1
    for cells in all_cells:
        if margin or len(cells) > width:
            cells[:] = cells[margin : max(width, filled_width(cells))]
