"""Positions with no header: one to three columns, a single row, lists in brackets, or Feko's five columns.

One to three columns are x, y and z. The user must name the columns of anything that could be otherwise.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from adsrepo.errors import InputError, excerpt
from adsrepo.io.contents import Note, ParsedEntry, ReadingHints
from adsrepo.io.delimited.cells import delimiter_of, is_value
from adsrepo.io.delimited.names import names_in
from adsrepo.io.delimited.table import read_delimited
from adsrepo.io.tables import layout, rows
from adsrepo.io.tables.rows import FRACTION, Row
from adsrepo.io.tables.table import Column, Table
from adsrepo.io.text import brackets, notations, statements
from adsrepo.naming import flag, option
from adsrepo.phrases import format_count

NO_LINE = 0
"""The line number of a row that does not stand on a line of its own."""

_AXES = ("x", "y", "z")
_USUAL_NAMES = (*_AXES, "amplitude", "phase")
_TWO_FEKO_ROWS = re.compile(r"\s*(?:(?:-?[\d.]+(?:e[-+]\d+)?,){4}-?[\d.]+(?:e[-+]\d+)?\s*\n){2}")
_START_OF_DATA = re.compile(r"\s*(?:\w+ ?= ?)?[\[(]* ?[-−+.\d]")
_START_OF_LIST = re.compile(
    r"(?m)^(?!#)(?:[^\n]*=\s*)?(?:[\w.]*\()?(?:\[[\[\s]*|[({][\[({ ]*)(?:[-+.\d\]]|$)"
)
_LINE_OF_NUMBERS = re.compile(r"(?m)^[-+.\d][-+.\deE,;\t ]*$")
_LENGTH_WITH_UNIT = re.compile(r"(?<![\w.])-?\.?\d[\d.]* ?(?:[cmnuµμk]?m|mils?|thou|λ)(?![\w=]| ?[=:])")
_SPACE_BEFORE_UNIT = re.compile(r"(?<=\d) (?=[^\W\d])(?!nan|inf|Na|Inf)")
_CODE_AROUND_LIST = re.compile(
    r"(?<![\w.])[A-Za-z][\w.]*(?=\( ?[\[(])"  # a call, such as np.array
    r"|, ?dtype=\w+"
    r"|^[^=\[({]*="  # the name that the list is assigned to
    r"|['.]+(?=[;\s]*$)"  # MATLAB's transpose, or a full stop
)
_ONE_NUMBER_OR_TWO = re.compile(r"(?m)^\t*(?P<number>[-+]?\d+,\d+(?:[eE][-+]?\d+)?) ?[^\W\d]*[;\t ]*$")
_ROW_WITH_COMMA = re.compile(r'(?m)^[-+."\deE\t ]+(?:[^\W\d]{1,3} ?)?,[-+." ]*\d')
_LONE_NUMBER = re.compile(r"(?m)^\t*[-+]?\d+[;\t ]*$")
_OTHER_COORDINATE = re.compile(
    r"(?i)\b(?:r|rho|radius|range|theta|phi|angle|az|azimuth|bearing|u|v|[ρθφ])(?![a-z])"
)

# Only so much of the text is looked at to recognise it.
_MAX_SAMPLE_CHARACTERS = 20_000
_MAX_TITLE_LINES = 20


def recognises(text: str, hints: ReadingHints) -> bool:
    """Tell whether the user says that a text holds positions, or its suffix or its units do."""
    if hints.says_positions or hints.columns or hints.suffix == ".feko":
        return True
    return _has_form_of_feko(text, hints) or _has_lengths(text, hints)


def _has_form_of_feko(text: str, hints: ReadingHints) -> bool:
    """Tell whether a text has rows of five numbers between commas, with fractions that no set would have."""
    if not hints.accepts_positions or hints.read_as:
        return False
    return bool(_TWO_FEKO_ROWS.match(text[:1000] + "\n") and FRACTION.search(text))


def _has_lengths(text: str, hints: ReadingHints) -> bool:
    """Tell whether several numbers have a unit of length, or a title states one and they are no set."""
    lines = text[:_MAX_SAMPLE_CHARACTERS].split("\n")
    data_lines = [line for line in lines if _START_OF_DATA.match(line)]
    if sum(len(_LENGTH_WITH_UNIT.findall(line.partition("#")[0])) for line in data_lines) > 1:
        return True
    if not hints.accepts_positions or not rows.states_unit(lines[:_MAX_TITLE_LINES]):
        return False
    has_fractions = any(FRACTION.search(line) for line in data_lines)
    could_be_bits = not any(re.search("[2-9]", line) for line in data_lines)
    return has_fractions or not (hints.shape or could_be_bits)


def read(text: str, hints: ReadingHints) -> Iterator[ParsedEntry]:
    """Yield the layout of the positions, with notes on how its columns and titles were taken."""
    lines = statements.plain_lines(notations.normalise(text, hints))
    text = "\n".join(f"# {comment}" if comment and not line else line for _, line, comment in lines)
    start = _START_OF_LIST.search(text)
    if start and not _LINE_OF_NUMBERS.search(text, 0, start.start()):
        titles = [line for line in text[: start.start()].split("\n") if line]
        body, is_matrix = _split_list(re.sub(r"(?m)^#.*", "", text[start.start() :]), hints)
    else:
        titles, body = _split_table(text, hints)
        is_matrix = False

    is_feko = hints.suffix == ".feko" and not hints.columns and bool(body) and len(body[0][1]) == 5
    unit_clause = "in metres, which is the unit of Feko's array files" if is_feko and not hints.unit else None
    if is_feko:
        hints = replace(hints, columns=(*_AXES, "amplitude_linear", "phase_deg"), unit=hints.unit or "m")
    if titles and body and not hints.columns:
        _refuse_unknown_header(titles[-1], body[0][1])
    table = table_of(body, hints, is_matrix=is_matrix)
    table.unit_clause = unit_clause
    counts = len(table.columns), len(table.notes)
    rows.add_settings(table, titles, hints)
    plain_titles = [title for title in titles if not title.startswith("#")]
    if plain_titles and not hints.columns and counts == (len(table.columns), len(table.notes)):
        table.note(f"The line {excerpt(plain_titles[-1])} was taken to be a title, and was skipped.")

    if table.peek("x") and not hints.columns:
        hints = replace(hints, read_as="positions")  # even whole numbers are not slots here
    return layout.read_table(table, hints)


# From lines to rows.


def _split_list(text: str, hints: ReadingHints) -> tuple[Sequence[Row], bool]:
    """Return the rows of one list or matrix as a program writes it, and whether its syntax marks the rows."""
    text = _SPACE_BEFORE_UNIT.sub("", _CODE_AROUND_LIST.sub("", text))
    grid, *other_grids = brackets.parse_rows([text], None)
    if other_grids:
        raise InputError("it holds several lists; name them x, y and z, or give a row for each element")
    widths = [len(cells) for cells in grid.rows]
    is_uneven = len(set(widths)) > 1 and widths[0] > len(_AXES)
    if not grid.bracketed and (is_uneven or len(hints.columns) == 1):  # it is one list, wrapped into lines
        return [(NO_LINE, grid.tokens)], False
    return [(NO_LINE, cells) for cells in grid.rows], grid.bracketed


def _split_table(text: str, hints: ReadingHints) -> tuple[list[str], Sequence[Row]]:
    """Return the titles and the rows of a table, or raise an error if `1,5` may be one number or two."""
    pairs = list(_ONE_NUMBER_OR_TWO.finditer(text))
    if pairs and len(pairs) >= len(_ROW_WITH_COMMA.findall(text)):  # no row shows what a comma means
        if len(hints.columns) == 1:
            text = _ONE_NUMBER_OR_TWO.sub(lambda pair: pair[0].replace(",", "."), text)
        elif not hints.columns and not (hints.is_outline and _are_points_of_plane(text, pairs)):
            raise _one_or_two_error(pairs[-1][0], text.count("\n", 0, pairs[-1].start()) + 1, hints)
    titles, _, body = read_delimited(text)
    return titles, body


def _are_points_of_plane(text: str, pairs: Sequence[re.Match[str]]) -> bool:
    """Tell whether the lines of an aperture are points of a plane. The slots of a line would be in order."""
    values = [float(pair["number"].replace(",", ".")) for pair in pairs]
    is_in_order = values in (sorted(values), sorted(values, reverse=True))
    return not is_in_order and not _LONE_NUMBER.search(text)


def _one_or_two_error(numbers: str, line: int, hints: ReadingHints) -> InputError:
    advice = (
        f"add {option('columns', 'x')} if the comma marks decimals, or {option('columns', 'x,y')} if it "
        "separates x and y"
    )
    if hints.is_outline:
        advice = "put the header 'x' above it if the comma marks decimals, or 'x,y' if it separates x and y"
    return InputError(f"{excerpt(numbers.strip())} on line {line} may be one number or two; {advice}")


def _refuse_unknown_header(title: str, first_row: Sequence[str]) -> None:
    """Raise an error if the last title may be a header, which would not mean x, y and z."""
    if rows.states_unit([title]) and not _OTHER_COORDINATE.search(title):
        return
    is_comment = title.startswith("#")
    has_delimiters = not is_comment and re.search("[,;\t|]", title.strip(",;\t| "))
    count = len(first_row)
    if count == 1 or not names_in(title, first_row, delimiter_of(title)) or re.search("[:=]", title):
        return
    if has_delimiters or _OTHER_COORDINATE.search(title) or (count > len(_AXES) and not is_comment):
        raise InputError(
            f"its header {excerpt(title)} names no positions; say what its {count} columns hold, in that "
            f"line or with {option('columns')}: x, y, z, lon, lat, amplitude, phase or ignore"
        )


# From rows to a table.


def table_of(body: Sequence[Row], hints: ReadingHints, *, is_matrix: bool = True) -> Table:
    """Make a table from cells that have no header.

    Args:
        body: The rows as they are written. The elements may run down them or along them.
        hints: The user's hints, which may name the columns.
        is_matrix: Whether they are a program's matrix, in which two or three long rows are x, y and z.
    """
    _check_is_rectangular(body)
    matrix = [cells for _, cells in body]
    if any("=" in entry for entry in hints.columns):
        raise InputError(
            f"it has no header for {option('columns')} to rename; list its {len(matrix[0])} columns in order"
        )
    if not is_matrix and len(hints.columns) == 1 and len(matrix[0]) > len(_AXES):
        matrix = [[cell for cells in matrix for cell in cells]]
    is_by_rows = _runs_along_rows(len(matrix), len(matrix[0]), hints, is_matrix=is_matrix)
    columns = matrix if is_by_rows else [list(cells) for cells in zip(*matrix, strict=True)]
    lines = None if is_by_rows or body[0][0] == NO_LINE else [line for line, _ in body]
    if lines:
        rows.refuse_summary_row(*body[-1])

    names: Sequence[str] = hints.columns
    notes = []
    if not names:
        names = _conventional_names(columns)
        if len(columns) > 1:
            noun = "rows" if is_by_rows else "columns"
            notes.append(
                Note(f"The {noun} were read as {', '.join(names)}; use {flag('columns')} to change that.")
            )
    # If the user has named too few or too many columns, `rename` says so.
    names = [*names, *["?"] * (len(columns) - len(names))]
    named_columns = [Column.named(name, cells) for name, cells in zip(names, columns, strict=False)]
    table = Table(named_columns, lines, notes=notes)
    table.rename(hints)
    return table


def _check_is_rectangular(body: Sequence[Row]) -> None:
    if not body or not body[0][1]:
        raise InputError("no positions were found in it")
    width = len(body[0][1])
    for line, cells in body:
        if len(cells) != width:
            row_name = "a row" if line == NO_LINE else f"the row on line {line}"
            count = format_count(len(cells), "number")
            raise InputError(f"{row_name} has {count}, but the first row has {width}")


def _runs_along_rows(height: int, width: int, hints: ReadingHints, *, is_matrix: bool) -> bool:
    """Tell whether each row is a coordinate, or raise an error if a few long rows have several readings."""
    if hints.columns:
        return height == len(hints.columns) != width
    if height == 1 or not height <= len(_AXES) < width:
        return height == 1
    if is_matrix:
        return True
    advice = (
        f"add {option('columns', ','.join(_AXES[:height]))} if each row holds one coordinate of all the "
        "elements"
    )
    advice += f", or {option('columns', 'x')} if all the numbers are positions on a line"
    if width <= len(_USUAL_NAMES):
        advice += (
            f", or name the columns as in {option('columns', ','.join(_USUAL_NAMES[:width]))} if each row "
            "is an element"
        )
    raise InputError(f"its {height} rows of {width} numbers have no header; {advice}")


def _conventional_names(columns: Sequence[Sequence[str]]) -> list[str]:
    """Return x, y and z, after any column of names. Refuse columns that could well be something else."""
    count = len(columns)
    has_names = count > 1 and all(map(_is_name, columns[0]))
    leading = ["name"] if has_names else []
    names = [*leading, *_USUAL_NAMES][:count]
    advice = option("columns", ",".join(names))
    if count > len(leading) + 1 and _counts_rows(columns[len(leading)]):
        with_index = option("columns", ",".join([*leading, "index", *_USUAL_NAMES][:count]))
        raise InputError(
            f"its first column of numbers may hold x, or may only number the rows; add {advice} or "
            f"{with_index}"
        )
    if count == len(_USUAL_NAMES) and not has_names:
        advice += f", with {option('unit', 'm')} if this is an array file from Feko"
    if count > len(leading) + len(_AXES):
        raise InputError(f"its {count} columns have no header; say what they hold, as in {advice}")
    return names


def _is_name(cell: str) -> bool:
    """Tell whether a cell holds no coordinate. Both `E1: 0.5` and `0.5*` hold one."""
    return not is_value(re.split("[:=] ?", cell)[-1]) and not re.match(r"\W*\d+[.,]\d", cell)


def _counts_rows(cells: Sequence[str]) -> bool:
    """Tell whether a column has the numbers of its rows, from 0 or from 1."""
    numbers = [re.sub(r"\.0*(?:e\+0+)?$", "", cell) for cell in cells]
    if len(numbers) <= 2 or numbers[0] not in ("0", "1"):
        return False
    return all(text == str(number) for number, text in enumerate(numbers, int(numbers[0])))
