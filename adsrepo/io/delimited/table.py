"""Read a table as its titles, its header and its rows."""

import itertools
import re
import statistics
from collections.abc import Sequence
from typing import NamedTuple

from adsrepo import limits
from adsrepo.errors import InputError
from adsrepo.io.delimited import decimal_commas
from adsrepo.io.delimited.cells import (
    COMMENT,
    WITHOUT_CONTENT,
    Line,
    Row,
    content_lines,
    delimiter_of,
    filled_width,
    is_value,
    split_rows,
)
from adsrepo.io.delimited.header import Header, HeaderTest, find_header, first_rows, head_lines
from adsrepo.io.tables import headings
from adsrepo.io.tables.table import NUMBER

_NUMBERS_BETWEEN_SPACES = re.compile(rf"(?m)(?:^|(?<=\t)) *(?>{NUMBER})(?: +(?>{NUMBER}))+(?!\S)")


class DelimitedText(NamedTuple):
    """A table as its text gives it. Its rows may differ in length, which the caller must check."""

    titles: list[str]
    """The titles and comments above the rows, as they are written."""
    header: list[str] | None
    rows: list[Row]
    """The body, without blank rows and comments. A decimal comma has become a point."""


def read_delimited(
    text: str, is_header: HeaderTest | None = None, delimiter: str | None = None
) -> DelimitedText:
    """Split a table into its titles, its header and its rows.

    The header gives the delimiter. If there is no header, the first row of numbers gives it.

    Args:
        text: The table, with a line feed for each line end.
        is_header: What tells the header from a title. Without this test, the table has no header.
        delimiter: What parts the cells of a table with no header, if the caller knows.
    """
    if text.count("\n") > limits.TEXT_LINES:
        raise InputError(f"it is past the limit of {limits.TEXT_LINES:,} lines")
    header = find_header(text, is_header) if is_header else None
    head = head_lines(text)
    if not head:
        return DelimitedText([], None, [])
    if header:
        delimiter = header.delimiter
    elif not delimiter:
        delimiter = delimiter_of(next(filter(_is_mostly_numbers, head), head[-1]).text)
    if delimiter == "\t":  # people who line up numbers by hand mix tabs and spaces
        text = _NUMBERS_BETWEEN_SPACES.sub(lambda numbers: "\t".join(numbers[0].split()), text)
        head = head_lines(text)
    body_line = header.body_line if header else _first_line_of_numbers(head, delimiter)
    if delimiter == "," and (not header or header.may_be_title):
        decimal_commas.refuse_commas_among_spaces(content_lines(text, body_line))

    names = header.names if header else []
    rows = list(split_rows(content_lines(text, body_line), delimiter))
    _remove_padding(names, rows, delimiter)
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


def _is_mostly_numbers(line: Line) -> bool:
    cells = [cell for row in first_rows([line], delimiter_of(line.text), 1) for cell in row.cells if cell]
    return 2 * sum(map(is_value, cells)) > len(cells)


def _first_line_of_numbers(head: Sequence[Line], delimiter: str) -> int:
    """Return the line below the last title of a table that has no header.

    A row that is only partly numbers belongs to the body, so that its fault is reported. So does a line that
    has digits and no word.
    """
    rows = first_rows(head, delimiter, len(head))
    with_values = [row.cells for row in rows if any(map(is_value, row.cells))]
    if not with_values:
        return head[-1].number + 1
    lower_half = with_values[len(with_values) // 2 :]
    width = statistics.mode(map(filled_width, reversed(lower_half)))
    numeric = _columns_of_values([cells for cells in lower_half if filled_width(cells) == width])
    first_line = rows[0].line
    for line, cells in rows:
        count = len(numeric & _columns_of_values([cells]))
        if count == len(numeric) or _has_digits_and_no_word(" ".join(cells)):
            break
        if not count or (filled_width(cells) != width and not is_value(cells[0])):
            first_line = next((below.number for below in head if below.number > line), line + 1)
    return first_line


def _has_digits_and_no_word(text: str) -> bool:
    """Tell whether a line can only be a row. A setting such as `f = 10 GHz` may stand among the titles."""
    words = re.findall(r"[^\W\d_]{3,}|[:=]", text)
    return bool(re.search(r"\d", text)) and all(map(headings.unit_in_cell, words))


def _columns_of_values(rows: Sequence[Sequence[str]]) -> set[int]:
    """Return the columns in which at least half of the rows have a value."""
    columns = enumerate(itertools.zip_longest(*rows, fillvalue=""))
    return {column for column, cells in columns if 2 * sum(map(is_value, cells)) >= len(rows)}


def _remove_padding(names: list[str], rows: Sequence[Row], delimiter: str) -> None:
    """Remove the empty columns on either side of a table, and the tabs that only align its columns."""
    if not rows:
        return
    width = len(names) or statistics.mode(filled_width(row.cells) for row in rows)
    all_cells = [row.cells for row in rows] + ([names] if names else [])
    margin = 0
    while margin < width - 1 and not any(any(cells[: margin + 1]) for cells in all_cells):
        margin += 1
    for cells in all_cells:
        if margin or len(cells) > width:
            cells[:] = cells[margin : max(width, filled_width(cells))]
        if delimiter == "\t" and len(cells) > len(names):
            filled = [cell for cell in cells if cell]
            if len(filled) == len(names):
                cells[:] = filled
