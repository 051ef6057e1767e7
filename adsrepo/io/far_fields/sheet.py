"""From the text of a far-field table to its headings and cells, whatever parts them."""

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from adsrepo.errors import InputError
from adsrepo.io.far_fields import meanings
from adsrepo.io.far_fields.samples import count_of
from adsrepo.io.tables import rows
from adsrepo.io.tables.table import QUANTITY, Column, Table
from adsrepo.vectors import Floats

_MOST_ABOVE, _MOST_COLUMNS = 200, 50_000
_SILENT = re.compile(r"(?i)[-−]inf(?:inity)?")
_NOTHING = re.compile(r"[-=_*+|,;\s\"]*")


class Sheet(NamedTuple):
    headings: list[str]
    """Empty ones, where it has no header."""
    cells: list[list[str]]
    """By column."""
    lines: list[int]

    def numbers(self, place: int) -> Floats:
        """Minus infinity, which is a null in dB, is one."""
        cells = self.cells[place]
        try:
            if ((values := np.array(cells, float)) < 1e18).all() and (
                np.isinf(values) | (values > -1e18)
            ).all():
                return values
        except ValueError:
            pass
        column = Column(self.headings[place] or str(place + 1), None, None, cells)
        silent = np.array([bool(_SILENT.fullmatch(cell)) for cell in cells])
        return np.where(silent, -np.inf, Table([column], self.lines).numbers(column, ~silent).values)


def _is_number(cell: str) -> bool:
    return len(cell) < 100 and bool(QUANTITY.fullmatch(cell) or _SILENT.fullmatch(cell))


def _as_data(line: str) -> tuple[str, int] | None:
    """The delimiter and the width of a row of numbers."""
    is_spaced = "," not in line or re.search(r"\d +[-−+.]?\d", line)
    delimiter = next((mark for mark in ";|\t" if mark in line.strip()), " " if is_spaced else ",")
    delimiter = " " if delimiter == "\t" and re.search(r"\d \s*[-−+.]?\d|\t\t", line) else delimiter
    cells = [] if rows.COMMENT.match(line) or line.startswith("!") else _trimmed(rows.split(line, delimiter))
    count = sum(map(_is_number, cells))
    is_data = count > 1 and 2 * count > len(cells) and not _has_angle(cells[:1])
    return (delimiter, len(cells)) if is_data and not re.search("[=:]", line) else None


def _trimmed(cells: list[str]) -> list[str]:
    return cells[: max((place + 1 for place, cell in enumerate(cells) if cell), default=0)]


def _has_angle(names: list[str]) -> bool:
    return any(meanings.parse(name).role in ("theta", "phi") for name in names[:20])


def _splits(line: str, delimiter: str) -> Iterator[list[str]]:
    """The ways to read a header, which need not be parted as its rows are. Names may have spaces in them."""
    line = line.strip(" ").lstrip("#%!/ ").rstrip()
    for own in dict.fromkeys((delimiter, *"\t;,")):
        if own != " " and own in line:
            yield _trimmed(rows.split(line, own))
    yield re.findall(r'"([^"]*)"', line)
    yield [name.strip() for name in re.findall(r"[^\]]+\](?:(?: -)? \$?\w+='[^']*')*|[^\]]*[^\]\s]", line)]
    yield re.split(r"\s{2,}|\t", line)
    yield rows.split(line, " ")


def _header(above: list[str], delimiter: str, width: int) -> list[str] | None:
    """From the nearest line that names an angle, or else the last; with any row of units below it."""
    ways = [[names for names in _splits(line, delimiter) if names] for line in above[-8:]]
    fitting = [next((names for names in own if len(names) == width), None) for own in ways]
    is_units = [
        bool(own) and all(not u.strip("[]()- ") or meanings.is_unit(u) for u in own or ()) for own in fitting
    ]
    for at in reversed(range(len(ways))):
        names = fitting[at]
        if names and _has_angle(names) and not (is_units[at] and at and any(map(_has_angle, ways[at - 1]))):
            below = next(iter(ways[at + 1 :]), [])
            said = next((own for own in below if any(map(meanings.is_unit, own)) and len(own) <= width), [])
            if not all(not unit.strip("[]()- ") or meanings.is_unit(unit) for unit in said):
                said = []
            units = [unit.strip("[]()- ") for unit in said] + [""] * width
            pairs = zip(names, units, strict=False)
            return [f"{n} [{unit}]" if unit and meanings.parse(n).unit is None else n for n, unit in pairs]
    if ways and not re.search("[=:]", above[-1]) and not rows.COMMENT.match(above[-1]):
        if names := next((own for own in ways[-1] if len(own) > 1 and _has_angle(own)), None):
            if re.search("[,;\t\\]]", above[-1]) or width > 2:
                raise InputError(f"its header has {len(names)} names, and its first row {width} cells")
        elif fitting[-1] and (delimiter != " " or re.search(r"[\[(]|(?i:db|gain)", above[-1])):
            return fitting[-1]
    return None


def _start(lines: list[str]) -> tuple[int, str, int, list[str]] | None:
    """The first row's place, delimiter and width, and the lines above it."""
    above: list[str] = []
    for at, line in enumerate(lines[:_MOST_ABOVE]):
        if found := _as_data(line):
            return at, *found, above
        above += [] if _NOTHING.fullmatch(line) else [line]
    return None


def recognises(text: str) -> bool:
    lines = text[: 2**22].split("\n", _MOST_ABOVE)[:_MOST_ABOVE]
    if found := _start(lines):
        return len(lines) > found[0] + 2 or bool(found[3])
    return any(_has_angle(re.split("[,;\t]", line[:200])[:2]) for line in lines[:1])


def read(text: str) -> Sheet:
    lines = text.split("\n")
    if not (found := _start(lines)):
        raise InputError("the table has no rows of an angle and a level")
    first, delimiter, width, above = found
    if width > _MOST_COLUMNS:
        raise InputError(f"it is past the limit of {_MOST_COLUMNS:,} columns")
    count_of(len(lines) - first)
    headings, repeated = _header(above, delimiter, width), set(above)
    numbers, cells = [], []
    for number, row in rows.of(
        ((n, own) for n, own in enumerate(lines[first:], first + 1) if own not in repeated), delimiter
    ):
        if len(row) < width and not "".join(lines[number:]).strip():
            raise InputError(f"the table is cut off on line {number}")
        if len(row) < width or any(row[width:]):
            raise InputError(f"line {number} has {len(_trimmed(row))} cells, and the first row {width}")
        numbers.append(number)
        cells.append(row[:width])
    if not headings and len(cells) == 2 < width:  # a row of angles and a row of levels
        return Sheet(["", ""], cells, [])
    return Sheet(headings or [""] * width, [list(column) for column in zip(*cells, strict=True)], numbers)
