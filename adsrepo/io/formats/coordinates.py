"""Positions with no header: one to three columns, a single row, lists in brackets, or Feko's five columns.

Unless the user names the columns, their delimiter, their direction and their meaning are all guessed.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from adsrepo.errors import InputError, excerpt
from adsrepo.io.contents import Note, ParsedEntry, ReadingHints
from adsrepo.io.tables import layout, rows
from adsrepo.io.tables.rows import FRACTION, Row
from adsrepo.io.tables.table import NUMBER, QUANTITY, Column, Table
from adsrepo.io.text import brackets, notations, statements
from adsrepo.naming import flag, option

NO_LINE = 0
"""The line number of a row that does not stand on a line of its own."""

_FEKO_NAMES = ("x", "y", "z", "amplitude", "phase_deg")
_TWO_FEKO_ROWS = re.compile(r"\s*(?:(?:-?[\d.]+(?:e[-+]\d+)?,){4}-?[\d.]+(?:e[-+]\d+)?\s*\n){2}")
_START_OF_DATA = re.compile(r"\s*(?:\w+ ?= ?)?[\[(]* ?[-−+.\d]")
_LENGTH_WITH_UNIT = re.compile(r"(?<![\w.])-?\.?\d[\d.]* ?(?:[cmnuµμk]?m|λ)(?![\w=]| ?[=:])")
_SPACE_BEFORE_UNIT = re.compile(r"(?<=\d) (?=[^\W\d])(?!nan|inf|Na|Inf)")
_MISSING_NUMBER = re.compile(r"(?i)[-+]?(?:nan|inf|infinity|n/?a|null|none|#\S+)")
_CODE_AROUND_LIST = re.compile(
    r"(?<![\w.])[A-Za-z][\w.]*(?=\( ?[\[(])"  # a call, such as np.array
    r"|, ?dtype=\w+"
    r"|^[^=\[({]*="  # the name that the list is assigned to
    r"|['.]+(?=[;\s]*$)"  # MATLAB's transpose, or a full stop
)
_SEPARATORS = ",;\t "
_MAX_COLUMNS = 5
"""A row with more numbers than this is part of a list that was wrapped."""

# Only so much of the text is looked at to recognise it.
_MAX_SAMPLE_CHARACTERS = 20_000
_MAX_SAMPLE_LINES = 200
_MAX_TITLE_LINES = 20
_MAX_COMMENT_LINES = 40


def recognises(text: str, hints: ReadingHints) -> bool:
    """Tell whether the user says that a text holds positions, or the text itself suggests it."""
    if hints.says_positions or hints.columns:
        return True
    return _guess_is_feko(text, hints) or _guess_are_lengths(text, hints)


def read(text: str, hints: ReadingHints) -> Iterator[ParsedEntry]:
    """Yield the layout of the positions, with notes on how its columns and titles were taken."""
    lines = list(statements.plain_lines(notations.normalise(text, hints)))
    comments = [f"# {comment}" for _, _, comment in lines[:_MAX_COMMENT_LINES] if comment]
    data_lines = [(number, line) for number, line, _ in lines if line.strip(_SEPARATORS)]
    lines_above = []
    while data_lines and _guess_is_title(data_lines[0][1]):
        lines_above.append(data_lines.pop(0)[1])
    body = _split_rows(data_lines, hints)

    is_feko = _guess_is_feko(text, hints) and bool(body) and len(body[0][1]) == len(_FEKO_NAMES)
    titles = [line for line in lines_above if not line.endswith("=")]
    table = table_of(body, hints, _FEKO_NAMES if is_feko else (), titles)
    settings, notes = rows.guess_settings_above(comments + lines_above)
    if is_feko and not hints.unit:
        settings = [Column.named("unit", ["m"])]
        if hints.suffix != ".feko":
            advice = f"see {flag('unit')} and {flag('columns')}"
            notes.append(Note(f"It was read as Feko's x, y, z in metres, amplitude and phase; {advice}."))
    if titles and not (hints.columns or settings or notes):
        notes.append(Note(f"{excerpt(titles[-1])} was taken for a title."))
    table.columns += settings
    table.notes += notes

    if table.peek("x") and not hints.columns:
        hints = replace(hints, read_as="positions")  # even whole numbers are not slots here
    return layout.read_table(table, hints)


def _guess_is_feko(text: str, hints: ReadingHints) -> bool:
    """Guess whether a text is Feko's table: by its file's suffix, or by five numbers between commas."""
    if hints.columns:
        return False
    if hints.suffix == ".feko":
        return True
    if not hints.accepts_positions or hints.read_as not in (None, "positions"):
        return False
    return bool(_TWO_FEKO_ROWS.match(text[:1000] + "\n") and FRACTION.search(text))


def _guess_are_lengths(text: str, hints: ReadingHints) -> bool:
    """Guess whether numbers are lengths: several have a unit, or a title has one and they are no set."""
    lines = text[:_MAX_SAMPLE_CHARACTERS].split("\n")
    data_lines = [line for line in lines if _START_OF_DATA.match(line)]
    if sum(len(_LENGTH_WITH_UNIT.findall(line.partition("#")[0])) for line in data_lines) > 1:
        return True
    if not hints.accepts_positions or not rows.guess_states_unit(lines[:_MAX_TITLE_LINES]):
        return False
    has_fractions = any(FRACTION.search(line) for line in data_lines)
    could_be_bits = not any(re.search("[2-9]", line) for line in data_lines)
    return has_fractions or not (hints.shape or could_be_bits)


# From lines to rows.


def _is_value(cell: str) -> bool:
    """Tell whether a cell is a number, or a mark such as NaN that stands for one."""
    return bool(QUANTITY.fullmatch(cell) or _MISSING_NUMBER.fullmatch(cell))


def _guess_is_title(line: str) -> bool:
    """Guess whether a line above the data is a title: it opens no list, and is no row of numbers."""
    opens_list = "[" in line.replace("[m", "") or re.search(r"\( ?[-\d(]", line)  # [m] and [mm] are units
    if opens_list:
        return False
    cells = re.split(r"[\s,;]+", line.strip(_SEPARATORS))
    if re.match(NUMBER, cells[0]):
        return False
    # The first of several cells may be the element's name.
    return not all(_is_value(cell) for cell in cells[1:] or cells)


def _split_rows(data_lines: Sequence[tuple[int, str]], hints: ReadingHints) -> list[Row]:
    """Split numbered lines into rows of cells, by their brackets or else by their delimiter."""
    if not data_lines:
        raise InputError("no positions were found in it")
    lines = [line for _, line in data_lines]
    if any(re.search(r"[\[({]", line) for line in lines[:2]):
        return _split_brackets("\n".join(lines))
    body = list(rows.split_lines(data_lines, _guess_delimiter(lines, hints)))
    while body and all(cells and not cells[-1] for _, cells in body):  # every line ends with a delimiter
        body = [(line, cells[:-1]) for line, cells in body]
    return body


def _split_brackets(text: str) -> list[Row]:
    """Return the rows of one list or matrix, as a program writes it."""
    text = _SPACE_BEFORE_UNIT.sub("", _CODE_AROUND_LIST.sub("", text))
    grid, *other_grids = brackets.parse_rows([text], None)
    if other_grids:
        raise InputError("it holds several lists; name them x, y and z, or give a row for each element")
    if _guess_is_wrapped_list(grid):
        return [(NO_LINE, grid.tokens)]
    return [(NO_LINE, cells) for cells in grid.rows]


def _guess_is_wrapped_list(grid: brackets.NumberRows) -> bool:
    """Guess whether the lines within one pair of brackets are one long list: they are uneven, or wide."""
    widths = {len(cells) for cells in grid.rows}
    return not grid.bracketed and (len(widths) > 1 or max(widths, default=0) > _MAX_COLUMNS)


def _guess_delimiter(lines: Sequence[str], hints: ReadingHints) -> str:
    """Guess what separates the cells. A semicolon also serves for one column that has decimal commas."""
    sample = "\n".join(line.strip() for line in lines[:_MAX_SAMPLE_LINES])
    if "," in sample and all(re.fullmatch(r"[-−]?\d+(?:,\d+)?", line.strip()) for line in lines):
        return ";" if _guess_comma_is_decimal(lines, sample, hints) else ","
    has_inner_semicolon = ";" in sample.replace(";\n", "").rstrip(";")
    if has_inner_semicolon or "\t" in sample:
        if ";" in sample:
            return ";"
        is_aligned_by_eye = "\t\t" in sample or " " in sample
        return " " if is_aligned_by_eye else "\t"
    has_space_between_numbers = re.search(r"\d +[-−]?\d", sample)
    return "," if "," in sample and not has_space_between_numbers else " "


def _guess_comma_is_decimal(lines: Sequence[str], sample: str, hints: ReadingHints) -> bool:
    """Guess whether lines such as `1,5` are one number or two, or raise an error if nothing tells."""
    if len(hints.columns) == 1 or not all("," in line for line in lines) or re.search(r",0\d", sample):
        return True
    if hints.columns:
        return False
    # Decimals are padded with zeros only where all have one length.
    tails = [line.strip().partition(",")[2] for line in lines]
    if len({len(tail) for tail in tails}) > 1 and any(tail[1:].endswith("0") for tail in tails):
        return False
    raise InputError(
        f"a line such as {excerpt(lines[-1].strip())} may be one number or two; add {option('columns', 'x')} "
        f"for a decimal comma, or {option('columns', 'x,y')}"
    )


# From rows to a table.


def table_of(
    body: Sequence[Row], hints: ReadingHints, names: Sequence[str] = (), titles: Sequence[str] = ()
) -> Table:
    """Make a table from a matrix of cells that has no header.

    Args:
        body: The rows as they are written. The elements may run down them or along them.
        hints: The user's hints, which may name the columns.
        names: The headings of the columns, if the format fixes them.
        titles: The lines of words above the rows, of which the last may be a header that was not understood.
    """
    _check_is_matrix(body)
    matrix = [cells for _, cells in body]
    names = names or hints.columns
    is_transposed = _guess_is_transposed(len(matrix), len(matrix[0]), len(names))
    columns = matrix if is_transposed else [list(cells) for cells in zip(*matrix, strict=True)]
    lines = None if is_transposed or body[0][0] == NO_LINE else [line for line, _ in body]

    notes = []
    if not names:
        names = _guess_column_names(columns, titles)
        if len(columns) > 1:
            noun = "rows" if is_transposed else "columns"
            notes.append(
                Note(f"Its {noun} were read as {', '.join(names)}; {flag('columns')} says otherwise.")
            )
    if any("=" in entry for entry in hints.columns):
        raise InputError(
            f"it has no header for {option('columns')} to rename; list its {len(columns)} columns in order"
        )
    # If the user has named too few or too many columns, `rename` says so.
    names = [*names, *["?"] * (len(columns) - len(names))]
    named_columns = [Column.named(name, cells) for name, cells in zip(names, columns, strict=False)]
    table = Table(named_columns, lines, notes=notes)
    table.rename(hints)
    return table


def _check_is_matrix(body: Sequence[Row]) -> None:
    if not body or not body[0][1]:
        raise InputError("no positions were found in it")
    width = len(body[0][1])
    for line, cells in body:
        if len(cells) != width:
            row_name = "a row" if line == NO_LINE else f"the row on line {line}"
            raise InputError(f"{row_name} has {len(cells)} numbers, and the first {width}")


def _guess_is_transposed(height: int, width: int, name_count: int) -> bool:
    """Guess whether each row is a coordinate: the rows match the names, or they are few and long."""
    if name_count:
        return height == name_count and width != name_count
    return height == 1 or height <= 3 < width


def _guess_counts_rows(cells: Sequence[str]) -> bool:
    """Guess whether a column only numbers the rows, from 0 or from 1."""
    if len(cells) <= 2 or cells[0] not in ("0", "1"):
        return False
    return all(cell == str(number) for number, cell in enumerate(cells, int(cells[0])))


def _guess_column_names(columns: Sequence[Sequence[str]], titles: Sequence[str]) -> list[str]:
    """Guess that the columns are x, y and z, after any column of names. Refuse what cannot be just that."""
    count = len(columns)
    has_names = count > 1 and not any(_is_value(cell) for cell in columns[0])
    axis_count = count - 1 if has_names else count
    if axis_count > 3 and titles and len(re.split(r"[\s,;]+", titles[-1].strip())) == count:
        raise InputError(
            f"its header {excerpt(titles[-1])} names no positions; say what its {count} columns hold, in "
            f"order, with {option('columns')} and x, y, z, lon, lat, amplitude, phase or ignore"
        )
    has_counter = count > 1 and _guess_counts_rows(columns[0])
    if axis_count > 3 or has_counter:
        example = ["x", "y", "z", "amplitude", "phase"]
        if has_counter:
            example.insert(0, "index")
        advice = option("columns", ",".join(example[:count]))
        raise InputError(f"its {count} columns have no header; say what they hold, as in {advice}")
    axes = ["x", "y", "z"][:axis_count]
    return ["name", *axes] if has_names else axes
