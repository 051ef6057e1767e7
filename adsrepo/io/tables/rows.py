"""From lines of text to a table: splitting cells, recognising a header, and reading the lines above it."""

import csv
import itertools
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from adsrepo import limits, units
from adsrepo.errors import InputError
from adsrepo.io import formula_guard
from adsrepo.io.contents import Note, ReadingHints
from adsrepo.io.tables import headings
from adsrepo.io.tables.table import QUANTITY, Column, Table
from adsrepo.io.text.statements import HASH_COMMENT

Row = tuple[int, list[str]]
"""A line's number, and its cells."""

COMMENT = re.compile(rf"\s*(?:{HASH_COMMENT}|%|//)")
FRACTION = re.compile(r"\.\d*[1-9]")
"""The decimals of a number that is not whole."""

_TRAILING_COMMENT = re.compile(r"\s[#%] ")
_MARKDOWN_RULE = re.compile(r"[-=:|+\s]{5,}")
_SPACE_BEFORE_UNIT = re.compile(r"(?<=\d) (?=(?:[cmnuµμk]?m|in|λ|dB|deg|rad|°)(?:\s|$))")
_WORD_WITH_BRACKETED_UNIT = re.compile(r'(?:"[^"]*"|\S)+(?: [(\[][^\s)\]]{1,12}[)\]])?')
_SUMMARY_LABEL = re.compile(r"(?i)(?:grand )?(?:totals?|sum|mean|average):?")

_SETTING = re.compile(r"\W*(?P<name>[^\W\d][\w ()\[\]]{0,30}?) ?[:=] ?(?P<value>[^,;\t]{1,40}?)[\s,;]*")
_POSSIBLE_UNIT = re.compile(r"(?i)(?:\bin |[(\[])(\w{1,12})(?:[)\].,;:\s]|$)")
_MAX_TITLE_LENGTH = 200
_SETTING_ROLES = {"unit", "frequency", "wavelength", "wave_speed", "spacing", "scan", "azimuth"}
_FREE_TEXT_ROLES = {"subarray_name", "element_model", "coupling"}


def split(line: str, delimiter: str) -> list[str]:
    """Split a line into cells. A space as the delimiter stands for any white space, except before a unit."""
    if delimiter == " ":
        return _WORD_WITH_BRACKETED_UNIT.findall(_SPACE_BEFORE_UNIT.sub("", line))
    if delimiter == "|":
        line = line.strip().strip("|")
    if '"' not in line:
        return [cell.strip() for cell in line.split(delimiter)]
    try:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    except csv.Error as error:
        raise InputError(f"not valid CSV: {error}") from None
    return [cell.strip() for cell in cells]


def split_lines(lines: Iterable[tuple[int, str]], delimiter: str) -> Iterator[Row]:
    """Split numbered lines into rows, leaving out comments, blank lines and the rule of a Markdown table."""
    for number, line in lines:
        is_blank = not line.strip(' \t,;\xa0"')
        if is_blank or COMMENT.match(line) or _MARKDOWN_RULE.fullmatch(line):
            continue
        if '"' not in line:
            line = _TRAILING_COMMENT.split(line)[0]
        yield number, split(line, delimiter)


def _filled_width(cells: Sequence[str]) -> int:
    """Count the cells of a row up to the last that is not empty."""
    return max((number for number, cell in enumerate(cells, 1) if cell), default=0)


def guess_is_header(cells: Sequence[str], row_below: Sequence[str], hints: ReadingHints) -> bool:
    """Guess whether some cells are the header of a table of elements, given the row below them."""
    names = [cell for cell in cells if cell]
    if not names or any(QUANTITY.fullmatch(name) or re.search("[={>]", name) for name in names):
        return False
    renamed = {entry.rpartition("=")[0].lower() for entry in hints.columns}
    meanings = headings.parse_all(names)
    # A column that the user gives a role counts as much as a coordinate.
    roles = [
        "x" if name.lower() in renamed else meaning.role
        for name, meaning in zip(names, meanings, strict=True)
    ]
    if len(names) == 1:
        return _guess_heads_single_column(roles[0], meanings[0].unit, row_below, hints)

    element_roles = [role for role in roles if role in headings.ELEMENT_ROLES or role == "slots"]
    if len(element_roles) != 1:
        return len(element_roles) > 1
    if element_roles[0] in ("index_x", "index_y"):
        return False
    return len(row_below) >= _filled_width(cells) >= _filled_width(row_below) > 0


def _guess_heads_single_column(
    role: str | None, unit: str | None, row_below: Sequence[str], hints: ReadingHints
) -> bool:
    """Guess whether a lone word heads positions or amplitudes, and is not just the label of a set."""
    if len([cell for cell in row_below if cell]) != 1:
        return False
    if role in headings.COORDINATES:
        return bool(unit or hints.says_positions)
    return role == "amplitude" and bool(unit or FRACTION.search("".join(row_below)))


def guess_settings_above(lines: Iterable[str]) -> tuple[list[Column], list[Note]]:
    """Find settings such as `# unit: meters` or `Positions in mm` in the titles and comments of a table.

    Returns:
        A column of one cell for each setting, and a note for each title that sets something unknown.
    """
    columns: dict[str | None, Column] = {}
    notes = []
    for line in lines:
        title = line[:_MAX_TITLE_LENGTH]
        setting = _SETTING.fullmatch(title)
        sets_number = bool(setting and QUANTITY.fullmatch(setting["value"]))
        if setting and (sets_number or units.length_unit(setting["value"])):
            column = Column.named(setting["name"], [setting["value"]])
            if column.role in _SETTING_ROLES:
                columns[column.role] = column
                continue
        for word in _POSSIBLE_UNIT.findall(title):
            if units.length_unit(word) and "unit" not in columns:
                columns["unit"] = Column.named("unit", [word])
        if sets_number and not COMMENT.match(line):
            notes.append(Note.not_used(f"{line.strip(' ,;')[:60]!r}, above the table"))
    return list(columns.values()), notes


def guess_states_unit(lines: Iterable[str]) -> bool:
    """Guess whether any of these titles and comments gives the unit of the numbers below."""
    settings, _ = guess_settings_above(lines)
    return any(column.role == "unit" for column in settings)


def make_table(
    header: Sequence[str], rows: Iterable[Row], lines_above: Sequence[str], hints: ReadingHints
) -> Table:
    """Make a table from a header, the rows below it, and the titles and comments above it."""
    names, body = _read_body(list(header[: _filled_width(header)]), rows)
    if body:
        _refuse_summary_row(*body[-1])
    _refuse_repeated_names(names)
    columns = []
    for position, (role, unit) in enumerate(headings.parse_all(names)):
        columns.append(Column(names[position], role, unit, [cells[position] for _, cells in body]))
    result = Table(columns, lines=[line for line, _ in body])
    result.rename(hints)

    columns = [_remove_formula_guards(column) for column in result.columns]
    for column in columns:
        if _guess_is_data_without_heading(column):
            result.note_not_used("a column with no heading")
    result.columns = [column for column in columns if not _is_zero_rotation(column)]

    settings, notes = guess_settings_above(lines_above)
    for column in settings:
        if body and not result.peek(str(column.role)):
            result.columns.append(column)
    result.notes += notes
    return result


def _read_body(names: list[str], rows: Iterable[Row]) -> tuple[list[str], list[Row]]:
    """Return the names with the units of any row of units below them, and the rows of elements."""
    body: list[Row] = []
    for line, cells in rows:
        if not body and _guess_is_row_of_units(cells):
            names = _append_units(names, cells)
            continue
        if len(cells) < len(names):
            missing_names = names[len(cells) :]
            if all(headings.parse(name).role == "ignore" for name in missing_names):
                cells = cells + [""] * len(missing_names)
        if len(cells) < len(names) or _filled_width(cells) > len(names):
            raise InputError(
                f"the row on line {line} has {_filled_width(cells)} cells, and the header {len(names)}"
            )
        body.append((line, cells))
        if len(body) > limits.SET_SLOTS:  # this is enough for the table to refuse them
            break
    return names, body


def _unit_in(cell: str) -> str | None:
    return headings.unit_of(cell.strip("()[]"))


def _guess_is_row_of_units(cells: Sequence[str]) -> bool:
    return all(_unit_in(cell) or cell in ("", "-") for cell in cells)


def _append_units(names: Sequence[str], unit_cells: Sequence[str]) -> list[str]:
    """Put each unit after the name above it, unless the name states that unit already."""
    pairs = itertools.zip_longest(names, unit_cells[: len(names)], fillvalue="")
    return [name if headings.parse(name).unit == _unit_in(cell) else f"{name} {cell}" for name, cell in pairs]


def _refuse_summary_row(line: int, cells: Sequence[str]) -> None:
    if _SUMMARY_LABEL.fullmatch(cells[0]):
        raise InputError(f"line {line} is a {cells[0].lower()} and no element; remove it")


def _refuse_repeated_names(names: Sequence[str]) -> None:
    spellings = [tuple(words) for words in map(headings.words_of, names) if words]
    if len(set(spellings)) < len(spellings):
        raise InputError("two columns have the same name")


def _remove_formula_guards(column: Column) -> Column:
    """Take out of a column of names the apostrophes that kept a spreadsheet from seeing formulas."""
    if column.role not in _FREE_TEXT_ROLES:
        return column
    return replace(column, cells=[formula_guard.unguard(cell) for cell in column.cells])


def _guess_is_data_without_heading(column: Column) -> bool:
    """Guess whether a column has no heading but holds measurements, and does not just number the rows."""
    if column.name.strip() or all(cell.isdecimal() for cell in column.cells):
        return False
    return any(QUANTITY.fullmatch(cell) for cell in column.cells)


def _is_zero_rotation(column: Column) -> bool:
    """Tell whether a column is one of the three angles by which CST turns each element, and is all 0."""
    is_rotation = column.name.lower() in ("phi", "theta", "gamma") and not column.role
    return is_rotation and not "".join(column.cells).strip("0.,")
