"""Named arrays as the columns of a table."""

import numpy as np
from numpy.typing import NDArray

from adsrepo.errors import InputError
from adsrepo.io.item import Hints, Note, unused
from adsrepo.io.tables import headings
from adsrepo.io.tables.headings import Heading
from adsrepo.io.tables.table import Column, Table

SETTINGS = {"spacing", "spacing_x", "spacing_y", "scan", "azimuth", "frequency", "wavelength", "wave_speed"}
_LETTERS = {"d": "spacing", "dx": "spacing_x", "dy": "spacing_y", "f": "frequency", "c": "wave_speed"}
"""What a single number of such a name means in a program about arrays."""
_PAIRS = {"scan": ("scan", "azimuth"), "spacing": ("spacing_x", "spacing_y")}


def cells_of(array: NDArray) -> NDArray:
    return np.char.strip((array.astype(int) if array.dtype == bool else array).astype(str))


def heading_of(name: str, array: NDArray, hints: Hints) -> Heading:
    renamed = dict(entry.lower().rpartition("=")[::2] for entry in hints.columns)
    heading, (first, *rest) = headings.parse(renamed.get(name.lower(), name)), headings.words_of(name) or [""]
    unit = headings.unit_of(rest[0]) if len(rest) == 1 else None
    if heading.role == "taper" and array.size > 1 and array.dtype.kind != "U":
        return Heading("amplitude")
    if array.size > 1 or heading.role or (rest and not unit):
        return heading
    # A whole `lambda` with no unit is that of a difference set.
    if first in ("lambda", "lam", "wl") and (
        unit or not cells_of(array).item().removesuffix(".0").isdecimal()
    ):
        return Heading("wavelength", unit)
    return Heading(_LETTERS.get(first), unit)


def columns_of(name: str, array: NDArray, heading: Heading, notes: list[Note]) -> list[Column]:
    (role, unit), cells = heading, cells_of(array).squeeze()
    if role in ("x", "positions") and cells.ndim == 2 and headings.words_of(name)[:1] != ["x"]:
        rows, columns = cells.shape
        if min(rows, columns) > 3:
            raise InputError(f"the variable {name} is {rows}x{columns}; positions are K-by-3 or 3-by-K")
        if max(rows, columns) <= 3:
            notes.append(
                Note(f"Each row of {name} was read as an element; to be sure, save x, y and z apart.")
            )
        each = cells if rows <= 3 < columns else cells.T
        return [Column(name, axis, unit, own.tolist()) for axis, own in zip("xyz", each, strict=False)]
    listed = cells.ravel().tolist()
    if role in SETTINGS and len(set(listed)) == 1:
        listed = listed[:1]
    if role in _PAIRS and len(listed) == 2:
        return [Column(name, own, unit, [cell]) for own, cell in zip(_PAIRS[role], listed, strict=True)]
    return [Column(name, "x" if role == "positions" else role, unit, listed)]


def table_of(columns: list[Column], notes: list[Note]) -> Table:
    lengths = {own.name: len(own.cells) for own in columns if own.role in headings.OF_AN_ELEMENT}
    longest = max(lengths, key=lengths.__getitem__)
    fitting = (1, lengths[longest])
    for name, length in lengths.items():
        if length not in fitting:
            raise InputError(f"the variable {name} has {length} values, and {longest} has {lengths[longest]}")
    notes = notes + unused("variable", [own.name for own in columns if len(own.cells) not in fitting])
    return Table([own for own in columns if len(own.cells) in fitting], kind="variable", notes=notes)
