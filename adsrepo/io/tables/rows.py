"""From a header and its rows to a table, with the settings that the titles above them state."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace

from adsrepo import limits, units
from adsrepo.errors import InputError, excerpt
from adsrepo.io import formula_guard
from adsrepo.io.contents import ReadingHints
from adsrepo.io.delimited.cells import COMMENT, filled_width
from adsrepo.io.tables import headings
from adsrepo.io.tables.table import QUANTITY, Column, Table
from adsrepo.phrases import format_count

Row = tuple[int, list[str]]
"""A line's number, and its cells."""

FRACTION = re.compile(r"\.\d*[1-9]")
"""The decimals of a number that is not whole."""

_SUMMARY_LABEL = re.compile(r"(?i)(?:grand )?(?:totals?|sum|mean|average):?")
_SETTING = re.compile(
    r"\W*(?P<name>[^\W\d][\w ()\[\]]{0,30}?) ?[:=][\s,;]*"
    r"(?P<value>(?:[^,;\t]|(?<=\d),(?=\d)){1,40}?)[\s,;\"]*"
)
_UNIT_PHRASE = r"(?:\bin |[(\[](?:in )?)(\w{1,12})(?=[)\].,;:\s\"]|$)"
_STATED_UNIT = re.compile(
    r"(?i)(?:^\W*|[,;] *|\b(?:length|position|coordinate) )"
    r"units?(?: used)? ?(?:[:=,;]+|are|in) *(?:in )?(\w+)"
    r"|^\W*[xyz]_(\w+)\W*$"
    r"|(?:^\W*(?:all )?(?:dimensions|lengths|values|units)?"
    r"|\b(?:positions?|coordinates?|coords|locations?|corners|vertices|layout|array|outline|[xyz]|xyz?)\b)"
    rf"(?: of(?: \w+){{1,4}}?)?[\s,;:]*(?:(?:are|is|all|given) )*{_UNIT_PHRASE}"
)
"""A unit that a title gives to the positions. One that it gives to a pitch or a thickness does not count."""
_MAX_TITLE_LENGTH = 200
_SETTING_ROLES = {"frequency", "wavelength", "wave_speed", "spacing", "scan", "azimuth"}
_FREE_TEXT_ROLES = {"subarray_name", "element_model", "coupling"}
_LAST_HEADINGS_OF_CST = ["Phase", "Phi", "Theta", "Gamma"]
"""CST's array layout ends with these angles, which it has in degrees."""


def make_table(
    header: Sequence[str], rows: Iterable[Row], lines_above: Sequence[str], hints: ReadingHints
) -> Table:
    """Make a table from a header, the rows below it, and the titles and comments above it."""
    names = list(header[: filled_width(header)])
    body = _read_body(names, rows)
    if body:
        refuse_summary_row(*body[-1])
    _refuse_repeated_names(names)
    columns = []
    for position, (role, unit) in enumerate(headings.parse_all(names)):
        if role == "phase" and names[position:] == _LAST_HEADINGS_OF_CST:
            unit = "deg"
        columns.append(Column(names[position], role, unit, [cells[position] for _, cells in body]))
    table = Table(columns, lines=[line for line, _ in body])
    table.rename(hints)

    columns = [_remove_formula_guards(column) for column in table.columns]
    if any(_is_data_without_heading(column) for column in columns):
        table.note_not_used("a column with no heading")
    table.columns = [column for column in columns if not _is_zero_rotation(column)]
    if body:
        add_settings(table, lines_above, hints)
    return table


def _read_body(names: list[str], rows: Iterable[Row]) -> list[Row]:
    """Return the rows, each with a cell for every name. Only names and remarks may be missing at the end."""
    body: list[Row] = []
    for line, cells in rows:
        if len(cells) < len(names):
            missing_names = names[len(cells) :]
            if all(headings.parse(name).role == "ignore" for name in missing_names):
                cells = cells + [""] * len(missing_names)
        if len(cells) < len(names) or filled_width(cells) > len(names):
            count = format_count(filled_width(cells), "cell")
            raise InputError(f"the row on line {line} has {count}, but the header has {len(names)}")
        body.append((line, cells))
        if len(body) > limits.SET_SLOTS:  # this is enough for the table to refuse them
            break
    return body


def refuse_summary_row(line: int, cells: Sequence[str]) -> None:
    """Raise an error if a row is a spreadsheet's total or mean."""
    if _SUMMARY_LABEL.fullmatch(cells[0]):
        raise InputError(f"line {line} is a {cells[0].lower()}, and not an element; remove that line")


def _refuse_repeated_names(names: Sequence[str]) -> None:
    spellings = [tuple(words) for words in map(headings.words_of, names) if words]
    if len(set(spellings)) < len(spellings):
        raise InputError("two columns have the same name")


def _remove_formula_guards(column: Column) -> Column:
    """Take out of a column of names the apostrophes that kept a spreadsheet from seeing formulas."""
    if column.role not in _FREE_TEXT_ROLES:
        return column
    return replace(column, cells=[formula_guard.unguard(cell) for cell in column.cells])


def _is_data_without_heading(column: Column) -> bool:
    """Tell whether a column has no heading but holds measurements, and does not just number the rows."""
    if column.name.strip() or all(cell.isdecimal() for cell in column.cells):
        return False
    return any(QUANTITY.fullmatch(cell) for cell in column.cells)


def _is_zero_rotation(column: Column) -> bool:
    """Tell whether a column is one of the three angles by which CST turns each element, and is all 0."""
    is_rotation = column.name.lower() in ("phi", "theta", "gamma") and not column.role
    return is_rotation and not "".join(column.cells).strip("0.,")


# The titles and comments.


def _stated_units(title: str) -> list[str]:
    """Return the units of length that a title such as `# unit: meters` or `Positions in mm` states."""
    title = " ".join(title[:_MAX_TITLE_LENGTH].replace("\t", ";").split())
    words = ("".join(groups) for groups in _STATED_UNIT.findall(title))
    return [unit for unit in map(units.length_unit, words) if unit]


def states_unit(titles: Iterable[str]) -> bool:
    """Tell whether any of these titles and comments gives the unit of the positions below."""
    return any(map(_stated_units, titles))


def add_settings(table: Table, titles: Sequence[str], hints: ReadingHints) -> None:
    """Add a column of one cell for each setting in the titles, such as `frequency = 10GHz` or the unit.

    A column of the table overrules a title. A title that sets something unknown is named in a note.
    """
    stated: list[tuple[str, Column]] = []
    for title in titles:
        stated += [(title, Column.named("unit", [unit])) for unit in _stated_units(title)]
        setting = _SETTING.fullmatch(title[:_MAX_TITLE_LENGTH])
        if setting and QUANTITY.fullmatch(setting["value"]):
            column = Column.named(setting["name"], [setting["value"]])
            if column.role in _SETTING_ROLES:
                stated.append((title, column))
            elif not COMMENT.match(title):
                table.note_not_used(f"{title.strip(' ,;')[:60]!r}, above the table")

    settings: dict[str | None, tuple[str, Column]] = {}
    for title, column in stated:
        if not table.peek(str(column.role)):
            first_title, first = settings.setdefault(column.role, (title, column))
            if (first.cells, first.unit) != (column.cells, column.unit):
                raise InputError(f"{excerpt(first_title)} and {excerpt(title)} disagree; remove one of them")
    table.columns += [column for _, column in settings.values()]
    if hints.is_outline and not hints.unit:
        _refuse_stray_unit(table, titles)


def _refuse_stray_unit(table: Table, titles: Sequence[str]) -> None:
    """Refuse to take an outline in wavelengths by default, if a title has a unit that may be its own."""
    if table.peek("unit") or any(column.unit for column in table.columns):
        return
    for title in titles:
        for word in re.findall(_UNIT_PHRASE, title[:_MAX_TITLE_LENGTH]):
            if units.length_unit(word):
                raise InputError(
                    f"it is unclear whether the title {excerpt(title)} gives the unit of the positions; put "
                    f"a line such as '# unit: {word}' above them"
                )
