"""An aperture from a file: a drawing, a mask of 0 and 1, the corners of a polygon, or the places of slots."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from adsrepo import limits, units
from adsrepo.arrays.geometry import outlines
from adsrepo.errors import InputError
from adsrepo.io import encoding, pipeline, sources
from adsrepo.io.formats import dxf as formats_dxf
from adsrepo.io.item import Hints
from adsrepo.io.outlines import dxf, geojson
from adsrepo.io.tables import earth
from adsrepo.vectors import Flags, Floats

KINDS = ("polygon", "mask", "slots")
_LEAST_WAVELENGTHS = 0.5


@dataclass(frozen=True)
class Drawing:
    """A mask, points or a region."""

    mask: Flags | None = None
    """With a row for each x."""
    points: Floats | None = None
    """In wavelengths: corners or slots. Beside a region, the elements that are drawn in it."""
    region: outlines.Region | None = None
    notes: tuple[str, ...] = ()
    layers: Mapping[str, outlines.Region] = field(default_factory=dict)
    """A drawing's `outline`, `keep_out` and `keep`, as far as it has them."""
    site: earth.Site | None = None
    """Where its origin lies on the Earth."""


def _scale(unit: str, wave: units.Wave, metres: float = 1.0) -> float:
    """Wavelengths to so many of a unit."""
    if unit == "deg":
        raise InputError("deg: is for GeoJSON")
    if unit != units.WAVELENGTHS and not wave.metres:
        raise InputError("its lengths need --frequency, such as --frequency 10GHz")
    return metres * units.METRES[unit] / wave.metres if unit in units.METRES and wave.metres else 1.0


def _region(geometry: Any, scale: float) -> outlines.Region:
    import shapely

    return outlines.Region(shapely.transform(geometry, lambda points: points * scale))


def _of_dxf(content: bytes, unit: str | None, wave: units.Wave) -> Drawing:
    (document, metres), notes = formats_dxf.opened(content), list[str]()
    if not unit and not metres:
        raise InputError("it states no unit ($INSUNITS); put one before its name, as in mm:FILE")
    scale = _scale(unit, wave) if unit else _scale("m", wave, metres or 1)
    layers, elements = dxf.regions(document, scale, notes), formats_dxf.elements(document)
    points = scale * np.array([[row["x"], row["y"]] for row in elements]) if elements else None
    return Drawing(None, points, layers.get("outline") or next(iter(layers.values())), tuple(notes), layers)


def _of_geojson(text: str, unit: str | None, wave: units.Wave, site: earth.Site | None) -> Drawing:
    import shapely

    notes = list[str]()
    geometry, stated = geojson.read(text, notes)
    if (unit := unit or stated) == "deg":
        centre = site or earth.Site.amid(earth.centred(*np.reshape(geometry.bounds, (2, 2)).T))
        geometry = shapely.transform(geometry, lambda points: centre.local(earth.centred(*points.T))[:, :2])
        notes += [f"Its longitudes and latitudes were turned into east and north at {centre}."] * (not site)
        return Drawing(region=_region(geometry, _scale("m", wave)), notes=tuple(notes), site=centre)
    if not unit and np.ptp(shapely.get_coordinates(geometry), axis=0).max() < _LEAST_WAVELENGTHS:
        raise InputError(
            "its numbers are no place on the Earth, and too small for wavelengths; say m:FILE or deg:FILE"
        )
    notes += [
        "Its numbers are no place on the Earth, and were taken as wavelengths; m:FILE names a unit."
    ] * (not unit)
    return Drawing(region=_region(geometry, _scale(unit or units.WAVELENGTHS, wave)), notes=tuple(notes))


def _of_points(content: bytes, hints: Hints, wave: units.Wave) -> Drawing:
    reading = pipeline.read(content, hints)
    if len(reading.layouts) != 1 or reading.items or len(reading.layouts[0].parts) != 1:
        raise InputError("it must hold one list of points")
    saved = reading.layouts[0]
    points = np.asarray(saved.parts[0].positions)
    if np.ptp(points[:, 2]):
        raise InputError("its points differ in height, and an aperture is flat")
    notes = tuple(note for note in reading.notes if note.startswith("Not used") or "zenith" in note)
    return Drawing(points=points[:, :2] * _scale(saved.unit or units.WAVELENGTHS, wave), notes=notes)


def read(
    source: sources.Source,
    kind: str | None,
    unit: str | None,
    wave: units.Wave,
    site: earth.Site | None = None,
) -> Drawing:
    """`site` is that of the aperture, for what is kept or kept out."""
    hints = Hints(read_as="positions", unit=unit, any_layout=True, as_points=True)
    content = sources.load(source, limits.FILE_BYTES, hints)
    content = content if isinstance(content, bytes) else content.encode()
    with sources.named(source):
        if formats_dxf.recognises(content):
            return _of_dxf(content, unit, wave)
        if geojson.recognises(content):
            return _of_geojson(encoding.text_of(content), unit, wave, site)
        scale = _scale(unit or units.WAVELENGTHS, wave)
        if re.match(rb"\W*(?:MULTI)?POLYGON", content[:100]):
            return Drawing(region=_region(outlines.from_wkt(encoding.text_of(content)).geometry, scale))
        found = _mask(content, is_sure=bool(kind)) if kind in (None, "mask") and not unit else None
        return found or _of_points(content, hints, wave)


def _mask(content: bytes, *, is_sure: bool) -> Drawing | None:
    try:
        reading = pipeline.read(content, Hints(read_as="bits" if is_sure else None))
    except InputError:
        if is_sure:
            raise
        return None
    item = reading.items[0]
    if len(reading.items) > 1 or (item.saved and item.saved.parts[0].positions is not None):
        return None
    shape = item.subset.shape
    return Drawing(mask=item.subset.mask.reshape(shape.p, shape.q), notes=tuple(reading.notes))
