"""Where the middles of elements may stand: within the outline, outside what is kept out, and apart."""

import itertools
import math
from functools import cached_property
from typing import Any

import numpy as np
import shapely
from scipy.spatial import KDTree

from adsrepo.arrays.constraints.clearance import Clearance
from adsrepo.arrays.geometry.aperture import Aperture
from adsrepo.arrays.synthesis.positions import kernels
from adsrepo.errors import InputError
from adsrepo.naming import option
from adsrepo.vectors import Floats

_CORNERS, _CELLS = 360, 300
"""Of a quarter circle, and of the table of depths along the longer side."""
_CLEAR = 1e-4
"""Of the size: so far from a curve, an element is clear of it whatever the polygon that stands for it."""
_OVERSHOOT = 1e-3
"""A push parts a pair by this share more than it must, so that the pushes come to an end."""


def _ring(loop: Floats) -> Any:
    if len(loop) > 2:
        return shapely.linearrings(loop[:, :2])
    return shapely.Point(loop.mean(axis=0)[:2]).buffer(math.dist(*loop[:, :2]) / 2, _CORNERS).exterior


def _region(aperture: Aperture) -> Any:
    """The faces that the curves cut out, and that hold a usable slot. A line's are strips."""
    slots, loops = aperture.positions(aperture.slots), aperture.placed_loops
    if aperture.is_line:
        runs = np.split(slots[:, 0], np.flatnonzero(np.diff(aperture.slots) > 1) + 1)
        return shapely.union_all([shapely.box(run[0], -1e6, run[-1] + 1e-9, 1e6) for run in runs])
    if aperture.is_full or not loops.get("outline"):
        return shapely.box(*slots.min(axis=0), *slots.max(axis=0))
    curves = shapely.union_all(
        [_ring(loop) for role in ("outline", "keep_out") for loop in loops.get(role, ())]
    )
    faces = shapely.get_parts(shapely.polygonize([curves]))
    deep = shapely.buffer(faces, -_CLEAR * float(np.ptp(slots)))
    return shapely.union_all(
        [face for face, own in zip(faces, deep, strict=True) if shapely.contains_xy(own, *slots.T).any()]
    )


class PlacementRegion:
    """Layouts have a row for x and one for y. The kept elements come first, and never move."""

    def __init__(self, aperture: Aperture, room: Clearance, k: int) -> None:
        self.aperture, self.clearance, self.k = aperture, room, k
        self.kept = aperture.positions(np.flatnonzero(aperture.kept_mask)).T
        self.mobile = (np.arange(k) >= self.kept.shape[1]).astype(float)
        self.axes, region = 2 - aperture.is_line, _region(aperture)
        self.bounds = np.reshape(region.bounds, (2, 2)) * [1, self.axes - 1]
        self.size = float(np.ptp(self.bounds, axis=0).max())
        is_round = (
            any(len(loop) == 2 for loop in aperture.loops.get("keep_out", ()))
            or shapely.get_num_interior_rings(region) > 0
        )
        self.region = region.buffer(-_CLEAR * self.size * is_round, join_style="mitre")
        shapely.prepare(self.region)
        self.area = region.area / (1 if self.axes > 1 else 2e6)
        if len(room.clashes(self.kept.T)):
            raise InputError(
                f"the slots of --keep are closer to each other than {' and '.join(map(option, room.option_names))} allows"
            )

    def _covers(self, places: Floats) -> Any:
        return shapely.intersects_xy(self.region, *places)

    def allows(self, places: Floats) -> bool:
        return bool(self._covers(places)[self.mobile > 0].all()) and not len(self.clearance.clashes(places.T))

    def _packed(self, pitch: Floats, stagger: float, offset: Floats) -> Floats:
        counts = (np.ptp(self.bounds, axis=0) // pitch).astype(int) + 2
        i, j = np.indices(counts).reshape(2, -1) - 1.0
        places = self.bounds[0, :, None] + pitch[:, None] * (
            np.array([i + j % 2 * stagger, j]) + offset[:, None]
        )
        places = places[:, self._covers(places) & ((places[1] == 0) | (self.axes > 1))]
        pairs = self.clearance.clashes(np.hstack([self.kept, places]).T) - self.kept.shape[1]
        return np.delete(places, pairs[:, 1], axis=1)

    @cached_property
    def sites(self) -> Floats:
        """Places that can all be used at once, beside the kept ones: staggered rows, or the slots."""
        (width, height), gap = self.clearance.footprint, self.clearance.gap
        loose = (self.area / (4 * self.k)) ** (1 / self.axes)
        while True:
            across = max(gap, width, loose) * (1 + 1e-12)
            down = max(height, math.sqrt(max(0.0, gap**2 - across**2 / 4)), gap / 2, loose * 0.866)
            offsets = itertools.product((0, 0.25, 0.5, 0.75), (0, 0.25, 0.5, 0.75)[: 1 + 3 * (self.axes - 1)])
            each = [self._packed(np.array([across, down]), 0.5, np.array(own)) for own in offsets]
            steps = np.ceil(np.maximum(gap, [width, height]) / self.aperture.spacing - 1e-9)
            slots = self.aperture.slots[~self.aperture.kept_mask[self.aperture.slots]]
            if (steps <= 1).all():
                each.append(self.aperture.positions(slots).T)
            found = max(each, key=np.size)
            if found.shape[1] >= self.mobile.sum():
                return found
            if loose < min(gap or np.inf, width or np.inf, height or np.inf):
                most = found.shape[1] + self.kept.shape[1]
                raise InputError(
                    f"K = {self.k} does not fit with {' and '.join(map(option, self.clearance.option_names))}; "
                    f"the most that was found to fit is {most}"
                )
            loose /= 2

    def tapered(self, steepness: float, rng: np.random.Generator) -> Floats:
        """A random layout that thins out toward the rim."""
        offsets = np.linalg.inv(self.aperture.spread) @ (self.sites - self.sites.mean(axis=1, keepdims=True))
        keys = rng.random(self.sites.shape[1]) + steepness * (offsets**2).sum(axis=0) / (2 + self.axes)
        return np.hstack([self.kept, self.sites[:, np.argsort(keys)[: self.k - self.kept.shape[1]]]])

    @cached_property
    def _depths(self) -> tuple[Floats, Floats]:
        """How far inside each point of a grid lies; and the grid's first x and y, and its step."""
        step = self.size / _CELLS if self.axes > 1 else self.aperture.spacing[0] / 4
        low, reach = self.bounds[0] - 1 - 3 * step, 4 * step + 1
        sides = (
            np.ceil((self.bounds[1] - low + reach) / step).astype(int)
            if self.axes > 1
            else [int((self.size + 2 * reach) / step), 2]
        )
        grid = low[:, None] + step * np.indices(sides).reshape(2, -1)
        if self.axes > 1:
            edge = shapely.get_coordinates(self.region.boundary.segmentize(step / 10))
        else:
            edge = shapely.get_coordinates(self.region)[:, :1]
        depths = np.minimum(reach, KDTree(edge).query(grid[: self.axes].T, distance_upper_bound=reach)[0])
        depths = np.where(self._covers(grid), depths, -depths) - step / 20 * (self.axes - 1)
        return depths.reshape(sides), np.array([*low, step])

    def separate(self, places: Floats, mobile: Floats | None = None) -> bool:
        room = np.array([self.clearance.gap, *self.clearance.footprint, _OVERSHOOT])
        return kernels.separate(places, self.mobile if mobile is None else mobile, room, *self._depths)

    def settled(self, places: Floats) -> Floats | None:
        """The table of depths rounds the corners, so an element that it leaves outside is put on the edge."""
        places, mobile = places.copy(), self.mobile.copy()
        inner = self.region.buffer(-1e-9 * self.size, join_style="mitre")
        for _ in range(20):
            if self.allows(places):
                return places
            outside = ~self._covers(places) & (mobile > 0)
            ways = shapely.shortest_line(inner, shapely.points(places[:, outside].T))
            places[: self.axes, outside], mobile[outside] = (
                shapely.get_coordinates(ways)[::2].T[: self.axes],
                0,
            )
            self.separate(places, mobile)
        return None
