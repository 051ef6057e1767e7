"""From lines of text, or the rows of a sheet, to a table: finding its header, and splitting its cells."""

import csv
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from adsrepo import limits, units
from adsrepo.errors import InputError
from adsrepo.io import formula_guard
from adsrepo.io.item import Hints, Note
from adsrepo.io.spellings.comments import HASH_COMMENT
from adsrepo.io.tables import headings
from adsrepo.io.tables.table import QUANTITY, Column, Table

Row = tuple[int, list[str]]
"""A line's number, and its cells."""

COMMENT = re.compile(rf"\s*(?:{HASH_COMMENT}|%|//)")
_LOOSE_UNIT = re.compile(r"(?<=\d) (?=(?:[cmnuµμk]?m|in|λ|dB|deg|rad|°)(?:\s|$))")
_SETTING = re.compile(r"\W*([^\W\d][\w ()\[\]]{0,30}?) ?[:=] ?([^,;\t]{1,40}?)[\s,;]*")
_SAYS_UNIT = re.compile(r"(?i)(?:\bin |[(\[])(\w{1,12})(?:[)\].,;:\s]|$)")
_SETTINGS = {"unit", "frequency", "wavelength", "wave_speed", "spacing", "scan", "azimuth"}
_FREE_TEXT = {"subarray_name", "element_model", "element_columns", "coupling"}


def split(line: str, delimiter: str) -> list[str]:
    """At the delimiter, or at white space if that is a space. A unit stays with its number or heading."""
    if delimiter == " ":
        return re.findall(r'(?:"[^"]*"|\S)+(?: [(\[][^\s)\]]{1,12}[)\]])?', _LOOSE_UNIT.sub("", line))
    try:
        line = line.strip().strip("|") if delimiter == "|" else line
        cells = (
            next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
            if '"' in line
            else line.split(delimiter)
        )
    except csv.Error as error:
        raise InputError(f"not valid CSV: {error}") from None
    return [cell.strip() for cell in cells]


def of(lines: Iterable[tuple[int, str]], delimiter: str) -> Iterator[Row]:
    """Without comments, blank lines, and the rule under the header of a Markdown table."""
    for number, line in lines:
        if line.strip(' \t,;\xa0"') and not COMMENT.match(line) and not re.fullmatch(r"[-=:|+\s]{5,}", line):
            yield number, split(re.split(r"\s[#%] ", line)[0] if '"' not in line else line, delimiter)


def _width(cells: Sequence[str]) -> int:
    return max((place + 1 for place, cell in enumerate(cells) if cell), default=0)


def is_header(names: Sequence[str], below: Sequence[str], hints: Hints) -> bool:
    """Whether these cells head a table of elements, given the row below them."""
    named = [name for name in names if name]
    if not named or any(QUANTITY.fullmatch(name) or re.search("[={>]", name) for name in named):
        return False
    renamed = {entry.rpartition("=")[0].lower() for entry in hints.columns}
    parsed = headings.parse_all(named)
    roles = ["x" if name.lower() in renamed else role for name, (role, _) in zip(named, parsed, strict=True)]
    wanted = [role for role in roles if role in headings.OF_AN_ELEMENT or role == "slots"]
    if len(named) == 1:
        is_position = roles[0] in headings.COORDINATES and bool(parsed[0].unit or hints.says_positions)
        is_level = roles[0] == "amplitude" and bool(
            parsed[0].unit or re.search(r"\.\d*[1-9]", "".join(below))
        )
        return (is_position or is_level) and len([cell for cell in below if cell]) == 1
    if wanted in (["index_x"], ["index_y"]):
        return False
    return len(wanted) > 1 or (bool(wanted) and len(below) >= _width(names) >= _width(below) > 0)


def said_above(lines: Iterable[str]) -> tuple[list[Column], list[Note]]:
    """The settings in titles and comments, such as `# unit: meters` or `Positions in mm`."""
    columns: dict[str | None, Column] = {}
    notes = []
    for line in lines:
        setting = _SETTING.fullmatch(line[:200])
        has_value = setting and (QUANTITY.fullmatch(setting[2]) or units.length_unit(setting[2]))
        if setting and has_value and (column := Column.named(setting[1], [setting[2]])).role in _SETTINGS:
            columns[column.role] = column
            continue
        for word in _SAYS_UNIT.findall(line[:200]):
            if units.length_unit(word) and "unit" not in columns:
                columns["unit"] = Column.named("unit", [word])
        if setting and QUANTITY.fullmatch(setting[2]) and not COMMENT.match(line):
            notes.append(Note(f"Not used: {line.strip(' ,;')[:60]!r}, above the table."))
    return list(columns.values()), notes


def _unguarded(column: Column) -> Column:
    """Take out of a column of names the apostrophes that kept a spreadsheet from seeing formulas."""
    if column.role not in _FREE_TEXT:
        return column
    return replace(column, cells=[formula_guard.unguarded(cell) for cell in column.cells])


def table(names: Sequence[str], rows: Iterable[Row], above: Sequence[str], hints: Hints) -> Table:
    names = list(names[: _width(names)])
    lines: list[int] = []
    cells: list[list[str]] = []
    for line, row in rows:
        if (
            not cells
            and not lines
            and all(headings.unit_of(cell.strip("()[]")) or cell in ("", "-") for cell in row)
        ):
            pairs = zip(names, [*row, *[""] * len(names)], strict=False)
            names = [
                name
                if headings.parse(name).unit == headings.unit_of(unit.strip("()[]"))
                else f"{name} {unit}"
                for name, unit in pairs
            ]
            continue
        if len(row) < len(names) and all(headings.parse(name).role == "ignore" for name in names[len(row) :]):
            row = row + [""] * (len(names) - len(row))
        if len(row) < len(names) or _width(row) > len(names):
            raise InputError(f"the row on line {line} has {_width(row)} cells, and the header {len(names)}")
        lines.append(line)
        cells.append(row)
        if len(cells) > limits.SET_SLOTS:
            break
    if cells and re.fullmatch(r"(?i)(?:grand )?(?:totals?|sum|mean|average):?", cells[-1][0]):
        raise InputError(f"line {lines[-1]} is a {cells[-1][0].lower()} and no element; remove it")
    named = [tuple(headings.words_of(name)) for name in names if headings.words_of(name)]
    if len(set(named)) < len(named):
        raise InputError("two columns have the same name")
    meant = enumerate(headings.parse_all(names))
    made = Table([Column(names[i], *heading, [row[i] for row in cells]) for i, heading in meant], lines)
    made.rename(hints)
    made.columns = [_unguarded(column) for column in made.columns]
    for own in made.columns:
        if (
            not own.name.strip()
            and any(own.cells)
            and not all(map(str.isdecimal, own.cells))
            and any(map(QUANTITY.fullmatch, own.cells))
        ):
            made.note("Not used: a column with no heading.")
    # CST's table gives each element three angles, which turn nothing while they are 0.
    made.columns = [
        own
        for own in made.columns
        if own.name.lower() not in ("phi", "theta", "gamma") or own.role or "".join(own.cells).strip("0.,")
    ]
    settings, notes = said_above(above)
    made.columns += [column for column in settings if not made.peek(str(column.role))] if cells else []
    made.notes += notes
    return made
