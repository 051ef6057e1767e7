"""Read a sidelobe mask, whose rows each give an angle from the beam and a level.

A mask comes as a table in a file, as a list of pairs, or as a text such as `3:-20,10:-30`.
"""

import itertools
import re
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from adsrepo import limits
from adsrepo.arrays.evaluation.criteria.mask import Mask
from adsrepo.errors import InputError, excerpt
from adsrepo.io import encoding, sources
from adsrepo.io.contents import ReadingHints
from adsrepo.naming import option

_MAX_ROWS = 4000
_MAX_BYTES = 2**20
_QUANTITY = re.compile(r"(?P<number>[-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?)(?P<unit>°|deg|dbi|db)?")
# A spreadsheet's #REF! is a bad cell, and not a comment.
_COMMENT_MARK = re.compile(r"#(?![a-z/0]+[!?a][,;\s])|%|^\s*!")


class _Row(NamedTuple):
    location: str
    """How an error refers to the row, such as `line 3`."""
    angle_deg: float
    level: float


@dataclass
class _MaskTable:
    """The rows of a mask, and the words around them in lower case."""

    rows: list[_Row] = field(default_factory=list)
    header: str = ""
    """The lines above the first row, without their comments."""
    comments: str = ""
    """The comments above the first row."""
    cell_units: set[str] = field(default_factory=set)
    """The units that follow the numbers in the rows."""


def read(source: Any, notes: list[str]) -> Mask:
    """Return the mask in a file, a list of pairs or a text, and add to `notes` what was assumed."""
    try:
        table = _parse_table(source)
        _check_rows(table.rows)
        angles = tuple(row.angle_deg for row in table.rows)
        levels = tuple(row.level for row in table.rows)
        if _guess_levels_are_dbi(table):
            return Mask(angles, levels, "dBi")
        return _relative_mask(angles, _guess_levels_below_peak(levels, notes))
    except InputError as error:
        file_name = sources.name_of(source) if sources.has_name(source) else None
        raise InputError(f"{option('mask', file_name)}: {error}") from None


def _lines_of(source: Any) -> list[tuple[str, str]]:
    """Return the location and the text of each line, in whichever form the mask was given."""
    if isinstance(source, list | tuple | np.ndarray):
        lines = []
        for number, row in enumerate(source[: _MAX_ROWS + 1], 1):
            cells = np.ravel(np.array(row, object))
            lines.append((f"row {number}", " ".join(str(cell) for cell in cells)))
        return lines
    if sources.has_name(source):
        text = encoding.text_of(sources.load(source, _MAX_BYTES, ReadingHints()))
        return [(f"line {number}", line) for number, line in enumerate(text.splitlines(), 1)]
    if isinstance(source, str) and re.match(r"[\s\d.]+:", source):
        return _lines_of([row.split(":") for row in source.split(",")])
    raise InputError(f"there is no file {excerpt(source, 80)}; a mask is also written as 3:-20,10:-30")


def _guess_commas_are_decimal(line: str) -> bool:
    """Guess that a comma between digits is a decimal mark if semicolons or tabs separate the cells."""
    return bool(re.search(r"\d,\d.*[;\t]|[;\t].*\d,\d", line))


def _split_cells(line: str) -> list[str]:
    """Split a line into cells, and keep a unit in the cell of its number."""
    line = line.replace("\u2212", "-").replace('"', " ")
    line = re.sub(r"(?<=\d)\s+(?=(°|deg|dbi?)(?!\w))", "", line)
    if _guess_commas_are_decimal(line):
        line = line.replace(",", ".")
    return re.findall(r"[^\s,;]+", line)


def _guess_is_header(quantities: list[re.Match[str] | None]) -> bool:
    """Guess whether a line above the data is part of the header. A long title may have numbers in it."""
    if len(quantities) > 2:
        return quantities[0] is None
    return not any(quantities)


def _parse_table(source: Any) -> _MaskTable:
    """Return the rows of a mask, with the angle first, and the words above them."""
    table = _MaskTable()
    for location, line in _lines_of(source):
        content, *comment = _COMMENT_MARK.split(line.lower(), maxsplit=1)
        quantities = [_QUANTITY.fullmatch(cell) for cell in _split_cells(content)]
        if not table.rows and _guess_is_header(quantities):
            table.header = f"{table.header}\n{content}".strip()
            table.comments += "\n" + "".join(comment)
        elif len(quantities) == 2 and quantities[0] and quantities[1]:
            angle, level = quantities[0], quantities[1]
            table.rows.append(_Row(location, float(angle["number"]), float(level["number"])))
            table.cell_units.update(unit for unit in (angle["unit"], level["unit"]) if unit)
        elif quantities:
            raise InputError(f"{location} must hold just an angle and a level, not {excerpt(line.strip())}")

    if re.search(r"(?<![a-z])(rad|radians?|linear)(?![a-z])", table.header):
        raise InputError("its angles must be in degrees, and its levels in dB or dBi")
    is_level_first = re.search(r"(?m)^\W*(db|level|gain)[^,;\t\n]*[,;\t]\W*(angle|theta|off)", table.header)
    if is_level_first:
        table.rows = [_Row(row.location, angle_deg=row.level, level=row.angle_deg) for row in table.rows]
    return table


def _check_rows(rows: list[_Row]) -> None:
    """Check the number of rows, the range of their values, and that their angles rise."""
    if not 0 < len(rows) <= _MAX_ROWS:
        raise InputError(f"it must have from 1 to {_MAX_ROWS:,} rows of an angle and a level")
    for row in rows:
        limits.real_number(row.angle_deg, f"the angle from the beam in {row.location}", 0, 180)
        limits.real_number(row.level, f"the level in {row.location}", -200, 200)
    for previous, row in itertools.pairwise(rows):
        if row.angle_deg < previous.angle_deg:
            raise InputError(
                f"its angles must rise, and {row.location} has {row.angle_deg:g}° "
                f"after {previous.angle_deg:g}°"
            )


def _guess_levels_are_dbi(table: _MaskTable) -> bool:
    """Guess that the levels are gains if the header or a cell has "dBi", or a comment if neither has "dB"."""
    if "dbi" in table.cell_units or "dbi" in table.header:
        return True
    if "db" in table.cell_units or "db" in table.header:
        return False
    return "dbi" in table.comments


def _guess_levels_below_peak(levels: tuple[float, ...], notes: list[str]) -> tuple[float, ...]:
    """Return the levels relative to the peak, on the guess that positive ones mean so many dB below it."""
    if min(levels) < 0 < max(levels) or not any(levels):
        raise InputError("its levels must lie below the peak; if they are in dBi, say so in its header")
    if max(levels) > 0:
        notes.append(
            "The mask's levels were taken as so many dB below the peak; for dBi, say so in its header."
        )
    return tuple(0.0 - abs(level) for level in levels)  # the subtraction avoids a level of -0.0


def _relative_mask(angles: tuple[float, ...], levels: tuple[float, ...]) -> Mask:
    """Return a mask relative to the peak.

    Leading rows at 0 dB only mark the beam. The mask starts at the last of them, and the cone within is free.
    """
    first_below_peak = next(index for index, level in enumerate(levels) if level != 0)
    start = max(0, first_below_peak - 1)
    if angles[start] == 0:
        raise InputError("it lies below the peak at the beam itself; begin it where the main lobe ends")
    return Mask(angles[start:], levels[start:])
