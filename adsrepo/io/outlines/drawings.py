"""Read a file as an aperture, or as a region that is kept or kept out.

The file may be a DXF drawing, GeoJSON, WKT, a mask of 0 and 1, or a list of points. The points are either
the corners of a polygon or the slots themselves. A prefix to the file's name can say which, as in
`slots:FILE`, and another can give the unit, as in `mm:FILE`.
"""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from adsrepo import limits, units
from adsrepo.arrays.geometry import outlines
from adsrepo.arrays.geometry.aperture import Aperture
from adsrepo.arrays.geometry.lattice import Lattice
from adsrepo.attachments import Attachment
from adsrepo.errors import InputError, excerpt
from adsrepo.files import is_file
from adsrepo.io import encoding, pipeline, sources
from adsrepo.io.contents import ReadingHints
from adsrepo.io.outlines import dxf, geojson
from adsrepo.io.solvers import dxf as dxf_format
from adsrepo.io.tables import earth
from adsrepo.naming import option
from adsrepo.vectors import Flags, Floats

_KINDS = ("polygon", "mask", "slots")
_EXAMPLES = "circle:25, ellipse:30x20, ring:25,10, hexagon:10, rectangle:12x8 or a file"
_MIN_EXTENT_WAVELENGTHS = 0.5
_MAX_SLOT_SPACING = 2.0
"""Points of a lattice that are more wavelengths apart than this are taken for the corners of a polygon."""


@dataclass(frozen=True)
class Drawing:
    """What a file of an outline holds: a mask, points or a region. Lengths are in wavelengths."""

    mask: Flags | None = None
    """The usable slots, with a row for each x."""
    points: Floats | None = None
    """Corners or slots. If there is also a region, these are the elements that are drawn in it."""
    region: outlines.ShapelyOutline | None = None
    notes: tuple[str, ...] = ()
    layers: Mapping[str, outlines.ShapelyOutline] = field(default_factory=dict)
    """Those of the regions `outline`, `keep_out` and `keep` that a DXF drawing has."""
    site: earth.Site | None = None
    """Where the origin lies on the Earth."""


def read(
    given: Any, name: str, wave: units.Wave, site: earth.Site | None = None
) -> tuple[str | None, Drawing]:
    """Read the file of an outline.

    Args:
        given: The file's name with any prefixes, or the content itself.
        name: What an error calls the option.
        wave: The wavelength, which converts lengths.
        site: Where the aperture lies on the Earth, if this is a region within it.

    Returns:
        The kind that a prefix names (`polygon`, `mask` or `slots`) or None, and what the file holds.
    """
    source, kind, unit = _split_prefixes(given, name)
    content = sources.load(source, limits.FILE_BYTES, ReadingHints())
    if isinstance(content, str):
        content = content.encode()
    with sources.naming_errors(source):
        if dxf_format.recognises(content):
            return kind, _read_dxf(content, unit, wave)
        if geojson.recognises(content):
            return kind, _read_geojson(encoding.text_of(content), unit, wave, site)
        scale = _wavelengths_per(unit or units.WAVELENGTHS, wave)
        if re.match(rb"\W*(?:MULTI)?POLYGON", content[:100]):
            polygon = outlines.from_wkt(encoding.text_of(content))
            return kind, Drawing(region=_scaled_region(polygon.geometry, scale))

    # The rest goes through the reader of sets and layouts, which names the file in its own errors.
    file = Attachment(sources.name_of(source), content)
    drawing = None
    if kind == "mask" and not unit:
        drawing = _mask_of(pipeline.read(file, ReadingHints(read_as="bits")))
    elif kind is None and not unit:
        drawing = _guess_mask(file)
    return kind, drawing or _read_points(file, unit, wave)


def _split_prefixes(given: Any, name: str) -> tuple[sources.Source, str | None, str | None]:
    """Return the source, the kind and the unit of a text such as `slots:mm:FILE`."""
    source = given
    kind = None
    unit = None
    while isinstance(source, str) and not is_file(source):
        prefix, colon, rest = source.partition(":")
        if colon and not kind and prefix in _KINDS:
            kind = prefix
        elif colon and not unit and (prefix == "deg" or units.length_unit(prefix)):
            unit = "deg" if prefix == "deg" else units.length_unit(prefix)
        elif re.search(r"[\[\n(]", source):  # it is the content itself
            break
        else:
            raise InputError(f"{name} {excerpt(given)} is no outline and no file; write {_EXAMPLES}")
        source = rest
    return source, kind, unit


def _wavelengths_per(unit: str, wave: units.Wave, count: float = 1.0) -> float:
    """Return the number of wavelengths in `count` of a unit."""
    if unit == "deg":
        raise InputError("deg: is for GeoJSON")
    if unit == units.WAVELENGTHS:
        return 1.0
    if not wave.metres:
        raise InputError(f"its lengths need {option('frequency')}, such as {option('frequency', '10GHz')}")
    return count * units.METRES[unit] / wave.metres


def _scaled_region(geometry: Any, scale: float) -> outlines.ShapelyOutline:
    import shapely

    return outlines.ShapelyOutline(shapely.transform(geometry, lambda points: points * scale))


def _read_dxf(content: bytes, unit: str | None, wave: units.Wave) -> Drawing:
    """Read a DXF drawing. A unit that the user gives overrides the drawing's."""
    document, metres_per_unit = dxf_format.open_drawing(content)
    if unit:
        scale = _wavelengths_per(unit, wave)
    elif metres_per_unit:
        scale = _wavelengths_per("m", wave, metres_per_unit)
    else:
        raise InputError("it states no unit ($INSUNITS); put one before its name, as in mm:FILE")
    notes: list[str] = []
    layers = dxf.read_regions(document, scale, notes)
    elements = dxf_format.read_elements(document)
    points = scale * np.array([[element["x"], element["y"]] for element in elements]) if elements else None
    region = layers.get("outline") or next(iter(layers.values()))
    return Drawing(points=points, region=region, notes=tuple(notes), layers=layers)


def _read_geojson(text: str, unit: str | None, wave: units.Wave, site: earth.Site | None) -> Drawing:
    """Read GeoJSON. Degrees become east and north of `site`, or else of the outline's own centre."""
    import shapely

    notes: list[str] = []
    geometry, unit_of_file = geojson.read(text, notes)
    unit = unit or unit_of_file or _guess_wavelengths(geometry, notes)
    if unit != "deg":
        return Drawing(region=_scaled_region(geometry, _wavelengths_per(unit, wave)), notes=tuple(notes))

    longitudes, latitudes = np.reshape(geometry.bounds, (2, 2)).T
    centre = site or earth.Site.at_centre_of(earth.geodetic_to_ecef(longitudes, latitudes))
    if not site:
        notes.append(f"Its longitudes and latitudes were turned into east and north at {centre}.")
    in_metres = shapely.transform(
        geometry, lambda points: centre.ecef_to_enu(earth.geodetic_to_ecef(*points.T))[:, :2]
    )
    region = _scaled_region(in_metres, _wavelengths_per("m", wave))
    return Drawing(region=region, notes=tuple(notes), site=centre)


def _guess_wavelengths(geometry: Any, notes: list[str]) -> str:
    """Guess that the unit of a geometry which has none is the wavelength, unless it is too small for that."""
    import shapely

    if np.ptp(shapely.get_coordinates(geometry), axis=0).max() < _MIN_EXTENT_WAVELENGTHS:
        raise InputError(
            "its numbers are no place on the Earth, and too small for wavelengths; say m:FILE or deg:FILE"
        )
    notes.append("Its numbers are no place on the Earth, and were taken as wavelengths; m:FILE names a unit.")
    return units.WAVELENGTHS


def _mask_of(reading: pipeline.Reading) -> Drawing | None:
    """Return the mask that was read, or None if the file holds several sets, or positions."""
    item = reading.sets[0]
    has_positions = item.layout is not None and item.layout.subarrays[0].positions is not None
    if len(reading.sets) > 1 or has_positions:
        return None
    shape = item.subset.shape
    return Drawing(mask=item.subset.mask.reshape(shape.p, shape.q), notes=tuple(reading.notes))


def _guess_mask(file: Attachment) -> Drawing | None:
    """Guess that a file is a mask if it can be read as one set, with no help from options."""
    try:
        reading = pipeline.read(file, ReadingHints())
    except InputError:
        return None
    return _mask_of(reading)


def _read_points(file: Attachment, unit: str | None, wave: units.Wave) -> Drawing:
    """Read a list of corners or slots. Numbers with no unit are taken as wavelengths."""
    reading = pipeline.read(
        file, ReadingHints(read_as="positions", unit=unit, accepts_positions=True, is_outline=True)
    )
    with sources.naming_errors(file):
        if len(reading.layouts) != 1 or reading.sets or len(reading.layouts[0].subarrays) != 1:
            raise InputError("it must hold one list of points")
        layout = reading.layouts[0]
        points = np.asarray(layout.subarrays[0].positions)
        if np.ptp(points[:, 2]):
            raise InputError("its points differ in height, and an aperture is flat")
        scale = _wavelengths_per(layout.unit or units.WAVELENGTHS, wave)
    return Drawing(points=points[:, :2] * scale, notes=tuple(reading.notes_for_outline))


def _guess_step(coordinates: Floats) -> float:
    """Guess a lattice's step along one axis from rounded coordinates. Return 0 if they are all the same."""
    gaps = np.diff(np.unique(coordinates.round(9)))
    gaps = gaps[gaps >= limits.SPACING[0]]
    if not len(gaps):
        return 0.0
    rough_step = float(gaps[gaps < 1.2 * gaps.min()].mean())
    span = float(np.ptp(coordinates))
    return span / max(1, round(span / rough_step))


def _guess_lattices(points: Floats) -> list[Lattice]:
    """Return the triangular and the rectangular lattice that the points may lie on."""
    step_x = _guess_step(points[:, 0])
    step_y = _guess_step(points[:, 1])
    if not step_x:
        return []
    return [Lattice.triangular(2 * step_x), Lattice.rectangular(step_x, step_y or step_x)]


def _guess_points_are_slots(points: Floats, aperture: Aperture, lattice: Lattice) -> bool:
    """Guess that points are slots if they fill much of a fine lattice, and do not close as corners do."""
    min_fill = 1 / 8 if lattice.is_staggered else 1 / 4
    is_dense = aperture.count > max(8, aperture.shape.n * min_fill)
    is_closed = np.allclose(points[0], points[-1])
    return is_dense and not is_closed and max(lattice.spacing) <= _MAX_SLOT_SPACING


def as_slots(points: Floats, stated: Lattice | None, kind: str | None, *, is_sure: bool) -> Aperture | None:
    """Return the aperture whose slots are the points, or None if they seem to be the corners of a polygon.

    Args:
        points: Rows of x and y, in wavelengths.
        stated: The lattice, if the user gave its spacing.
        kind: The kind of lattice, if the user gave that.
        is_sure: Whether the user said that the points are slots.
    """
    lattices = [stated] if stated else _guess_lattices(points)
    for lattice in lattices:
        if kind not in (None, lattice.kind):
            continue
        aperture = outlines.aperture_from_positions(points, lattice)
        if aperture and (is_sure or _guess_points_are_slots(points, aperture, lattice)):
            return aperture
    if is_sure:
        raise InputError(
            f"the slots of {option('aperture')} are not on a square or triangular lattice with rows along x"
        )
    return None


def mask_at_slots(mask: Flags, aperture: Aperture) -> Flags:
    """Return the value of a mask at each usable slot of the aperture."""
    if aperture.lattice.is_staggered:
        mask = outlines.stagger_mask(mask)
    if mask.shape != (aperture.shape.p, aperture.shape.q):
        raise InputError(
            f"a mask for {option('keep')} or {option('keep_out')} must have the aperture's "
            f"{aperture.shape} slots"
        )
    return np.asarray(mask.ravel()[aperture.mask])


def region_of(drawing: Drawing, kind: str | None, role: str, aperture: Aperture) -> outlines.ShapelyOutline:
    """Return the region that a drawing gives for `keep` or `keep_out`: that layer, or else all of it."""
    region = drawing.layers.get(role, drawing.region)
    if region:
        return region
    points = np.asarray(drawing.points)
    if kind == "slots":
        return outlines.around_points(points, min(aperture.spacing) / 10)
    return outlines.polygon(points)
