"""Outlines in the plane, and the lattice points that they hold. Lengths are in wavelengths."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np

from adsrepo import limits
from adsrepo.arrays.geometry.aperture import Aperture
from adsrepo.arrays.geometry.lattice import Lattice
from adsrepo.errors import InputError
from adsrepo.sets.shape import Shape
from adsrepo.sets.subset import Subset
from adsrepo.vectors import Flags, Floats

_ON = 1e-6
"""A point so close to an outline is on it."""
_CORNERS = 1440
"""Of a drawn ellipse."""


class Outline(Protocol):
    @property
    def bounds(self) -> Floats:
        """The lowest (x, y), then the highest."""

    @property
    def loops(self) -> list[Floats]:
        """Rows of x, y and the bulge toward the next: 0 for a straight side, and 1 for a half circle."""

    def covers(self, points: Floats) -> Flags: ...


@dataclass(frozen=True)
class Ellipse:
    """Exact, where a polygon would lose the slots that lie on the curve."""

    width: float
    height: float
    hole: float = 0.0
    """The diameter of a round one."""

    @property
    def bounds(self) -> Floats:
        return np.outer([-0.5, 0.5], [self.width, self.height])

    @property
    def loops(self) -> list[Floats]:
        if self.width == self.height:
            return [np.array([[d / 2, 0, 1], [-d / 2, 0, 1]]) for d in (self.width, self.hole) if d]
        turns = np.arange(_CORNERS) * 2 * np.pi / _CORNERS
        return [np.column_stack([np.cos(turns) * self.width / 2, np.sin(turns) * self.height / 2, 0 * turns])]

    def covers(self, points: Floats) -> Flags:
        inside = np.hypot(*(points / (self.bounds[1] + _ON)).T) <= 1
        return np.asarray(inside & (np.hypot(*points.T) >= self.hole / 2 - _ON))


@dataclass(frozen=True)
class Region:
    """Any geometry of Shapely's."""

    geometry: Any
    reach: float = _ON

    @property
    def bounds(self) -> Floats:
        return np.reshape(self.geometry.bounds, (2, 2))

    @property
    def loops(self) -> list[Floats]:
        import shapely

        rings = shapely.get_rings(shapely.get_parts(self.geometry))
        return [np.pad(shapely.get_coordinates(ring)[:-1], ((0, 0), (0, 1))) for ring in rings]

    def covers(self, points: Floats) -> Flags:
        import shapely

        shapely.prepare(self.geometry)
        return np.asarray(shapely.dwithin(self.geometry, shapely.points(points), self.reach))


def polygon(corners: Floats | Sequence[Sequence[float]]) -> Region:
    import shapely

    if len(np.unique(corners, axis=0)) < 3:
        raise InputError("a polygon needs three different corners or more")
    return checked(shapely.Polygon(corners))


def from_wkt(text: str) -> Region:
    import shapely

    try:
        return checked(shapely.from_wkt(text))
    except shapely.errors.ShapelyError as error:
        raise InputError(f"it is not a polygon in well-known text ({error})") from None


def checked(geometry: Any) -> Region:
    import shapely

    if not geometry.convex_hull.area > 0:
        raise InputError("the polygon is empty: it has no area")
    if not geometry.is_valid:
        where = shapely.is_valid_reason(geometry).partition("[")[2].rstrip("]").replace(" ", ", ")
        raise InputError(
            f"the polygon is self-crossing: it crosses itself at ({where}); list its corners in order"
        )
    return Region(geometry)


def points(places: Floats, reach: float) -> Region:
    import shapely

    return Region(shapely.multipoints(places), reach)


def rectangle(width: float, height: float) -> Region:
    return polygon(np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]]) * [width / 2, height / 2])


def hexagon(width: float) -> Region:
    """Across its corners, two of which lie on the x axis."""
    return polygon(
        [[width / 2 * math.cos(i * math.pi / 3), width / 2 * math.sin(i * math.pi / 3)] for i in range(6)]
    )


def of_mask(mask: Flags, lattice: Lattice, origin: Floats) -> Aperture:
    """From a flag for each column and row of a box, whose empty margins are cut off."""
    columns, rows = np.flatnonzero(mask.any(axis=1)), np.flatnonzero(mask.any(axis=0))
    if np.count_nonzero(mask) < 2:
        raise InputError("the aperture is empty: it holds fewer than 2 slots; widen it, or lower --spacing")
    if len(columns) == 1:
        raise InputError("the aperture holds a single column of slots; give a line as its number of slots")
    if np.count_nonzero(mask) > limits.ARRAY_SLOTS:
        raise too_many()
    mask = mask[columns[0] : columns[-1] + 1, rows[0] : rows[-1] + 1]
    x, y = (origin + np.multiply([columns[0], rows[0]], lattice.spacing)).round(12).tolist()
    shape = Shape(*mask.shape)
    return Aperture(shape, lattice, None if mask.all() else Subset(shape, mask), origin=(x + 0.0, y + 0.0))


def too_many() -> InputError:
    return InputError(f"the aperture is past the limit of {limits.ARRAY_SLOTS:,} slots for an array")


def filled(outline: Outline, lattice: Lattice, *, on_slot: bool, middle: Floats | None = None) -> Aperture:
    """The lattice points in or on the outline. The `middle`, or that of its bounds, is a slot or a gap."""
    steps, bounds = np.array(lattice.spacing), outline.bounds
    gap = [1, 1 / 3] if lattice.is_staggered else [0.5, 0.5]
    anchor = (bounds.mean(axis=0) if middle is None else middle) - (0 if on_slot else steps * gap)
    low, high = np.floor((bounds[0] - anchor) / steps), np.ceil((bounds[1] - anchor) / steps)
    if np.prod(high - low + 1) > limits.SET_SLOTS:
        raise too_many()
    pairs = np.indices((high - low + 1).astype(int)).transpose(1, 2, 0) + low
    mask = pairs.sum(axis=2) % 2 == 0 if lattice.is_staggered else np.ones(pairs.shape[:2], bool)
    mask[mask] = outline.covers(anchor + pairs[mask] * steps)
    return of_mask(mask, lattice, anchor + low * steps).with_loops("outline", outline.loops)


def cells(aperture: Aperture, slots: Flags) -> list[Floats]:
    """The loops round some slots of its box, each with its share of the plane."""
    import shapely

    pairs, half = (
        np.argwhere(slots.reshape(aperture.shape.p, -1)),
        [0.5 + aperture.lattice.is_staggered / 2, 0.5],
    )
    whole = shapely.union_all(shapely.box(*(pairs - half).T, *(pairs + half).T)).simplify(0)
    return Region(
        shapely.transform(whole, lambda corners: corners * aperture.spacing + aperture.origin)
    ).loops


def drawn(aperture: Aperture) -> dict[str, list[Floats]]:
    """Its loops by their role. One that was given as slots has their cells for an outline."""
    found = aperture.placed_loops
    return found if "outline" in found else {"outline": cells(aperture, aperture.mask)} | found


def staggered(mask: Flags) -> Flags:
    """The box of a mask whose every other row is moved half a spacing along x."""
    box = np.zeros((2 * len(mask), mask.shape[1]), bool)
    box[::2, ::2], box[1::2, 1::2] = mask[:, ::2], mask[:, 1::2]
    return box


def of_rows(mask: Flags, lattice: Lattice) -> Aperture:
    """From a mask with a row for each x, with slot 0 at the origin."""
    return of_mask(staggered(mask) if lattice.is_staggered else mask, lattice, np.zeros(2))


def of_slots(places: Floats, lattice: Lattice) -> Aperture | None:
    """From the positions of slots, if they lie on the lattice to within a fiftieth of its spacing."""
    pairs = (places - places.min(axis=0)) / lattice.spacing
    whole = np.rint(pairs).astype(np.int64)
    if np.ptp(pairs - whole, axis=0).max() > 0.04 or np.prod(whole.max(axis=0) + 1.0) > limits.SET_SLOTS:
        return None
    if lattice.is_staggered and np.ptp(whole.sum(axis=1) % 2):
        return None
    mask = np.zeros(whole.max(axis=0) + 1, bool)
    mask[tuple(whole.T)] = True
    return of_mask(mask, lattice, (places - whole * lattice.spacing).mean(axis=0))


def lie_on(places: Floats, lattice: Lattice) -> bool:
    pairs = (places - places[0]) / lattice.spacing
    is_shifted = lattice.is_staggered and (np.rint(pairs).sum(axis=1) % 2).any()
    return bool(abs(pairs - np.rint(pairs)).max() < _ON and not is_shifted)
