"""A table of elements with a header: CSV, the same with other separators, and CST's array layout."""

import re
from collections.abc import Iterator
from functools import partial

from adsrepo.io.contents import ParsedEntry, ReadingHints
from adsrepo.io.delimited.cells import filled_width, is_value
from adsrepo.io.delimited.header import Header, find_header
from adsrepo.io.delimited.table import read_delimited
from adsrepo.io.tables import headings, layout, rows
from adsrepo.io.tables.table import QUANTITY

_MAX_HEAD_CHARACTERS = 40_000
_POSITIONS_IN_GENERAL = re.compile(r"(?i)positions|coordinates|locations")
"""A word of a title. A single column is headed `position`."""
_WORD = re.compile(r"[^\W\d][^\s,;|]*")


def recognises(text: str, hints: ReadingHints) -> bool:
    """Tell whether a text has the header of a table of elements."""
    if hints.has_many_axes and not (hints.columns or hints.says_positions):
        return False  # headings such as x, y and z are then those of a set's coordinates
    # Most sets have no word that could be a heading, and need no search for a header.
    words = list(dict.fromkeys(_WORD.findall(text[:_MAX_HEAD_CHARACTERS])))
    if not hints.columns and not any(map(_is_of_elements, headings.parse_all(words))):
        return False
    return find_header(text, partial(_heads_elements, hints)) is not None


def read(text: str, hints: ReadingHints) -> Iterator[ParsedEntry]:
    """Yield the layout that the table describes."""
    titles, header, body = read_delimited(text, partial(_heads_elements, hints))
    assert header
    return layout.read_table(rows.make_table(header, body, titles, hints), hints)


def _is_of_elements(heading: headings.Heading) -> bool:
    return heading.role in headings.ELEMENT_ROLES or heading.role == "slots"


def _names_a_coordinate(cells: list[str]) -> bool:
    return any(heading.role in headings.COORDINATES for heading in headings.parse_all(cells))


def _heads_elements(hints: ReadingHints, header: Header) -> bool:
    """Tell whether a line heads a table of elements, and is neither a title nor the label of a set."""
    names = [name for name in header.names if name]
    if not names or any(QUANTITY.fullmatch(name) or re.search("[={>]", name) for name in names):
        return False
    if not any(map(is_value, header.row_below)) and _names_a_coordinate(header.row_below):
        return False  # the header is the next line
    # A column that the user gives a role counts as much as a coordinate.
    renamed = {entry.rpartition("=")[0].lower() for entry in hints.columns}
    meanings = [
        meaning._replace(role="x") if name.lower() in renamed else meaning
        for name, meaning in zip(names, headings.parse_all(names), strict=True)
    ]
    if len(names) == 1:
        cell = "".join(header.row_below)
        if re.search("[,;|]", cell) and not is_value(cell):
            return False  # it is a title over several columns
        if _POSITIONS_IN_GENERAL.search(names[0]) and re.fullmatch(r"-?\d+,\d+", cell):
            return False  # it may as well be a title over x and y
        return _heads_single_column(meanings[0], header.row_below, hints)
    if header.may_be_title:
        known_count = sum(1 for meaning in meanings if meaning.role)
        if 2 * known_count < len(names) or any(map(_POSITIONS_IN_GENERAL.match, names)):
            return False

    element_roles = [meaning.role for meaning in meanings if _is_of_elements(meaning)]
    if len(element_roles) != 1:
        return len(element_roles) > 1
    if element_roles[0] in ("index_x", "index_y"):
        return False
    return len(header.row_below) >= len(header.names) >= filled_width(header.row_below) > 0


def _heads_single_column(heading: headings.Heading, row_below: list[str], hints: ReadingHints) -> bool:
    """Tell whether a lone word heads positions or amplitudes, and is not just the label of a set."""
    if len([cell for cell in row_below if cell]) != 1:
        return False
    if heading.role in headings.COORDINATES:
        return bool(heading.unit or hints.says_positions)
    has_fraction = rows.FRACTION.search("".join(row_below).replace(",", "."))
    return heading.role == "amplitude" and bool(heading.unit or has_fraction)
