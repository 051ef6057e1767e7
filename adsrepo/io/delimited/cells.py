"""Split text into rows of cells. Python's `csv` finds the delimiter in the first row, and splits them all."""

import csv
import itertools
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple

from adsrepo import limits
from adsrepo.errors import InputError
from adsrepo.io.tables.table import MAX_CELL_LENGTH, QUANTITY
from adsrepo.io.text.statements import HASH_COMMENT

SPACES = " "
"""The delimiter that stands for any run of white space. A table of one column has it too."""
COMMENT = re.compile(rf"\s*(?:{HASH_COMMENT}|%|//|!)")
WITHOUT_CONTENT = re.compile(r'(?i)[\s,;|"]*|[-=_*:|+\s]{5,}|[-=]{3,}|"?sep=[,;\t| ]"?[,;\t ]*')
"""A blank line, a rule, or the `sep=;` that is written for Excel."""

_DELIMITERS = "\t;|, "
"""Of those that a line has, the first counts. So a comma beside a semicolon is a decimal mark."""
_FIRST_ROW = re.compile(r"""\s*(?:"[^"]{0,300}"|'[^']{0,300}')?(?P<rest>.{0,300})""")
"""The first row of a text, after any first cell in quotes, which may run over several lines."""
_TRAILING_COMMENT = re.compile(r"\s[#%] +[^\s,;|]|(?<=\d)(?:\s*#|\s+%|\s+//) ?[a-z]")
_SPACE_BEFORE_UNIT = re.compile(r"(?<=\d) (?=(?:[cmnuµμk]?m|in|mils?|thou|λ|d[Bb][id]?|deg|rad|°)(?:\s|$))")
_MISSING_NUMBER = re.compile(r"(?i)[-+−]?(?:nan|inf|infinity|n/?a|null|none|tbd|#\S+)")


class Line(NamedTuple):
    """The number of a line, from 1, and its text without any comment."""

    number: int
    text: str


class Row(NamedTuple):
    """The number of a row's line, and its cells without their quotes and outer spaces."""

    line: int
    cells: list[str]


def is_value(cell: str) -> bool:
    """Tell whether a cell is a number, or a mark such as NaN that stands for one."""
    return len(cell) < MAX_CELL_LENGTH and bool(QUANTITY.fullmatch(cell) or _MISSING_NUMBER.fullmatch(cell))


def filled_width(cells: Sequence[str]) -> int:
    """Count the cells of a row up to the last that is not empty."""
    width = len(cells)
    while width and not cells[width - 1]:
        width -= 1
    return width


def content_lines(text: str, first_line: int = 1) -> Iterator[Line]:
    """Yield the lines that are neither blank nor comments, one at a time."""
    for number, match in enumerate(re.finditer(r"(?m)^.*$", text), 1):
        line = match[0]
        if number < first_line or WITHOUT_CONTENT.fullmatch(line) or COMMENT.match(line):
            continue
        if ("#" in line or "%" in line or "//" in line) and '"' not in line:
            line = _TRAILING_COMMENT.split(line, maxsplit=1)[0]
        yield Line(number, line)


def delimiter_of(table: str) -> str:
    """Return what parts the cells of a table's first row: a tab, a semicolon, a bar, a comma or SPACES."""
    first_row = _FIRST_ROW.match(table)
    assert first_row
    sniffer = csv.Sniffer()
    sniffer.preferred = list(_DELIMITERS)
    # A row of one cell has no delimiter, so the sample begins with a space.
    return sniffer.sniff(SPACES + first_row["rest"].rstrip(",; "), _DELIMITERS).delimiter


def split_rows(lines: Iterable[Line], delimiter: str) -> Iterator[Row]:
    """Yield the rows of some lines, one at a time, and with their decimal commas as they are."""
    csv.field_size_limit(max(csv.field_size_limit(), 2 * limits.SET_CHARACTERS))  # a cell may hold a set
    end_marks = ",;" if delimiter.isspace() else ""  # they are often typed before a space or a tab
    lines_of_row: list[int] = []  # a quoted cell may run over several

    def texts() -> Iterator[str]:
        for line in lines:
            lines_of_row.append(line.number)
            yield _without_padding(line.text, delimiter) + "\n"
        if lines_of_row:
            raise InputError(f"the quote that opens on line {lines_of_row[0]} is never closed")

    try:
        for cells in csv.reader(texts(), delimiter=delimiter, skipinitialspace=True):
            yield Row(lines_of_row[0], [cell.strip().rstrip(end_marks) for cell in cells] or [""])
            lines_of_row.clear()
    except csv.Error as error:
        raise InputError(f"line {lines_of_row[0]} is not valid CSV: {error}") from None


def first_rows(lines: Sequence[Line], delimiter: str) -> list[Row]:
    """Return up to three rows. A first line that cannot be split is one cell, as a title may be."""
    rows: list[Row] = []
    with suppress(InputError):  # `split_rows` reports any damage when the table is read
        for row in itertools.islice(split_rows(lines, delimiter), 3):
            rows.append(row)
    return rows or [Row(lines[0].number, [lines[0].text])]


def _without_padding(line: str, delimiter: str) -> str:
    """Remove from a line what only frames or aligns its cells."""
    if delimiter == SPACES:
        return " ".join(_SPACE_BEFORE_UNIT.sub("", line).split()).rstrip(",; ")
    if delimiter == "|":
        return line.strip().removeprefix("|").removesuffix("|")
    return line if delimiter == ";" else line.rstrip("; ")
