"""Read the regions that the loops of a DXF drawing enclose.

Each curve is flattened into points, and the curves are joined end to end. A loop inside another is a hole,
and a loop inside a hole is an island.
"""

import math
import re
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np

from adsrepo.arrays.geometry import outlines
from adsrepo.errors import InputError
from adsrepo.io.contents import note_unused
from adsrepo.io.solvers import dxf
from adsrepo.vectors import Floats

_SAGITTA = 1e-4
"""How far a chord may lie from its curve, in wavelengths. A slot within twice that of a loop is on it."""
_JOIN_TOLERANCE = 1e-4
"""Ends meet if they are closer than this fraction of the drawing's size."""
_MAX_POINTS = 2_000_000
_MAX_POINTS_OF_ARC = 20_000
_MAX_STEP_DEG = 10
_LAYERS_BY_ROLE = {
    "keep_out": "KEEP.?OUTS?",
    "keep": "KEEP",
    "outline": "(?:BOARD.?)?OUTLINE|APERTURE|EDGE.CUTS",
}


def read_regions(document: Any, scale: float, notes: list[str]) -> dict[str, outlines.ShapelyOutline]:
    """Return those of the regions `keep_out`, `keep` and `outline` that an ezdxf document has.

    `scale` is the number of wavelengths in the drawing's unit. What is not used is added to `notes`.
    """
    curves = _curves_by_layer(document, _SAGITTA / scale, notes)
    other_layers = [layer for layer in curves if layer not in _LAYERS_BY_ROLE and curves[layer]]
    if curves["outline"]:
        notes.extend(note.text for note in note_unused("layer", other_layers))
    else:
        curves["outline"] = _guess_outline(curves, other_layers)
    roles = [role for role in _LAYERS_BY_ROLE if curves[role]]
    if not roles:
        raise InputError("it has no lines, polylines, arcs, circles, ellipses or splines")
    return {role: _enclosed_region(curves[role], scale, notes, may_cross=role != "outline") for role in roles}


def _guess_outline(curves: dict[str, list[Floats]], other_layers: list[str]) -> list[Floats]:
    """Guess that all the layers with no role are the outline, since no layer is named as that."""
    return [curve for layer in other_layers for curve in curves[layer]]


def _role_or_name(layer: str) -> str:
    for role, names in _LAYERS_BY_ROLE.items():
        if re.fullmatch(names, layer):
            return role
    return layer


def _curves_by_layer(document: Any, sagitta: float, notes: list[str]) -> defaultdict[str, list[Floats]]:
    """Return each layer's curves as rows of x and y. The key is the layer's role, if it has one."""
    curves: defaultdict[str, list[Floats]] = defaultdict(list)
    unused_types = set()
    point_count = 0
    with dxf.reporting_damage():
        for layer, entity in dxf.drawn_entities(document):
            if dxf.SUBARRAY_LAYER.fullmatch(layer):
                continue
            entity_curves = [
                np.array([vertex.xyz[:2] for vertex in vertices])
                for vertices in _flatten(entity, sagitta)
                if vertices
            ]
            curves[_role_or_name(layer)] += entity_curves
            if not entity_curves:
                unused_types.add(entity.dxftype())
            point_count += sum(len(curve) for curve in entity_curves)
            if point_count > _MAX_POINTS:
                raise InputError(f"its curves are past the limit of {_MAX_POINTS:,} points")
    if not all(abs(curve).max() < 1e12 for layer_curves in curves.values() for curve in layer_curves):
        raise InputError("its coordinates must be finite")
    notes.extend(note.text for note in note_unused("kind of entity", sorted(unused_types)))
    return curves


def _flatten(entity: Any, sagitta: float) -> Iterator[list[Any]]:
    """Yield the vertices of each curve of an entity. An entity such as a text has none."""
    match entity.dxftype():
        case "LINE":
            yield [entity.dxf.start, entity.dxf.end]
        case "CIRCLE":
            yield _flatten_arc(entity, 0, 360, sagitta)
        case "ARC":
            yield _flatten_arc(entity, entity.dxf.start_angle % 360, entity.dxf.end_angle, sagitta)
        case "ELLIPSE":
            yield _flatten_smooth_curve(entity, abs(entity.dxf.major_axis), sagitta)
        case "SPLINE":
            points = [*entity.control_points, *entity.fit_points]
            size = max([0, *(abs(coordinate) for point in points for coordinate in point)])
            yield _flatten_smooth_curve(entity, size, sagitta)
        case "LWPOLYLINE" | "POLYLINE":
            for segment in entity.virtual_entities():
                yield from _flatten(segment, sagitta)


def _flatten_smooth_curve(entity: Any, size: float, sagitta: float) -> list[Any]:
    """Return the vertices of an ellipse or a spline. A very large one gets a coarser tolerance."""
    return list(entity.flattening(max(sagitta, 1e-7 * size), 16))


def _flatten_arc(entity: Any, start_deg: float, end_deg: float, sagitta: float) -> list[Any]:
    """Return the vertices of an arc, with its extremes in x and y, so that its bounding box is exact."""
    end_deg = start_deg + ((end_deg - start_deg) % 360 or 360)
    radius = max(abs(entity.dxf.radius), sagitta)
    step_deg = min(math.degrees(math.sqrt(8 * sagitta / radius)), _MAX_STEP_DEG)
    count = 2 + min(_MAX_POINTS_OF_ARC, int((end_deg - start_deg) / step_deg))
    extremes = np.arange(math.ceil(start_deg / 90) * 90, end_deg, 90)
    return list(entity.vertices(np.union1d(np.linspace(start_deg, end_deg, count), extremes)))


def _snap_ends(curves: list[Floats]) -> None:
    """Move the ends of curves that nearly meet onto the same point."""
    from scipy.spatial import KDTree

    ends = np.vstack([curve[[0, -1]] for curve in curves])
    tolerance = _JOIN_TOLERANCE * np.ptp(np.vstack(curves), axis=0).max()
    for index, neighbours in enumerate(KDTree(ends).query_ball_point(ends, tolerance)):
        ends[index] = ends[min(neighbours)]
    for curve, curve_ends in zip(curves, ends.reshape(-1, 2, 2), strict=True):
        curve[[0, -1]] = curve_ends


def _join_curves(curves: list[Floats]) -> list[Any]:
    """Return the line strings that the curves make end to end. A curve that is drawn twice counts once."""
    import shapely

    _snap_ends(curves)
    lines = shapely.normalize([shapely.LineString(curve) for curve in curves])
    distinct = {line.wkb: line for line in lines if line.length}.values()
    rings = [line for line in distinct if line.is_closed]
    open_lines = shapely.MultiLineString([line for line in distinct if not line.is_closed])
    return rings + list(shapely.get_parts(shapely.line_merge(open_lines)))


def _guess_is_construction_line(chain: Any) -> bool:
    """Guess that a chain of curves which is straight is an axis or a dimension, and not an open loop."""
    return bool(chain.convex_hull.area <= _JOIN_TOLERANCE * chain.length**2 and not chain.is_ring)


def _closed_loops(curves: list[Floats], notes: list[str]) -> list[Any]:
    """Return a polygon for each loop that the curves make."""
    import shapely

    loops = []
    unused_count = 0
    for chain in _join_curves(curves):
        if _guess_is_construction_line(chain):
            unused_count += 1
        elif chain.is_closed:
            loops.append(outlines.check_polygon(shapely.Polygon(chain.coords)).geometry)
        else:
            ends = " and ".join(f"({x:.6g}, {y:.6g})" for x, y in (chain.coords[0], chain.coords[-1]))
            raise InputError(
                f"a loop is open between {ends}; close it, or put the outline on a layer OUTLINE"
            )
    if not loops:
        raise InputError("it has no closed loop of lines, polylines, arcs, circles, ellipses or splines")
    if unused_count:
        notes.append(f"Not used: {unused_count} of the drawing's lines, which close no loop.")
    return loops


def _enclosed_region(
    curves: list[Floats], scale: float, notes: list[str], *, may_cross: bool
) -> outlines.ShapelyOutline:
    """Return the region that the curves enclose, in wavelengths."""
    import shapely

    loops = _closed_loops(curves, notes)
    tree = shapely.STRtree(loops)
    if not may_cross:
        crossings = tree.query(loops, "overlaps")
        if crossings.size:
            first, second = crossings[:, 0]
            x, y = loops[first].intersection(loops[second]).centroid.coords[0]
            raise InputError(f"two loops cross near ({x:.6g}, {y:.6g}); put the outline on a layer OUTLINE")

    # Each loop lies within itself, so the outermost have depth 1 and their holes depth 2.
    depths = np.bincount(tree.query(loops, "within")[0], minlength=len(loops))
    area = shapely.Polygon()
    for depth in np.unique(depths):
        level = shapely.union_all([loops[index] for index in np.flatnonzero(depths == depth)])
        area = area.union(level) if depth % 2 else area.difference(level)
    return outlines.ShapelyOutline(shapely.transform(area, lambda points: points * scale), 2 * _SAGITTA)
