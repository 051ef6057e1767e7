"""HFSS's table of embedded elements: each row has a source, its far-field file, and x, y and z in metres."""

import re
from collections.abc import Iterator

from adsrepo.errors import InputError
from adsrepo.io.contents import ParsedEntry, ReadingHints
from adsrepo.io.delimited.cells import content_lines, delimiter_of, is_value, split_rows
from adsrepo.io.tables import layout
from adsrepo.io.tables.table import Column, Table

_HEADER = re.compile(r"(?i)\s*(?:Source|Port)\s?Name[\s,;]+File\s?Name[\s,;]+X[\s,;]+Y[\s,;]+Z\b(?P<rest>.*)")


def recognises(text: str, hints: ReadingHints | None = None) -> bool:
    """Tell whether text begins with the header of this table."""
    return bool(_HEADER.match(text[:1000].replace('"', "")))


def _file_and_position(cells: list[str]) -> list[str] | None:
    """Return the file, x, y and z of a row, or None if it does not have them.

    A source's name may hold spaces and commas, so the file is the cell before the first three numbers.
    """
    is_number = [is_value(cell) for cell in cells]
    for x_index in range(2, len(cells) - 2):
        if all(is_number[x_index : x_index + 3]):
            return cells[x_index - 1 : x_index + 3]
    return None


def table_of(text: str) -> Table:
    """Return the files and the positions, in that order, as the columns of a table."""
    text = text.replace('"', "")
    header = _HEADER.match(text)
    assert header
    header_line_number = text.count("\n", 0, header.end()) + 1
    line_numbers = []
    rows = []
    delimiter = delimiter_of(header[0])
    for line_number, cells in split_rows(content_lines(text, header_line_number + 1), delimiter):
        row = _file_and_position(cells)
        if not row:
            raise InputError(
                f"line {line_number} must hold the name of a source, the name of a file, and x, y and z"
            )
        line_numbers.append(line_number)
        rows.append(row)
    columns = [Column("File Name", "ignore", None, [row[0] for row in rows])]
    for index, axis in enumerate("xyz", 1):
        columns.append(Column(axis, axis, "m", [row[index] for row in rows]))
    table = Table(columns, line_numbers, unit_clause="in metres, as HFSS writes its table of elements")
    if header["rest"].strip(" \t,;"):
        table.note_not_used("its columns after Z")
    return table


def read(text: str, hints: ReadingHints) -> Iterator[ParsedEntry]:
    """Read the positions of the elements as a layout."""
    return layout.read_table(table_of(text), hints)
