"""Positions on the Earth, turned into east, north and up at their centre, on the WGS 84 ellipsoid."""

import re
from typing import NamedTuple

import numpy as np

from adsrepo import units
from adsrepo.errors import InputError
from adsrepo.io.tables.headings import COORDINATES
from adsrepo.io.tables.settings import Settings
from adsrepo.io.tables.table import QUANTITY, Column, Table
from adsrepo.vectors import Flags, Floats

_RADII = 6.33e6, 6.40e6
_FLAT = 1e-3
"""In metres. Heights that differ by less come from rounding, or the Earth's curve under a station."""
_PART = r"(\d+(?:\.\d*)?)"
_SEXAGESIMAL = re.compile(
    rf"([-+−NSEW]?) ?{_PART}(?:[°d: ] ?(?:{_PART}(?:['′m: ] ?(?:{_PART}[\"″s']*)?)?)?)? ?([NSEW]?)"
)


class Site(NamedTuple):
    latitude: float
    longitude: float
    height: float = 0.0

    @classmethod
    def amid(cls, centred: Floats) -> "Site":
        import pymap3d

        return cls(*map(float, pymap3d.ecef2geodetic(*centred.mean(axis=0))))

    def local(self, centred: Floats) -> Floats:
        import pymap3d

        return np.column_stack(pymap3d.ecef2enu(*centred.T, *self))

    def __str__(self) -> str:
        north, east = "NS"[self.latitude < 0], "EW"[self.longitude < 0]
        return f"{abs(self.latitude):.4f}° {north}, {abs(self.longitude):.4f}° {east}"


def centred(longitudes: Floats, latitudes: Floats, heights: Floats | float = 0.0) -> Floats:
    """From degrees and metres to rows of Earth-centred coordinates."""
    import pymap3d

    if not (abs(latitudes).max() <= 90 and abs(longitudes).max() <= 360):
        raise InputError("a latitude lies within 90°, and a longitude within 360°; are the two swapped?")
    return np.column_stack(pymap3d.geodetic2ecef(latitudes, longitudes, heights + 0 * latitudes))


def are_centred(rows: Floats) -> bool:
    """Not the eastings, northings and heights of a map, which may be as far from their origin."""
    radii, is_map = np.linalg.norm(rows, axis=1), (abs(rows[:, 2]) < 9e3) & (abs(rows[:, 0]) < 1e6)
    return bool(((_RADII[0] < radii) & (radii < _RADII[1]) & ~is_map).all())


def _degrees(table: Table, column: Column, on: Flags) -> Floats:
    found = [_SEXAGESIMAL.fullmatch(cell) if len(cell) < 100 else None for cell in column.cells]
    if not any(own and (own[3] or own[5] or own[1].isalpha()) for own in found):
        return table.scaled(column, {None: 1.0, "deg": 1.0, "rad": 180 / np.pi}, on)
    values = np.full(table.count, np.nan)
    for row, own in enumerate(found):
        if own:
            size = sum(float(part or 0) / 60**power for power, part in enumerate(own.groups()[1:4]))
            values[row] = -size if set(own[1] + own[5]) & set("-−SW") else size
        elif on[row]:
            raise table.fault(column, row, "is not an angle")
    return values


def _metres(table: Table, column: Column | None, settings: Settings, on: Flags) -> Floats:
    scales: dict[str | None, float] = {None: units.METRES.get(settings.unit or "m", np.nan)}
    return table.scaled(column, scales | dict(units.METRES.items()), on) if column else np.zeros(table.count)


def _rows(table: Table, settings: Settings, on: Flags) -> tuple[Floats, str] | None:
    """Earth-centred ones, and what they were; their columns are taken."""
    longitude, latitude, *axes = map(table.peek, ("longitude", "latitude", *COORDINATES))
    if longitude and latitude and not axes[0]:
        for role in ("longitude", "latitude", "z"):
            table.take(role)
        given = [
            *(_degrees(table, own, on) for own in (longitude, latitude)),
            _metres(table, axes[2], settings, on),
        ]
        rows, known = np.full((table.count, 3), np.nan), np.isfinite(np.sum(given, axis=0))
        rows[known] = centred(*(own[known] for own in given))
        return rows, "longitudes and latitudes" + ", all at one height," * (not axes[2])
    if (longitude or latitude) and not axes[0]:
        raise InputError(
            f"it has a {'longitude' if longitude else 'latitude'} alone; a place needs both angles"
        )
    cells = [own.cells[min(int(on.argmax()), len(own.cells) - 1)] for own in axes if own]
    if len(cells) < 3 or not any(
        re.search(r"\d{4}|[eE]", cell) for cell in cells if QUANTITY.fullmatch(cell)
    ):
        return None
    if any({*table.numbers(own, on).units} - {None, *units.METRES} for own in axes if own):
        return None
    rows = np.column_stack([_metres(table, own, settings, on) for own in axes])
    if not are_centred(rows[on]):
        return None
    table.columns = [own for own in table.columns if not any(own is axis for axis in axes)]
    return rows, "Earth-centred positions"


def localise(table: Table, settings: Settings, on: Flags) -> None:
    """Such a table gets columns x, y and z in their place."""
    if not (found := _rows(table, settings, on)):
        return
    site = Site.amid(found[0][on])
    rows = site.local(found[0])
    rows[:, 2] *= np.ptp(rows[on, 2]) > _FLAT
    for axis, values in zip(COORDINATES, rows.T / units.METRES.get(settings.unit or "m", 1), strict=True):
        unit = settings.unit if settings.unit in units.METRES else "m"
        table.columns.append(Column(axis, axis, unit, [f"{value:.7f}" for value in values]))
    table.note(f"Its {found[1]} were turned into east, north and up at {site}; broadside is the zenith.")
