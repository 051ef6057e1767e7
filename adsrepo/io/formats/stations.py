"""A telescope's stations with no header: CASA's `.cfg`, Earth-centred lists, or longitudes and latitudes.

CASA's format fixes its columns. In any other list, only numbers that can be nothing but places on the Earth
are read as such, and the user is asked about the rest.
"""

import re
from collections.abc import Iterator, Sequence

import numpy as np

from adsrepo.errors import InputError
from adsrepo.io.contents import ParsedEntry, ReadingHints
from adsrepo.io.delimited.table import DelimitedText, read_delimited
from adsrepo.io.tables import earth, layout, rows
from adsrepo.io.tables.table import Column, Table
from adsrepo.naming import flag, option
from adsrepo.vectors import Floats

_NUMBER = re.compile(r"[-+−]?\d{1,9}(?:\.\d*)?(?:[eE][-+]?\d\d?)?")
_STATION_NUMBER = re.compile(r"\d{1,5}")
_CASA_COORDINATE_SYSTEM = re.compile(r"(?im)^\W*coordsys *=")
_PRECISE_NUMBER = re.compile(r"\d[.,]\d{4}|\d{7}[.,]\d")
"""An angle has four decimals at least if it places a station, and an Earth-centred position seven digits."""
_MAX_RELATIVE_SPREAD = {None: 0.05, "m": 1e-3}
"""Numbers may be degrees if they span less than this share of their size. The key is the user's unit."""
_MAX_SPREAD_DEG = 1.0
"""The user is asked about a list that is wider than this, which is about 100 km."""
_MAX_SAMPLE_CHARACTERS = 20_000


def recognises(text: str, hints: ReadingHints) -> bool:
    """Tell whether a text looks like a list of stations, and neither it nor the user says otherwise."""
    if not hints.accepts_positions or hints.columns or hints.read_as not in (None, "positions"):
        return False
    sample = text[:_MAX_SAMPLE_CHARACTERS].rpartition("\n")[0] if len(text) > _MAX_SAMPLE_CHARACTERS else text
    if hints.unit not in _MAX_RELATIVE_SPREAD:
        return False
    if not _PRECISE_NUMBER.search(sample) and not _CASA_COORDINATE_SYSTEM.search(sample):
        return False
    try:
        return bool(_column_names(_read_listing(sample, hints), hints.unit))
    except InputError:
        return False


def read(text: str, hints: ReadingHints) -> Iterator[ParsedEntry]:
    """Yield the layout of the stations, or raise an error if their columns can be read in two ways."""
    listing = _read_listing(text, hints)
    names = _column_names(listing, hints.unit)
    if not names:
        raise InputError(
            "its later rows do not have the same form as its first row; name its columns with "
            f"{option('columns')}"
        )
    if "x" in names:
        raise _ambiguity_error(names)
    columns = [
        Column.named(name, [row.cells[position] for row in listing.rows])
        for position, name in enumerate(names)
        if name != "ignore"
    ]
    table = Table(columns, lines=[row.line for row in listing.rows])
    rows.refuse_summary_row(*listing.rows[-1])
    rows.add_settings(table, listing.titles, hints)
    table.note(f"The columns were read as {', '.join(names)}; use {flag('columns')} to change that.")
    return layout.read_table(table, hints)


def _read_listing(text: str, hints: ReadingHints) -> DelimitedText:
    """Return the rows of a list. In CASA's format, a tab is white space like any other."""
    is_casa = hints.suffix == ".cfg" or _CASA_COORDINATE_SYSTEM.search(text[:_MAX_SAMPLE_CHARACTERS])
    return read_delimited(text.replace("\t", " ") if is_casa else text)


def _ambiguity_error(names: Sequence[str]) -> InputError:
    """Return an error that gives the headings for each way to read two columns that look like angles."""
    as_lengths = ",".join(names)
    as_angles = as_lengths.replace("x,y,z", "x,y,height").replace("x,y", "lon,lat")
    return InputError(
        "its columns have no header, and look like longitudes and latitudes; if they are, add "
        f"{option('columns', as_angles)} or {as_angles.replace('lon,lat', 'lat,lon')}, and if they are "
        f"lengths, add {option('columns', as_lengths)}"
    )


def _column_names(listing: DelimitedText, unit: str | None) -> list[str]:
    """Return a heading for each column, or none if the text is not a list of stations.

    The headings `x` and `y` stand for two numbers that may be angles, in either order, or lengths.
    """
    columns = list(zip(*(row.cells for row in listing.rows), strict=False))
    if len(listing.rows) < 2 or len(columns) < 2:
        return []
    width = max(len(row.cells) for row in listing.rows)
    is_casa = any(_CASA_COORDINATE_SYSTEM.match(title) for title in listing.titles)
    first = 0
    while first < len(columns) and _holds_labels(columns[first], may_be_numbers=not is_casa):
        first += 1
    coordinates = columns[first : first + 3]
    if len(coordinates) < 2:
        return []
    values = np.array([[_number_or_nan(cell) for cell in cells] for cells in coordinates]).T

    names = []
    if len(coordinates) == 3 and (is_casa or earth.are_on_surface(values)):
        names = ["x_m", "y_m", "z_m"]
    elif width - first <= 3 and width == len(columns) and not rows.states_unit(listing.titles):
        names = _names_of_angles(coordinates, values, unit)
    if not names:
        return []
    return ["ignore"] * first + names + ["ignore"] * (width - first - len(names))


def _holds_labels(cells: Sequence[str], *, may_be_numbers: bool) -> bool:
    """Tell whether a column only names the stations, or gives each a number of its own."""
    if not any(_NUMBER.fullmatch(cell) for cell in cells):
        return True
    return may_be_numbers and all(map(_STATION_NUMBER.fullmatch, cells)) and len(set(cells)) == len(cells)


def _number_or_nan(cell: str) -> float:
    return float(cell.replace("−", "-")) if _NUMBER.fullmatch(cell) else np.nan


def _names_of_angles(columns: Sequence[Sequence[str]], values: Floats, unit: str | None) -> list[str]:
    """Return the headings of two angles and any height, or none if the numbers cannot be a site's angles."""
    magnitudes = abs(values[:, :2]).max(axis=0)
    spread = np.ptp(values[:, :2], axis=0).max()
    is_small_spot = 0 < spread < _MAX_RELATIVE_SPREAD[unit] * magnitudes.max()
    is_in_range = 0.5 < magnitudes.min() <= 90 and magnitudes.max() <= 360
    are_precise = all(any(map(_PRECISE_NUMBER.search, cells)) for cells in columns[:2])
    if not (is_small_spot and is_in_range and are_precise):
        return []

    has_heights = len(columns) == 3 and np.isfinite(values[:, 2]).any()
    may_be_numbered = has_heights and (np.diff(values[:, 2]) == 1).all()
    # Only a longitude is over 90°.
    if unit or spread > _MAX_SPREAD_DEG or magnitudes.max() <= 90 or may_be_numbered:
        names = ["x", "y", "ignore" if may_be_numbered else "z"]
    elif magnitudes[0] > 90:
        names = ["lon", "lat", "height"]
    else:
        names = ["lat", "lon", "height"]
    return names if has_heights else names[:2]
