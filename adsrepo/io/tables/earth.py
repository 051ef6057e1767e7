"""Turn positions on the Earth into east, north and up at their centre, on the WGS 84 ellipsoid.

A table may give longitudes and latitudes, or Earth-centred, Earth-fixed (ECEF) coordinates.
"""

import re
from typing import NamedTuple, Self

import numpy as np

from adsrepo import units
from adsrepo.errors import InputError
from adsrepo.io.tables.headings import COORDINATES
from adsrepo.io.tables.settings import Settings
from adsrepo.io.tables.table import MAX_CELL_LENGTH, QUANTITY, Column, Table
from adsrepo.vectors import Flags, Floats

_MIN_EARTH_RADIUS_M = 6.33e6
_MAX_EARTH_RADIUS_M = 6.40e6
_MAX_MAP_HEIGHT_M = 9e3
_MAX_MAP_EASTING_M = 1e6
_FLATNESS_M = 1e-3
"""Heights that differ by less than this come from rounding, or from the Earth's curve under a station."""

_DEGREES_PER_UNIT = {None: 1.0, "deg": 1.0, "rad": 180 / np.pi}
_SEXAGESIMAL = re.compile(
    r"(?P<prefix>[-+−NSEW]?) ?(?P<degrees>\d+(?:\.\d*)?)"
    r"(?:[°d: ] ?(?:(?P<minutes>\d+(?:\.\d*)?)"
    r"(?:['′m: ] ?(?:(?P<seconds>\d+(?:\.\d*)?)[\"″s']*)?)?)?)?"
    r" ?(?P<suffix>[NSEW]?)"
)
"""An angle such as 52°54'32"N, -6:52:10.8 or W 6.87."""


class Site(NamedTuple):
    """The origin of a local frame, in degrees and in metres above the ellipsoid."""

    latitude: float
    longitude: float
    height: float = 0.0

    @classmethod
    def at_centre_of(cls, ecef: Floats) -> Self:
        """Return the site at the mean of some rows of ECEF coordinates."""
        import pymap3d

        latitude, longitude, height = pymap3d.ecef2geodetic(*ecef.mean(axis=0))
        return cls(float(latitude), float(longitude), float(height))

    def ecef_to_enu(self, ecef: Floats) -> Floats:
        """Convert rows of ECEF coordinates to metres east, north and up from this site."""
        import pymap3d

        return np.column_stack(pymap3d.ecef2enu(*ecef.T, self.latitude, self.longitude, self.height))

    def __str__(self) -> str:
        north_or_south = "S" if self.latitude < 0 else "N"
        east_or_west = "W" if self.longitude < 0 else "E"
        return f"{abs(self.latitude):.4f}° {north_or_south}, {abs(self.longitude):.4f}° {east_or_west}"


def geodetic_to_ecef(longitudes: Floats, latitudes: Floats, heights: Floats | float = 0.0) -> Floats:
    """Convert angles in degrees and heights in metres to rows of ECEF coordinates."""
    import pymap3d

    if not (abs(latitudes).max() <= 90 and abs(longitudes).max() <= 360):
        raise InputError("a latitude lies within 90°, and a longitude within 360°; are the two swapped?")
    return np.column_stack(pymap3d.geodetic2ecef(latitudes, longitudes, np.full(len(latitudes), heights)))


def guess_are_ecef(positions: Floats) -> bool:
    """Guess whether rows (x, y, z) in metres are ECEF coordinates, from their distance to the origin.

    The eastings, northings and heights of a map may be as far from their origin, and do not count.
    """
    radii = np.linalg.norm(positions, axis=1)
    is_on_surface = (radii > _MIN_EARTH_RADIUS_M) & (radii < _MAX_EARTH_RADIUS_M)
    is_on_map = (abs(positions[:, 2]) < _MAX_MAP_HEIGHT_M) & (abs(positions[:, 0]) < _MAX_MAP_EASTING_M)
    return bool((is_on_surface & ~is_on_map).all())


def localise(table: Table, settings: Settings, is_on: Flags) -> None:
    """If a table has positions on the Earth, replace their columns by x, y and z for east, north and up."""
    ecef: Floats | None
    if not table.peek("x") and (table.peek("longitude") or table.peek("latitude")):
        description = "longitudes and latitudes"
        if not table.peek("z"):
            description += ", all at one height,"
        ecef = _take_geodetic_columns(table, settings, is_on)
    else:
        description = "Earth-centred positions"
        ecef = _guess_and_take_ecef_columns(table, settings, is_on)
    if ecef is None:
        return

    site = Site.at_centre_of(ecef[is_on])
    positions = site.ecef_to_enu(ecef)
    if np.ptp(positions[is_on, 2]) <= _FLATNESS_M:
        positions[:, 2] *= 0  # a row that has no position keeps its NaN
    unit = settings.unit if settings.unit and settings.unit in units.METRES else "m"
    for axis, values in zip(COORDINATES, positions.T / units.METRES[unit], strict=True):
        table.columns.append(Column(axis, axis, unit, [f"{value:.7f}" for value in values]))
    table.note(
        f"Its {description} were turned into east, north and up at {site}; broadside is the zenith.",
        holds_for_outline=True,
    )


def _take_geodetic_columns(table: Table, settings: Settings, is_on: Flags) -> Floats:
    """Take the longitudes, latitudes and any heights, and return ECEF rows, with NaN where one is missing."""
    longitude_column = table.take("longitude")
    latitude_column = table.take("latitude")
    height_column = table.take("z")
    if not longitude_column or not latitude_column:
        angle = "longitude" if longitude_column else "latitude"
        raise InputError(f"it has a {angle} alone; a place needs both angles")
    longitudes = _read_degrees(table, longitude_column, is_on)
    latitudes = _read_degrees(table, latitude_column, is_on)
    heights = (
        _read_metres(table, height_column, settings, is_on) if height_column else np.zeros(table.row_count)
    )

    is_known = np.isfinite(longitudes + latitudes + heights)
    ecef = np.full((table.row_count, 3), np.nan)
    ecef[is_known] = geodetic_to_ecef(longitudes[is_known], latitudes[is_known], heights[is_known])
    return ecef


def _guess_and_take_ecef_columns(table: Table, settings: Settings, is_on: Flags) -> Floats | None:
    """Take x, y and z and return their rows in metres, but only if they look like ECEF coordinates."""
    columns = [column for column in map(table.peek, COORDINATES) if column]
    if len(columns) < 3:
        return None
    # One row shows that most tables have no large number, without the cost of reading them twice.
    first_row = int(is_on.argmax())
    cells = [column.cells[min(first_row, len(column.cells) - 1)] for column in columns]
    if not any(QUANTITY.fullmatch(cell) and re.search(r"\d{4}|[eE]", cell) for cell in cells):
        return None
    for column in columns:
        if not set(table.numbers(column, is_on).units) <= {None, *units.METRES}:
            return None
    positions = np.column_stack([_read_metres(table, column, settings, is_on) for column in columns])
    if not guess_are_ecef(positions[is_on]):
        return None
    for column in columns:
        table.remove(column)
    return positions


def _has_minutes_or_hemisphere(angle: re.Match[str]) -> bool:
    return bool(angle["minutes"] or angle["suffix"] or angle["prefix"].isalpha())


def _sexagesimal_degrees(angle: re.Match[str]) -> float:
    parts = [float(angle[name] or 0) for name in ("degrees", "minutes", "seconds")]
    degrees = sum(part / 60**power for power, part in enumerate(parts))
    is_negative = angle["prefix"] in ("-", "−", "S", "W") or angle["suffix"] in ("S", "W")
    return -degrees if is_negative else degrees


def _read_degrees(table: Table, column: Column, is_on: Flags) -> Floats:
    """Read angles that are plain numbers, or degrees, minutes and seconds. A row that is off may be NaN."""
    angles = [_SEXAGESIMAL.fullmatch(cell) if len(cell) < MAX_CELL_LENGTH else None for cell in column.cells]
    if not any(angle and _has_minutes_or_hemisphere(angle) for angle in angles):
        return table.scaled(column, _DEGREES_PER_UNIT, is_on)
    degrees = np.full(table.row_count, np.nan)
    for row, angle in enumerate(angles):
        if angle:
            degrees[row] = _sexagesimal_degrees(angle)
        elif is_on[row]:
            raise table.cell_error(column, row, "is not an angle")
    return degrees


def _read_metres(table: Table, column: Column, settings: Settings, is_on: Flags) -> Floats:
    """Read lengths in metres. One with no unit is in the table's unit, and NaN if that is wavelengths."""
    scales: dict[str | None, float] = {None: units.METRES.get(settings.unit or "m", np.nan)}
    scales.update(units.METRES.items())
    return table.scaled(column, scales, is_on)
