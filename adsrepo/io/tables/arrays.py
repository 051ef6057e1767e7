"""Named arrays, such as the variables of a MAT-file, as the columns of a table."""

import numpy as np
from numpy.typing import NDArray

from adsrepo.errors import InputError
from adsrepo.io.contents import Note, ReadingHints, note_unused
from adsrepo.io.tables import headings
from adsrepo.io.tables.headings import Heading
from adsrepo.io.tables.table import Column, Table

SETTING_ROLES = {
    "spacing",
    "spacing_x",
    "spacing_y",
    "scan",
    "azimuth",
    "frequency",
    "wavelength",
    "wave_speed",
}
"""The roles of variables that describe the whole array, and not each element."""
_ROLES_OF_SYMBOLS = {
    "d": "spacing",
    "dx": "spacing_x",
    "dy": "spacing_y",
    "f": "frequency",
    "c": "wave_speed",
}
"""What a single number of such a name means in a program about arrays."""
_ROLES_OF_PAIRS = {"scan": ("scan", "azimuth"), "spacing": ("spacing_x", "spacing_y")}


def cells_of(array: NDArray) -> NDArray:
    """Return an array's values as text, with truth values as 1 and 0."""
    if array.dtype == bool:
        array = array.astype(int)
    return np.char.strip(array.astype(str))


def guess_heading(name: str, array: NDArray, hints: ReadingHints) -> Heading:
    """Return a variable's role and unit: as the user or its name states them, or guessed from its values."""
    stated_name = name
    for entry in hints.columns:
        old_name, _, new_name = entry.lower().rpartition("=")
        if old_name == name.lower():
            stated_name = new_name
    heading = headings.parse(stated_name)
    if heading.role == "taper" and array.size > 1 and array.dtype.kind != "U":
        return Heading("amplitude")
    if heading.role or array.size > 1:
        return heading
    return _guess_meaning_of_symbol(name, cells_of(array).item()) or heading


def _guess_meaning_of_symbol(name: str, value: str) -> Heading | None:
    """Guess what a single number called `d` or `lambda_mm` is. Return None if the name is no symbol."""
    symbol, *other_words = headings.words_of(name) or [""]
    unit = headings.unit_of(other_words[0]) if len(other_words) == 1 else None
    if other_words and not unit:
        return None
    # A whole `lambda` with no unit is that of a difference set.
    if symbol in ("lambda", "lam", "wl") and (unit or not value.removesuffix(".0").isdecimal()):
        return Heading("wavelength", unit)
    return Heading(_ROLES_OF_SYMBOLS.get(symbol), unit)


def columns_of(name: str, array: NDArray, heading: Heading, notes: list[Note]) -> list[Column]:
    """Return the columns that a variable holds, and add to `notes` if that took a guess."""
    role, unit = heading
    matrix = cells_of(array).squeeze()
    # A matrix that is called x holds only x, as from `meshgrid`.
    if role in ("x", "positions") and matrix.ndim == 2 and headings.words_of(name)[:1] != ["x"]:
        coordinates = _guess_axes_of_matrix(name, matrix, notes)
        return [
            Column(name, axis, unit, values.tolist())
            for axis, values in zip(headings.COORDINATES, coordinates, strict=False)
        ]
    cells = matrix.ravel().tolist()
    if role in SETTING_ROLES and len(set(cells)) == 1:
        cells = cells[:1]
    if role in _ROLES_OF_PAIRS and len(cells) == 2:
        first_role, second_role = _ROLES_OF_PAIRS[role]
        return [Column(name, first_role, unit, cells[:1]), Column(name, second_role, unit, cells[1:])]
    return [Column(name, "x" if role == "positions" else role, unit, cells)]


def _guess_axes_of_matrix(name: str, matrix: NDArray, notes: list[Note]) -> NDArray:
    """Return a matrix of positions with a row for each axis. Its longer side runs over the elements."""
    height, width = matrix.shape
    if height > 3 and width > 3:
        raise InputError(f"the variable {name} is {height}x{width}; positions are K-by-3 or 3-by-K")
    if height <= 3 and width <= 3:
        notes.append(Note(f"Each row of {name} was read as an element; to be sure, save x, y and z apart."))
    return matrix if width > 3 else matrix.T


def table_of(columns: list[Column], notes: list[Note]) -> Table:
    """Make a table of the columns that have one value, or one for each element. Others get a note."""
    lengths = {column.name: len(column.cells) for column in columns if column.role in headings.ELEMENT_ROLES}
    longest_name = max(lengths, key=lambda name: lengths[name])
    count = lengths[longest_name]
    for name, length in lengths.items():
        if length not in (1, count):
            raise InputError(f"the variable {name} has {length} values, and {longest_name} has {count}")
    usable_columns = [column for column in columns if len(column.cells) in (1, count)]
    other_names = [column.name for column in columns if len(column.cells) not in (1, count)]
    return Table(usable_columns, kind="variable", notes=notes + note_unused("variable", other_names))
