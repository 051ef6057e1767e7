"""Split the text of a far-field table into its headings and cells, whatever separates them."""

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from adsrepo.errors import InputError
from adsrepo.io.far_fields import headings
from adsrepo.io.far_fields.samples import checked_count
from adsrepo.io.tables import rows
from adsrepo.io.tables.table import QUANTITY, Column, Table
from adsrepo.vectors import Floats

_MAX_LINES_ABOVE_DATA = 200
_MAX_HEADER_LINES = 8
_MAX_COLUMNS = 50_000
_MINUS_INFINITY = re.compile(r"(?i)[-−]inf(?:inity)?")
_RULE_OR_BLANK = re.compile(r"[-=_*+|,;\s\"]*")
_SETTING_MARK = re.compile("[=:]")
# A name that ends with its unit in square brackets, and any of HFSS's variables; or a last name with no unit.
_NAME_WITH_UNIT = re.compile(r"[^\]]+\](?:(?: -)? \$?\w+='[^']*')*|[^\]]*[^\]\s]")
_AROUND_UNIT = "[]()- "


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
        # The reader of layout tables knows units and decimal commas, and names the line of a bad cell.
        column = Column(self.headings[index] or str(index + 1), None, None, cells)
        is_null = np.array([bool(_MINUS_INFINITY.fullmatch(cell)) for cell in cells])
        values = Table([column], self.line_numbers).numbers(column, ~is_null).values
        return np.where(is_null, -np.inf, values)


class _FirstRow(NamedTuple):
    """The first row of numbers in a text."""

    line_index: int
    delimiter: str
    width: int
    lines_above: list[str]
    """Those that are neither blank nor a rule."""


def is_table(text: str) -> bool:
    """Tell whether a text has rows of numbers near its top, or begins with a header that names an angle."""
    lines = text[: 2**22].split("\n", _MAX_LINES_ABOVE_DATA)[:_MAX_LINES_ABOVE_DATA]
    first_row = _find_first_row(lines)
    if first_row:
        return len(lines) > first_row.line_index + 2 or bool(first_row.lines_above)
    return _names_an_angle(re.split("[,;\t]", lines[0][:200])[:2])


def read(text: str) -> Sheet:
    """Return the headings and the cells of a table."""
    lines = text.split("\n")
    first_row = _find_first_row(lines)
    if not first_row:
        raise InputError("the table has no rows of an angle and a level")
    start, delimiter, width, lines_above = first_row
    if width > _MAX_COLUMNS:
        raise InputError(f"it is past the limit of {_MAX_COLUMNS:,} columns")
    checked_count(len(lines) - start)
    names = _guess_header(lines_above, delimiter, width)

    # Some programs repeat the header above each cut.
    header_lines = set(lines_above)
    data_lines = (
        (line_number, line)
        for line_number, line in enumerate(lines[start:], start + 1)
        if line not in header_lines
    )
    line_numbers = []
    data_rows = []
    for line_number, row in rows.split_lines(data_lines, delimiter):
        if len(row) < width and not "".join(lines[line_number:]).strip():
            raise InputError(f"the table is cut off on line {line_number}")
        if len(row) < width or any(row[width:]):
            raise InputError(f"line {line_number} has {len(_trim(row))} cells, and the first row {width}")
        line_numbers.append(line_number)
        data_rows.append(row[:width])

    if not names and len(data_rows) == 2 and width > 2:  # a row of angles above a row of levels
        return Sheet(["", ""], data_rows, [])
    columns = [list(column) for column in zip(*data_rows, strict=True)]
    return Sheet(names or [""] * width, columns, line_numbers)


def _trim(cells: list[str]) -> list[str]:
    """Return the cells without any empty ones at the end."""
    end = len(cells)
    while end and not cells[end - 1]:
        end -= 1
    return cells[:end]


def _is_number(cell: str) -> bool:
    return len(cell) < 100 and bool(QUANTITY.fullmatch(cell) or _MINUS_INFINITY.fullmatch(cell))


def _names_an_angle(names: list[str]) -> bool:
    return any(headings.parse(name).role in ("theta", "phi") for name in names[:20])


def _guess_delimiter(line: str) -> str:
    """Guess what separates the numbers of a row. A space stands for any run of white space."""
    for delimiter in ";|":
        if delimiter in line:
            return delimiter
    if "\t" in line.strip():
        is_padded = re.search(r"\d \s*[-−+.]?\d|\t\t", line)
        return " " if is_padded else "\t"
    if "," in line and not re.search(r"\d +[-−+.]?\d", line):
        return ","
    return " "


def _guess_is_data_row(cells: list[str]) -> bool:
    """Guess that a row is data if most of it is numbers. A header may list its cuts after `Theta`."""
    number_count = sum(_is_number(cell) for cell in cells)
    return number_count > 1 and 2 * number_count > len(cells) and not _names_an_angle(cells[:1])


def _find_first_row(lines: list[str]) -> _FirstRow | None:
    lines_above: list[str] = []
    for index, line in enumerate(lines[:_MAX_LINES_ABOVE_DATA]):
        if not rows.COMMENT.match(line) and not line.startswith("!"):
            delimiter = _guess_delimiter(line)
            cells = _trim(rows.split(line, delimiter))
            if _guess_is_data_row(cells) and not _SETTING_MARK.search(line):
                return _FirstRow(index, delimiter, len(cells), lines_above)
        if not _RULE_OR_BLANK.fullmatch(line):
            lines_above.append(line)
    return None


def _ways_to_split(line: str, delimiter: str) -> Iterator[list[str]]:
    """Yield the ways to split a header into names, likeliest first.

    A header need not be separated as its rows are, and its names may hold spaces.
    """
    line = line.strip(" ").lstrip("#%!/ ").rstrip()
    for candidate in dict.fromkeys([delimiter, "\t", ";", ","]):
        if candidate != " " and candidate in line:
            yield _trim(rows.split(line, candidate))
    yield re.findall(r'"([^"]*)"', line)
    yield [name.strip() for name in _NAME_WITH_UNIT.findall(line)]
    yield re.split(r"\s{2,}|\t", line)
    yield rows.split(line, " ")


def _first_of_width(splits: list[list[str]], width: int) -> list[str] | None:
    return next((names for names in splits if len(names) == width), None)


def _are_units(cells: list[str]) -> bool:
    """Tell whether every cell is a unit or is blank."""
    return all(not cell.strip(_AROUND_UNIT) or headings.is_unit(cell) for cell in cells)


def _add_units(names: list[str], splits_below: list[list[str]]) -> list[str]:
    """Add their units to the names that have none, if the line below the header is a row of units."""
    units: list[str] = []
    for cells in splits_below:
        if len(cells) <= len(names) and any(headings.is_unit(cell) for cell in cells):
            units = cells
            break
    if not _are_units(units):
        return names
    names = list(names)
    for index, cell in enumerate(units):
        unit = cell.strip(_AROUND_UNIT)
        if unit and headings.parse(names[index]).unit is None:
            names[index] += f" [{unit}]"
    return names


def _guess_header(lines_above: list[str], delimiter: str, width: int) -> list[str] | None:
    """Guess the headings: from the nearest line that names an angle, or else from the last line."""
    splits_by_line = [
        [names for names in _ways_to_split(line, delimiter) if names]
        for line in lines_above[-_MAX_HEADER_LINES:]
    ]
    for index in reversed(range(len(splits_by_line))):
        names = _first_of_width(splits_by_line[index], width)
        if not names or not _names_an_angle(names):
            continue
        # A row of units names an angle too, by its `deg`.
        is_below_header = index > 0 and any(_names_an_angle(split) for split in splits_by_line[index - 1])
        if is_below_header and _are_units(names):
            continue
        is_last = index == len(splits_by_line) - 1
        return names if is_last else _add_units(names, splits_by_line[index + 1])
    if not lines_above:
        return None
    return _guess_header_from_last_line(lines_above[-1], splits_by_line[-1], delimiter, width)


def _guess_header_from_last_line(
    line: str, splits: list[list[str]], delimiter: str, width: int
) -> list[str] | None:
    """Guess whether the line just above the data is a header, though it does not fit or names no angle."""
    if _SETTING_MARK.search(line) or rows.COMMENT.match(line):
        return None
    names = next((names for names in splits if len(names) > 1 and _names_an_angle(names)), None)
    if names:
        # Above two columns, plain words that mention an angle may be a title.
        if re.search("[,;\t\\]]", line) or width > 2:
            raise InputError(f"its header has {len(names)} names, and its first row {width} cells")
        return None
    if delimiter != " " or re.search(r"[\[(]|(?i:db|gain)", line):
        return _first_of_width(splits, width)
    return None
