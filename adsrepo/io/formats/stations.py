"""A telescope's stations with no header: CASA's `.cfg`, Earth-centred lists, or longitudes and latitudes.

Nothing names the columns, so they are recognised by the size and the spread of their numbers.
"""

import itertools
import re
from collections.abc import Iterator, Sequence

import numpy as np

from adsrepo.errors import InputError
from adsrepo.io.contents import ParsedEntry, ReadingHints
from adsrepo.io.tables import earth, layout, rows
from adsrepo.naming import flag, option
from adsrepo.vectors import Floats

_NUMBER = re.compile(r"[-+]?\d{1,9}(?:\.\d*)?(?:[eE][-+]?\d\d?)?")
_CASA_COORDINATE_SYSTEM = re.compile(r"(?im)^# *coordsys *=")
_TO_SPACES = str.maketrans(',;"−', "   -")
_MAX_RELATIVE_SPREAD = {None: 0.05, "m": 1e-3}
"""A list in degrees is a small spot far from (0, 0). This is its largest size over its distance from there.

The key is the unit that the user gave. With any other unit, the numbers are not taken for stations.
"""

# Only so much of the text is looked at to recognise it.
_MAX_COMMENT_CHARACTERS = 5000
_MAX_COMMENT_LINES = 40
_MAX_SAMPLE_CHARACTERS = 20_000
_MAX_SAMPLE_ROWS = 200
_MAX_COLUMNS = 12


def recognises(text: str, hints: ReadingHints) -> bool:
    """Tell whether a text looks like a list of stations, and neither it nor the user says otherwise."""
    if not hints.accepts_positions or hints.columns or hints.read_as not in (None, "positions"):
        return False
    if hints.unit not in _MAX_RELATIVE_SPREAD:
        return False
    names = _guess_column_names(text, hints.unit)
    if not names:
        return False
    first_lines = text[:_MAX_COMMENT_CHARACTERS].split("\n")[:_MAX_COMMENT_LINES]
    return "x_m" in names or not rows.guess_states_unit(first_lines)


def read(text: str, hints: ReadingHints) -> Iterator[ParsedEntry]:
    """Yield the layout of the stations, or raise an error if their columns can be read in two ways."""
    names = _guess_column_names(text, hints.unit)
    assert names
    if "x" in names or ("lon" in names and hints.unit):
        raise _ambiguity_error(names)
    # A table cannot have two columns of one name, so each that is ignored gets its number.
    header = [f"column {number}" if name == "ignore" else name for number, name in enumerate(names, 1)]
    ignored_names = set(header) - set(names)
    comments = re.findall(r"(?m)^#.*", text[:_MAX_COMMENT_CHARACTERS])
    table = rows.make_table(header, _station_rows(text), comments, hints)
    table.columns = [column for column in table.columns if column.name not in ignored_names]
    table.note(f"Its columns were read as {', '.join(names)}; {flag('columns')} says otherwise.")
    return layout.read_table(table, hints)


def _ambiguity_error(names: Sequence[str]) -> InputError:
    """Return an error that gives the headings for each way to read two columns that look like angles."""
    as_angles = ",".join(names).replace("x,y", "lon,lat")
    as_lengths = re.sub("lon,lat|lat,lon", "x,y", as_angles).replace("height", "z")
    advice = option("columns", as_angles)
    if "x" in names:
        advice += f" or {as_angles.replace('lon,lat', 'lat,lon')}"
    return InputError(
        f"its columns have no header, and look like angles on the Earth; if they are, add {advice}, and if "
        f"they are lengths, {option('columns', as_lengths)}"
    )


def _station_rows(text: str) -> Iterator[rows.Row]:
    """Return the rows from the first that has a decimal point between digits. Those above are titles."""
    all_rows = rows.split_lines(enumerate(text.translate(_TO_SPACES).split("\n"), 1), " ")
    return itertools.dropwhile(lambda row: not re.search(r"\d\.\d", "".join(row[1])), all_rows)


def _guess_column_names(text: str, unit: str | None) -> list[str] | None:
    """Guess a heading for each column, or return None if the text is not a list of stations.

    `x` and `y` stand for two angles of which either may be the latitude.
    """
    whole_lines = text[:_MAX_SAMPLE_CHARACTERS].rpartition("\n")[0] or text
    sample = [cells for _, cells in itertools.islice(_station_rows(whole_lines), _MAX_SAMPLE_ROWS)]
    if len(sample) < 2 or len({len(cells) for cells in sample}) > 1 or len(sample[0]) > _MAX_COLUMNS:
        return None
    values = np.array([[_number_or_nan(cell) for cell in cells] for cells in sample])
    first = _guess_first_coordinate_column(values)
    coordinates = values[:, first : first + 3]
    width = values.shape[1] - first

    is_casa = bool(_CASA_COORDINATE_SYSTEM.search(text[:_MAX_COMMENT_CHARACTERS]))
    if width > 2 and (is_casa or earth.guess_are_ecef(coordinates)):
        names = ["x_m", "y_m", "z_m"]
    elif width in (2, 3) and _has_four_decimals(sample, first) and _has_four_decimals(sample, first + 1):
        names = _guess_names_of_angles(coordinates, unit)
    else:
        names = []
    if not names:
        return None
    return ["ignore"] * first + names + ["ignore"] * (width - len(names))


def _number_or_nan(cell: str) -> float:
    return float(cell) if _NUMBER.fullmatch(cell) else np.nan


def _has_four_decimals(sample: Sequence[Sequence[str]], column: int) -> bool:
    """Tell whether a column is as precise as an angle must be to place a station."""
    return bool(re.search(r"\.\d{4}", "".join(cells[column] for cells in sample)))


def _guess_first_coordinate_column(values: Floats) -> int:
    """Guess that the coordinates begin at the first column of fractions, after any names and numbers."""
    for position, column in enumerate(values.T):
        if np.isfinite(column).all() and (column % 1).any():
            return position
    return 0


def _guess_names_of_angles(coordinates: Floats, unit: str | None) -> list[str]:
    """Guess the headings of two angles and perhaps a height. Return none if the numbers are not angles."""
    angles = coordinates[:, :2]
    magnitudes = abs(angles).max(axis=0)
    is_small_spot = 0 < np.ptp(angles, axis=0).max() < _MAX_RELATIVE_SPREAD[unit] * magnitudes.max()
    if not (is_small_spot and 0.5 < magnitudes.min() <= 90 and magnitudes.max() <= 360):
        return []
    if magnitudes[0] > 90:
        names = ["lon", "lat"]
    elif magnitudes[1] > 90:
        names = ["lat", "lon"]
    else:
        names = ["x", "y"]
    if coordinates.shape[1] > 2 and np.isfinite(coordinates[:, 2]).all():
        names.append("height")
    return names
