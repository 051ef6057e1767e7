"""Find the header of a table below its titles. The reader of each format says which headings it knows."""

import itertools
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple

from adsrepo.errors import InputError
from adsrepo.io.delimited.cells import (
    SPACES,
    WITHOUT_CONTENT,
    Line,
    Row,
    content_lines,
    delimiter_of,
    filled_width,
    is_value,
    split_rows,
)
from adsrepo.io.tables import headings

_MAX_HEAD_LINES = 220
_MAX_HEAD_CHARACTERS = 2**22
_MAX_HEADER_LINES = 30
"""A header, its units and the first row take up no more lines than this, even if their cells are wrapped."""
_OPEN_QUOTE = re.compile(r'(?:^|[\t;,])"[^"]*$')
_WORD_WITH_BRACKETS = re.compile(
    r'(?:"[^"]{0,200}"|\([^()]{0,40}\)|\[[^\]]{0,40}\]|\S)+(?:\s+[(\[][^)\]]{0,12}[)\]])?'
)
_PHRASE_WITH_BRACKETS = re.compile(r"[^\])]+[\])]*(?:\s*\[[^\]]*\])?(?:(?: -)? \$?\w+='[^']*')*")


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


def head_lines(text: str) -> list[Line]:
    """Return the lines at the top of a text, among which its rows must begin."""
    return list(itertools.islice(content_lines(text[:_MAX_HEAD_CHARACTERS]), _MAX_HEAD_LINES))


def find_header(text: str, is_header: HeaderTest) -> Header | None:
    """Return the first line or comment that passes a test, unless a row of numbers comes before it."""
    return next((header for header in _possible_headers(text) if header and is_header(header)), None)


def first_rows(lines: Sequence[Line], delimiter: str, count: int) -> list[Row]:
    """Return some rows from the top, up to any that is damaged. Reading the body reports the damage."""
    rows = []
    with suppress(InputError):
        for row in itertools.islice(split_rows(lines, delimiter), count):
            rows.append(row)
    return rows


def _possible_headers(text: str) -> Iterator[Header | None]:
    """Read each line as a header, down to the first row of numbers."""
    texts = ["", *text[:_MAX_HEAD_CHARACTERS].split("\n")]  # so that a line's number is its index
    lines = head_lines(text)
    for index, line in enumerate(lines):
        lines_from_here = lines[index : index + _MAX_HEADER_LINES]
        delimiter = delimiter_of(_unwrapped(lines_from_here))
        rows = first_rows(lines_from_here, delimiter, 3)
        if not rows:
            continue
        # A comment, or a header that was typed over pasted rows, need not be parted as the rows are.
        if above := _line_above(texts, line.number):
            yield _header(above, texts[above], [], rows, delimiter)
            spaced = first_rows(lines_from_here, SPACES, 1) if delimiter == "," else []
            if spaced and _is_parted_by(SPACES, spaced[0], line.text):  # its commas may mark decimals
                yield _header(above, texts[above], [], spaced, SPACES)
        below = rows[1:2] if delimiter == SPACES else rows[1:]  # a stray line may stand under the header
        if not below or any(_is_parted_by(delimiter, row, texts[row.line]) for row in below):
            yield _header(line.number, line.text, rows[0].cells, rows[1:], delimiter)
        if all(is_value(cell) for cell in rows[0].cells if cell):
            return


def _unwrapped(lines: Sequence[Line]) -> str:
    """Return the first line, joined to those that a quoted cell runs on into, as a wrapped heading does."""
    text = lines[0].text
    for line in lines[1:]:
        if text.count('"') % 2 == 0 or not _OPEN_QUOTE.search(text):
            break
        text += " " + line.text
    return text


def _line_above(texts: Sequence[str], line: int) -> int | None:
    """Return the line or the comment that stands directly over another line, if there is one."""
    numbers = range(line - 1, 0, -1)
    return next((n for n in numbers if not WITHOUT_CONTENT.fullmatch(texts[n].lstrip("#%/! "))), None)


def _is_parted_by(delimiter: str, row: Row, text: str) -> bool:
    """Tell whether a row shares the delimiter of the line above it, as `0,5 1,5` does below `x y`."""
    if delimiter_of(text) == delimiter:
        return True
    if not any(map(is_value, row.cells)):
        return False
    if delimiter == SPACES:
        return not any(cell.endswith((",", ";")) for cell in row.cells)
    return len(row.cells) > 1 or "," not in text


def _header(line: int, text: str, cells: list[str], below: list[Row], delimiter: str) -> Header | None:
    """Read a line as the header of the rows below it, if it can be one.

    The line has no `cells` if it is a comment, or if the delimiter is only that of the rows.
    """
    body_line = below[0].line if below else line + 1
    units = below[0].cells if below and _is_row_of_units(below[0].cells) else []
    if units:
        below = below[1:]
        body_line += 1
    row_below = below[0].cells if below else []
    width = filled_width(row_below)

    if re.match(r"#[,;\t]", text):  # here # heads the row numbers
        cells = next(split_rows([Line(line, text.replace("#", "№", 1).replace('"', ""))], delimiter)).cells
        cells = cells if width <= filled_width(cells) <= len(row_below) else []
    names = cells[: filled_width(cells)]
    may_be_title = delimiter == SPACES or not names
    if may_be_title:
        names = next((names for names in _names_in(text) if width <= len(names) <= len(row_below)), [])
        names = [name.strip().strip('"') for name in names]
    if not names or (delimiter == SPACES and units and len(units) != len(names)):
        return None
    for column, unit in enumerate(units[: len(names)]):
        names[column] = _with_unit(names[column], unit)
    return Header(names, row_below, may_be_title, line, body_line, delimiter)


def _names_in(line: str) -> Iterator[list[str]]:
    """Yield the ways to read a header whose names may hold spaces, as `x (mm)` and `Gain dBi` do."""
    line = line.strip().lstrip("#%/!").strip("| ").rstrip(",;")
    yield [line]
    yield re.split("[\t;|,]", line)
    words = _WORD_WITH_BRACKETS.findall(line)
    yield words
    yield re.split(r"\s{2,}", line)
    yield _PHRASE_WITH_BRACKETS.findall(line)
    names = words[:1]
    for word in words[1:]:
        if headings.unit_in_cell(word):
            names[-1] += f" {word}"
        else:
            names.append(word)
    yield names


def _is_row_of_units(cells: Sequence[str]) -> bool:
    return any(cells) and all(headings.unit_in_cell(cell) or not cell.strip("()[]- ") for cell in cells)


def _with_unit(name: str, cell: str) -> str:
    """Put the unit in a cell after the heading above it, unless the heading states that unit already."""
    if headings.unit_in_cell(cell) in (None, headings.parse(name).unit):
        return name
    return f"{name} [{cell.strip('()[] ')}]"
