"""Read the polygons of a GeoJSON document, with their holes. They may lie on the Earth or in a plane."""

import json
import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from adsrepo import limits, units
from adsrepo.arrays.geometry import outlines
from adsrepo.errors import InputError
from adsrepo.io.contents import note_unused

_POLYGON_TYPES = ("Polygon", "MultiPolygon")
_TYPE_MEMBER = rb'"type"\s*:\s*"(?:(?:Multi)?(?:Polygon|Point|LineString)|Feature|FeatureCollection)"'
_MAX_RELATIVE_EXTENT = 0.02
"""An outline in degrees is smaller than this fraction of its distance from (0, 0)."""


def recognises(content: bytes) -> bool:
    """Tell whether the content is a JSON object with one of GeoJSON's types in it."""
    return bool(re.match(rb"\W*\{", content[:100]) and re.search(_TYPE_MEMBER, content))


def read(text: str, notes: list[str]) -> tuple[Any, str | None]:
    """Return the union of a document's polygons in its own numbers, and their unit if that can be told.

    The union is a geometry of Shapely's, and the unit `deg` stands for longitude and latitude. The types of
    geometry that are not used are added to `notes`.
    """
    import shapely

    library_errors = (ValueError, TypeError, LookupError, OverflowError, RecursionError)
    try:
        objects = list(_walk(json.loads(text)))
        polygons = [shapely.geometry.shape(node) for node in objects if node.get("type") in _POLYGON_TYPES]
    except (*library_errors, shapely.errors.ShapelyError) as error:
        raise InputError(f"it is not valid GeoJSON ({str(error)[:100]})") from None
    if not polygons or not abs(shapely.get_coordinates(polygons)).max(initial=0) < 1e12:
        raise InputError("it has no Polygon or MultiPolygon of finite corners")

    types = {str(node.get("type")) for node in objects if "coordinates" in node}
    notes.extend(
        note.text for note in note_unused("kind of geometry", sorted(types.difference(_POLYGON_TYPES)))
    )
    union = shapely.union_all(
        [outlines.check_polygon(shapely.force_2d(polygon)).geometry for polygon in polygons]
    )

    # The standard allows only degrees, but programs write any plane figure as GeoJSON.
    if unit := _stated_unit(objects):
        return union, unit
    if crs := objects[0].get("crs"):
        return union, _guess_unit_from_crs(str(crs))
    return union, _guess_unit_from_bounds(union.bounds)


def _walk(node: Any, depth: int = 0) -> Iterator[dict[str, Any]]:
    """Yield a GeoJSON object, and all the features and geometries within it."""
    if not isinstance(node, dict) or depth >= limits.NESTING:
        return
    yield node
    for key in ("features", "geometries", "geometry"):
        member = node.get(key)
        children = member if isinstance(member, list) else [member]
        for child in children:
            yield from _walk(child, depth + 1)


def _stated_unit(objects: list[dict[str, Any]]) -> str | None:
    """Return the first unit of length that a key `unit` or `units` gives, in an object or its properties."""
    properties = [node.get("properties") for node in objects]
    for node in [*objects, *properties]:
        if isinstance(node, dict):
            unit = units.length_unit(str(node.get("unit", node.get("units"))))
            if unit:
                return unit
    return None


def _guess_unit_from_crs(crs: str) -> str:
    """Guess that WGS 84 is in degrees, and that any other coordinate system is in metres."""
    if re.search("3857|900913", crs):
        raise InputError("Web Mercator stretches lengths; save it in longitude and latitude")
    return "deg" if re.search("CRS84|4326", crs) else "m"


def _guess_unit_from_bounds(bounds: tuple[float, float, float, float]) -> str | None:
    """Guess that an outline is in degrees if it is small, far from the origin, and within their range."""
    corners = np.reshape(bounds, (2, 2))
    is_small = np.ptp(corners, axis=0).max() < _MAX_RELATIVE_EXTENT * abs(corners).max()
    is_in_range = (abs(corners) <= [360, 90]).all()
    return "deg" if is_small and is_in_range else None
