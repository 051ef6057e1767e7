"""The polygons of a GeoJSON document, with their holes: on the Earth, or in a plane."""

import json
import re
from collections import Counter
from collections.abc import Iterator
from typing import Any

import numpy as np

from adsrepo import limits, units
from adsrepo.arrays.geometry import outlines
from adsrepo.errors import InputError
from adsrepo.io.item import unused

_MOST_ACROSS = 0.02
"""Of its distance from (0, 0): an outline in degrees is a small spot, far from there."""


def recognises(content: bytes) -> bool:
    kinds = rb'"type"\s*:\s*"(?:(?:Multi)?(?:Polygon|Point|LineString)|Feature|FeatureCollection)"'
    return bool(re.match(rb"\W*\{", content[:100]) and re.search(kinds, content))


def _objects(node: Any, depth: int = 0) -> Iterator[dict[str, Any]]:
    if isinstance(node, dict) and depth < limits.NESTING:
        yield node
        for key in ("features", "geometries", "geometry"):
            for inner in node[key] if isinstance(node.get(key), list) else [node.get(key)]:
                yield from _objects(inner, depth + 1)


def _unit(objects: list[dict[str, Any]], bounds: Any) -> str | None:
    """The standard has only degrees, but programs write any plane figure so."""
    for own in (*objects, *(one.get("properties") for one in objects)):
        if isinstance(own, dict) and (unit := units.length_unit(str(own.get("unit", own.get("units"))))):
            return unit
    if system := objects[0].get("crs"):
        if re.search("3857|900913", str(system)):
            raise InputError("Web Mercator stretches lengths; save it in longitude and latitude")
        return "deg" if re.search("CRS84|4326", str(system)) else "m"
    is_spot = np.ptp(bounds, axis=0).max() < _MOST_ACROSS * abs(bounds).max()
    return "deg" if is_spot and (abs(bounds) <= [360, 90]).all() else None


def read(text: str, notes: list[str]) -> tuple[Any, str | None]:
    """A geometry of Shapely's in the file's own numbers, and their unit if it is known."""
    import shapely

    try:
        objects = list(_objects(json.loads(text)))
        kinds = Counter(str(own.get("type")) for own in objects if "coordinates" in own)
        shapes = [
            shapely.geometry.shape(own) for own in objects if own.get("type") in ("Polygon", "MultiPolygon")
        ]
    except (
        ValueError,
        TypeError,
        LookupError,
        OverflowError,
        RecursionError,
        shapely.errors.ShapelyError,
    ) as error:
        raise InputError(f"it is not valid GeoJSON ({str(error)[:100]})") from None
    if not shapes or not abs(shapely.get_coordinates(shapes)).max(initial=0) < 1e12:
        raise InputError("it has no Polygon or MultiPolygon of finite corners")
    notes += [
        note.text for note in unused("kind of geometry", sorted(kinds.keys() - {"Polygon", "MultiPolygon"}))
    ]
    whole = shapely.union_all([outlines.checked(shapely.force_2d(own)).geometry for own in shapes])
    return whole, _unit(objects, np.reshape(whole.bounds, (2, 2)))
