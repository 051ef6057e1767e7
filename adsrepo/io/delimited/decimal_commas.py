"""Write the decimal commas of a table as points, unless they may be separators of thousands."""

import re
from collections.abc import Iterable, Sequence

from adsrepo.errors import InputError, excerpt
from adsrepo.io.delimited.cells import Line, Row
from adsrepo.io.tables import headings
from adsrepo.io.tables.table import MAX_CELL_LENGTH, QUANTITY

_THOUSANDS = re.compile(r"[-+−–]?[1-9]\d{0,2}[.,]\d{3}(?![eEdD]?[-+]?\d)")
_NUMBER_WITH_COMMA = r"[-+−]?\d+,\d+(?:[eE][-+]?\d+)?[^\W\d]*°?"
_COMMA_AMONG_SPACES = re.compile(rf"\S\s+{_NUMBER_WITH_COMMA}(?!\S)|^\s*{_NUMBER_WITH_COMMA}\s+[-+−]?\d")


def refuse_commas_among_spaces(lines: Iterable[Line]) -> None:
    """Raise an error for a row such as `10 2,5`, whose comma may part its cells or mark decimals."""
    for number, text in lines:
        if _COMMA_AMONG_SPACES.search(re.sub(r'"[^"]*"', "name", text)):
            raise InputError(
                f"the comma in {excerpt(text.strip())} on line {number} may part two cells or mark decimals; "
                "write decimals with a point, or put a comma and a space between all cells"
            )


def replace_with_points(header: Sequence[str], rows: Sequence[Row]) -> None:
    """Write each decimal comma in the rows as a point, or raise an error if a number has two readings."""
    with_comma = _numbers_with(",", header, rows)
    if not with_comma:
        return
    with_point = _numbers_with(".", header, rows)
    _refuse_possible_thousands(with_comma)
    _refuse_possible_thousands(with_point)
    columns_with_point = {column for _, column in with_point}
    for row, column in with_comma:
        if column in columns_with_point:
            raise InputError(
                f"{excerpt(row.cells[column])} on line {row.line} has a comma where other numbers in its "
                "column have a point; use the same decimal mark throughout"
            )
        row.cells[column] = row.cells[column].replace(",", ".")


def refuse_grouping_by_points(header: Sequence[str], rows: Sequence[Row]) -> None:
    """Raise an error for `1.200` beside `600`, which is how some spreadsheets group thousands."""
    with_point = _numbers_with(".", header, rows)
    columns = {column for _, column in with_point}
    has_padding = any(row.cells[column].endswith("0") for row, column in with_point)
    cells = (cell for row in rows for column, cell in enumerate(row.cells) if column in columns)
    if has_padding and any(cell.lstrip("-").isdecimal() for cell in cells):
        _refuse_possible_thousands(with_point)


def _numbers_with(mark: str, header: Sequence[str], rows: Sequence[Row]) -> list[tuple[Row, int]]:
    """Return the row and the column of each number that holds a mark. A column of names has no numbers."""
    if not any(mark in "".join(row.cells) for row in rows):
        return []
    roles = [heading.role for heading in headings.parse_all(header)]
    text_roles = ["ignore", "subarray_name"]
    if "reference" in roles and "x" in roles:  # it is a placement list, in which 4,7 may be a value
        text_roles += ["reference", "value", "package"]
    names = {column for column, role in enumerate(roles) if role in text_roles}
    places = []
    for row in rows:
        for column, cell in enumerate(row.cells):
            if mark in cell and column not in names and len(cell) < MAX_CELL_LENGTH:
                quantity = QUANTITY.fullmatch(cell)
                if quantity and (not quantity[2] or headings.unit_in_cell(quantity[2])):
                    places.append((row, column))
    return places


def _refuse_possible_thousands(places: Sequence[tuple[Row, int]]) -> None:
    """Raise an error if the mark in every one of these numbers could as well be grouping its thousands."""
    if places and all(_THOUSANDS.match(row.cells[column]) for row, column in places):
        row, column = places[0]
        cell = row.cells[column]
        whole, decimals = re.split("[.,]", cell)
        raise InputError(
            f"the separator in {excerpt(cell)} on line {row.line} may mark decimals or thousands; write "
            f"such numbers as '{whole}.{decimals.rstrip('0') or '0'}' or as '{whole}{decimals}', with no "
            "decimal comma in the table"
        )
