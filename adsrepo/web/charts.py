"""The table of layouts as a map and as curves, in the numbers that the templates draw."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass

from adsrepo.arrays.results.layout import LayoutRecord, by_aperture, curves, document_of

_SHADES_DB = (-9, -13, -17, -21, -25, -30, -35)


@dataclass(frozen=True)
class Levels:
    """In a box of 100 by 100, with y downward."""

    aperture: str
    curves: dict[str, list[tuple[float, float, LayoutRecord, float]]]
    xs: list[int]
    ys: list[int]


def levels(records: Sequence[LayoutRecord]) -> Levels | None:
    if not (each := curves(records)):
        return None
    ks, heights = zip(*(point[:2] for points in each.values() for point in points), strict=True)
    step = max(1, math.ceil((max(ks) - min(ks)) / 4))
    top, drop = math.ceil(max(heights)), max(1, math.ceil((math.ceil(max(heights)) - min(heights)) / 4))
    placed = {
        name: [(25 * (k - min(ks)) / step, 25 * (top - level) / drop, own, level) for k, level, own in points]
        for name, points in each.items()
    }
    return Levels(
        records[0].aperture,
        placed,
        [min(ks) + step * i for i in range(5)],
        [top - drop * i for i in range(5)],
    )


@dataclass(frozen=True)
class Row:
    first: LayoutRecord
    cells: list[tuple[float, float, int, LayoutRecord]]
    """Where each begins and how wide it is, in hundredths of the fill; its shade; and its layout."""


def _kind(record: LayoutRecord) -> str:
    grid = document_of(record)["grid"]
    if not grid or not record.slug:
        return ""
    if ":" in record.aperture:
        return "Hexagons, on a triangular lattice" if "lattice" in grid else "Discs"
    return (
        "Lines"
        if len(sides := grid["shape"]) == 1
        else "Squares"
        if sides[0] == sides[1]
        else "Rectangles" * (sides[0] < sides[1])
    )


def _row(records: Sequence[LayoutRecord], curve: int) -> Row:
    each = curves(records)
    points = each.get(("Steerable to 45°", "Fixed beam")[curve]) or next(iter(each.values()), [])
    slots = records[0].slots
    width = 100 * min([b[0] - a[0] for a, b in itertools.pairwise(points)], default=1) / slots
    shaded = [
        (100 * k / slots - width / 2, width, sum(level <= edge for edge in _SHADES_DB), own)
        for k, level, own in points
    ]
    return Row(records[0], shaded)


def maps(records: Sequence[LayoutRecord]) -> list[tuple[str, list[Row]]]:
    """A map for each kind of aperture; for planes, one for each kind of beam."""
    kinds = {
        kind: list[list[LayoutRecord]]()
        for kind in ("Squares", "Discs", "Hexagons, on a triangular lattice", "Lines", "Rectangles")
    }
    for each in by_aperture(records):
        kinds.get(_kind(each[0]), []).append(each)
    return [
        (f"{kind}: {beam}" if kind != "Lines" else kind, [_row(each, curve) for each in groups])
        for kind, groups in kinds.items()
        for curve, beam in enumerate(("steerable to 45°", "fixed beam")[: 1 if kind == "Lines" else 2])
        if groups
    ]
