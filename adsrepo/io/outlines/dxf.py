"""The loops of a DXF drawing. A loop inside another is a hole, and one inside that an island."""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np

from adsrepo.arrays.geometry import outlines
from adsrepo.errors import InputError
from adsrepo.io.formats import dxf
from adsrepo.io.item import unused
from adsrepo.vectors import Floats

_SAG = 1e-4
"""In wavelengths: how far a chord may lie from its curve. A slot twice as near to a loop is on it."""
_GAP = 1e-4
"""Of the drawing's size: ends that are closer than this meet."""
_MOST_POINTS = 2_000_000
_LAYERS = {"keep_out": "KEEP.?OUTS?", "keep": "KEEP", "outline": "(?:BOARD.?)?OUTLINE|APERTURE|EDGE.CUTS"}


def _arc(entity: Any, start: float, end: float, sag: float) -> list[Any]:
    """With its furthest points along x and y, so that the middle of its bounds is exact."""
    end = start + ((end - start) % 360 or 360)
    step = math.degrees(math.sqrt(8 * sag / max(abs(entity.dxf.radius), sag)))
    even = np.linspace(start, end, 2 + min(20_000, int((end - start) / min(step, 10))))
    return list(entity.vertices(np.union1d(even, np.arange(math.ceil(start / 90) * 90, end, 90))))


def _curves(entity: Any, sag: float) -> Iterator[list[Any]]:
    match entity.dxftype():
        case "LINE":
            yield [entity.dxf.start, entity.dxf.end]
        case "CIRCLE":
            yield _arc(entity, 0, 360, sag)
        case "ARC":
            yield _arc(entity, entity.dxf.start_angle % 360, entity.dxf.end_angle, sag)
        case "ELLIPSE" | "SPLINE":
            size = abs(entity.dxf.major_axis) if entity.dxftype() == "ELLIPSE" else 0
            for point in [] if size else [*entity.control_points, *entity.fit_points]:
                size = max(size, *map(abs, point))
            yield list(entity.flattening(max(sag, 1e-7 * size), 16))
        case "LWPOLYLINE" | "POLYLINE":
            for piece in entity.virtual_entities():
                yield from _curves(piece, sag)


def _chains(curves: list[Floats]) -> list[Any]:
    """Joined end to end."""
    import shapely
    from scipy.spatial import KDTree

    ends = np.vstack([curve[[0, -1]] for curve in curves])
    near = KDTree(ends).query_ball_point(ends, _GAP * np.ptp(np.vstack(curves), axis=0).max())
    for at, others in enumerate(near):
        ends[at] = ends[min(others)]
    for curve, pair in zip(curves, ends.reshape(-1, 2, 2), strict=True):
        curve[[0, -1]] = pair
    lines = {line.wkb: line for line in shapely.normalize([*map(shapely.LineString, curves)]) if line.length}
    rings = [line for line in lines.values() if line.is_closed]
    pieces = shapely.MultiLineString([line for line in lines.values() if not line.is_closed])
    return rings + list(shapely.get_parts(shapely.line_merge(pieces)))


def _region(curves: list[Floats], scale: float, notes: list[str], *, nests: bool) -> outlines.Region:
    import shapely

    loops, straight = [], 0
    for chain in _chains(curves):
        if chain.convex_hull.area <= _GAP * chain.length**2 and not chain.is_ring:
            straight += 1
        elif not chain.is_closed:
            where = " and ".join("({:.6g}, {:.6g})".format(*chain.coords[end]) for end in (0, -1))
            raise InputError(
                f"a loop is open between {where}; close it, or put the outline on a layer OUTLINE"
            )
        else:
            loops.append(outlines.checked(shapely.Polygon(chain.coords)).geometry)
    if not loops:
        raise InputError("it has no closed loop of lines, polylines, arcs, circles, ellipses or splines")
    notes += [f"Not used: {straight} of the drawing's lines, which close no loop."] * bool(straight)
    tree = shapely.STRtree(loops)
    if nests and (crossing := tree.query(loops, "overlaps")).size:
        x, y = loops[crossing[0, 0]].intersection(loops[crossing[1, 0]]).centroid.coords[0]
        raise InputError(f"two loops cross near ({x:.6g}, {y:.6g}); put the outline on a layer OUTLINE")
    depths, whole = np.bincount(tree.query(loops, "within")[0], minlength=len(loops)), shapely.Polygon()
    for depth in np.unique(depths):
        level = shapely.union_all([loops[at] for at in np.flatnonzero(depths == depth)])
        whole = whole.union(level) if depth % 2 else whole.difference(level)
    return outlines.Region(shapely.transform(whole, lambda points: points * scale), 2 * _SAG)


def regions(document: Any, scale: float, notes: list[str]) -> dict[str, outlines.Region]:
    """By role, at `scale` wavelengths to a unit. If no layer is named as the outline, all others are it."""
    curves, left, count = defaultdict[str, list[Floats]](list), Counter[str](), 0
    with dxf.reading():
        for layer, entity in dxf.entities(document):
            if dxf.SUBARRAY.fullmatch(layer):
                continue
            role = next((role for role, names in _LAYERS.items() if re.fullmatch(names, layer)), layer)
            found = [
                np.array([point.xyz[:2] for point in own]) for own in _curves(entity, _SAG / scale) if own
            ]
            curves[role] += found
            left[entity.dxftype()] += not found
            if (count := count + sum(map(len, found))) > _MOST_POINTS:
                raise InputError(f"its curves are past the limit of {_MOST_POINTS:,} points")
    if not all(abs(curve).max() < 1e12 for own in curves.values() for curve in own):
        raise InputError("its coordinates must be finite")
    others = [layer for layer, own in curves.items() if layer not in _LAYERS and own]
    notes += [note.text for note in unused("kind of entity", sorted(+left))]
    if curves["outline"]:
        notes += [note.text for note in unused("layer", others)]
    else:
        curves["outline"] = [curve for layer in others for curve in curves[layer]]
    if not any(curves[role] for role in _LAYERS):
        raise InputError("it has no lines, polylines, arcs, circles, ellipses or splines")
    return {
        role: _region(curves[role], scale, notes, nests=role == "outline") for role in _LAYERS if curves[role]
    }
