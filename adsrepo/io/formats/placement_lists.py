"""The placement lists whose columns are lined up with spaces: KiCad's `.pos`, Altium's text, and Eagle's.

A blank cell shows only by its place under the header, and a remark may hold spaces. A placement list with
another delimiter is read as any other table is. `tables.parts` chooses the elements from either.
"""

import itertools
import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from adsrepo import limits
from adsrepo.errors import InputError
from adsrepo.io.contents import ParsedEntry, ReadingHints
from adsrepo.io.delimited.cells import SPACES, Row, content_lines, split_rows
from adsrepo.io.tables import headings, layout
from adsrepo.io.tables.table import Column, Table

_HEADER = re.compile(r"(?im)^[# \xa0]{0,9}(?:Ref|RefDes|Reference|Designator)\b[^,;|\t\n]{10,500}$")
_HEADING = re.compile(r"(?i)(?:(?:Mid|Ref|Pad|Center) (?:X(?= +\w+ Y)|Y)\b|\S+)(?: ?\(\w+\))?")
_UNIT_IN_BANNER = re.compile(r"(?im)^[# ]*Units?(?: used)? *[:=] *(\w+)")
_MAX_BANNER_CHARACTERS = 5000

_EAGLE_SUFFIXES = (".mnt", ".mnb")
_EAGLE_ROW = re.compile(r"\s*[A-Za-z][\w$]*(?:[ \t]+-?[\d.]+){3}[ \t]+\S")
_EAGLE_HEADINGS = ("Ref", "X", "Y", "Rotation", "Value", "Package")

_Rows = list[tuple[int, list[str]]]
"""The number of each row's line, with its cells."""


class _Heading(NamedTuple):
    """A heading, and the characters of its line that it covers."""

    name: str
    start: int
    end: int


def recognises(text: str, hints: ReadingHints) -> bool:
    """Tell whether a text has the header of such a list, or else Eagle's suffix, or its rows and `parts`."""
    has_rows_of_eagle = hints.parts and not hints.columns and _EAGLE_ROW.match(text[:1000])
    return bool(hints.suffix in _EAGLE_SUFFIXES or has_rows_of_eagle or _find_header(text))


def read(text: str, hints: ReadingHints) -> Iterator[ParsedEntry]:
    """Yield the layout of the parts that are the elements."""
    header = _find_header(text)
    table = _read_with_header(text, header) if header else _read_eagle(text)
    table.rename(hints)
    if header:
        unit = _UNIT_IN_BANNER.search(text, 0, header.start())
        if unit:
            table.columns.append(Column.named("unit", [unit[1]]))
    elif hints.suffix in _EAGLE_SUFFIXES and not hints.unit:
        table.columns.append(Column.named("unit", ["mm"]))
        table.unit_clause = "in millimetres, as Eagle's mountsmd writes them"
    return layout.read_table(table, hints)


def _headings_of(line: str) -> list[_Heading]:
    return [_Heading(match[0], *match.span()) for match in _HEADING.finditer(line.replace("#", " "))]


def _find_header(text: str) -> re.Match[str] | None:
    """Find the line that names a reference, x, y, a rotation, and a side or a package."""
    for line in _HEADER.finditer(text, 0, _MAX_BANNER_CHARACTERS):
        names = [heading.name for heading in _headings_of(line[0])]
        roles = {heading.role for heading in headings.parse_all(names)}
        if {"reference", "x", "y", "rotation"} <= roles and roles & {"side", "package"}:
            return line
    return None


def _split(text: str, first_line: int) -> Iterator[Row]:
    """Yield the rows, but no more than are enough for the table to refuse them."""
    return itertools.islice(split_rows(content_lines(text, first_line), SPACES), limits.SET_SLOTS + 1)


def _read_with_header(text: str, header: re.Match[str]) -> Table:
    """Make a table of the lines below a header."""
    columns = _headings_of(header[0])
    ends_in_remark = headings.parse(columns[-1].name).role == "ignore"
    rows = []
    lines = text.split("\n")
    for number, cells in _split(text, first_line=text.count("\n", 0, header.end()) + 2):
        line = lines[number - 1]
        for position, column in enumerate(columns[1:], 1):
            if len(cells) < len(columns) and not line[column.start : column.end].strip():
                cells.insert(position, "")
        if ends_in_remark and len(cells) > len(columns):
            cells[len(columns) - 1 :] = [" ".join(cells[len(columns) - 1 :])]
        if len(cells) != len(columns):
            raise InputError(
                f"the row on line {number} has {len(cells)} cells, but the header has {len(columns)}"
            )
        rows.append((number, cells))
    return _table_of([column.name for column in columns], rows)


def _read_eagle(text: str) -> Table:
    """Make a table of what Eagle's `mountsmd` writes. A part's value may be missing or have several words."""
    rows = []
    for number, cells in _split(text, first_line=1):
        if len(cells) < len(_EAGLE_HEADINGS) - 1:
            raise InputError(f"line {number} must hold a part's name, x, y, rotation, value and package")
        rows.append((number, [*cells[:4], " ".join(cells[4:-1]), cells[-1]]))
    return _table_of(_EAGLE_HEADINGS, rows)


def _table_of(names: Sequence[str], rows: _Rows) -> Table:
    columns = []
    for position, (role, unit) in enumerate(headings.parse_all(names)):
        columns.append(Column(names[position], role, unit, [cells[position] for _, cells in rows]))
    return Table(columns, [number for number, _ in rows])
