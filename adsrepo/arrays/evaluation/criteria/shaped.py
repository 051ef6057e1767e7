"""A ceiling whose height changes with the direction, and the highest quotient of a pattern over it."""

import math
from abc import abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple

import numpy as np

from adsrepo.arrays.evaluation.criteria.criterion import Criterion, Region
from adsrepo.arrays.geometry.aperture import Aperture
from adsrepo.arrays.geometry.layout import Layout
from adsrepo.arrays.physics.conditions import Beam, OperatingConditions
from adsrepo.arrays.physics.patterns.pattern import Pattern
from adsrepo.vectors import Flags, Floats

_STARTS, _ZOOMS, _ALONG_AN_EDGE = 24, 4, 12
"""Of the highest samples; steps that each look three times as closely; and samples to a lobe."""

Suspect = tuple[Any, Any, Any]
"""u0, v0 and the ratio of frequencies: each a number, or one for each offset."""


class Peak(NamedTuple):
    level: float
    direction: tuple[float, float]


class _Nowhere:
    """A shaped ceiling frees its beam by a weight of 0."""

    def outside(self, x: Floats, y: Floats) -> Flags:
        return np.ones(np.shape(x), bool)

    def edge(self, beam: Beam) -> tuple[Floats, Floats]:
        return np.zeros(0), np.zeros(0)


def step_for(layout: Layout) -> float:
    """In sines, between the samples of an edge."""
    return 1 / (_ALONG_AN_EDGE * max(4.0, float(np.linalg.norm(np.ptp(layout.positions, axis=0)))))


def axis_of(azimuth_deg: float) -> Floats:
    """The column (u, v) along a line."""
    return np.array([[math.cos(math.radians(azimuth_deg))], [math.sin(math.radians(azimuth_deg))]])


def horizon(step: float, along_deg: float | None) -> Floats:
    if along_deg is not None:
        return axis_of(along_deg) * [-1, 1]
    turns = np.arange(0, 2 * np.pi, step)
    return np.array([np.cos(turns), np.sin(turns)])


def _apart(points: Floats, heights: Floats, distance: float) -> Floats:
    """The highest few, of which no two are neighbours."""
    order = np.argpartition(-heights, min(len(heights), 40 * _STARTS) - 1)[: 40 * _STARTS]
    left, found = points[:, order[np.argsort(-heights[order], kind="stable")]], list[Floats]()
    while left.size and len(found) < _STARTS:
        found.append(left[:, 0])
        left = left[:, np.hypot(*(left - left[:, :1])) > distance]
    return np.transpose(found)


def summits(pattern: Pattern, weight: Callable[[Floats, Floats], Floats], edges: Floats) -> list[Peak]:
    """The highest few of power times weight, the highest first. The weight may jump at `edges`.

    They are found among the samples of a grid and of the edges, and then by ever finer grids round each.
    """
    along, (us, vs, powers) = pattern.layout.line_azimuth_deg, pattern.on_grid(is_whole=True)
    step = max(float(axis[1] - axis[0]) for axis in (us, vs) if len(axis) > 1)
    grid = np.array(np.meshgrid(us, vs, indexing="ij")).reshape(2, -1)
    around = np.mgrid[-3:4, -3:4].reshape(2, -1) / 3
    if along is not None:
        grid, around = axis_of(along) * us, axis_of(along) * np.linspace(-1, 1, 7)

    def heights(points: Floats) -> Floats:
        found = weight(*points) * (np.hypot(*points) <= 1 + 1e-12)
        found[found > 0] *= pattern.at(*points[:, found > 0])
        return found

    visible, edges = np.hypot(*grid) <= 1, np.hstack([edges, horizon(step_for(pattern.layout), along)])
    points = _apart(
        np.hstack([grid[:, visible], edges]),
        np.append(powers.ravel()[visible] * weight(*grid[:, visible]), heights(edges)),
        1.5 * step,
    )
    for zoom in range(_ZOOMS):
        tries = points[:, :, None] + around[:, None] * step / 3**zoom
        each = heights(tries.reshape(2, -1)).reshape(tries.shape[1:])
        points, best = tries[:, np.arange(len(each)), each.argmax(axis=1)], each.max(axis=1)
    found = (Peak(level, (u, v)) for level, u, v in zip(best.tolist(), *points.tolist(), strict=True))
    return sorted(found, reverse=True)


@dataclass(frozen=True)
class Shaped(Criterion):
    """`weight` also takes a beam for each offset."""

    is_flat: ClassVar[bool] = False

    @abstractmethod
    def edges(self, beam: Beam, step: float, along_deg: float | None) -> Floats:
        """Columns (u, v), about `step` apart, on the low side of each jump: of a line, or else a plane."""

    def main_lobe(self, aperture: Aperture) -> Region:
        return _Nowhere()

    def peak(self, pattern: Pattern) -> Peak:
        (u0, v0), layout = pattern.centre, pattern.layout
        edges = self.edges((u0, v0), step_for(layout), layout.line_azimuth_deg)
        level, direction = summits(pattern, lambda us, vs: self.weight(us - u0, vs - v0, (u0, v0)), edges)[0]
        return Peak(level * self.scale(pattern), direction)

    def level(self, pattern: Pattern) -> float:
        return max(self.peak(pattern).level, self.unweighted_level(pattern))

    def unweighted_level(self, pattern: Pattern) -> float:
        """The quotient over any part of the ceiling that depends on the pattern, and so has no weights."""
        return 0.0

    def scale(self, pattern: Pattern) -> float:
        """What the beam's peak is on the ceiling's scale."""
        return 10 ** (pattern.directivity_dbi() / 10) if self.is_in_dbi else 1.0

    @property
    def is_in_dbi(self) -> bool:
        return False

    def suspects(self, x: Floats, y: Floats, duty: OperatingConditions, ratio: float) -> Iterator[Suspect]:
        """Cases of the duty, at about this frequency, in which these offsets may count for most."""
        yield *duty.beam, ratio
        if not (most := duty.scan_sine):
            return
        length = np.maximum(np.hypot(x, y), 1e-300)
        outward = [*np.linspace(-most, most, 7), np.clip(1 - 1e-12 - length / ratio, -most, most)]
        yield from ((x / length * sine, y / length * sine, ratio) for sine in outward)
        for turn in np.radians([-135, -90, 90, 135] if np.any(y) else []):
            beams = (x + 1j * y) / length * most * np.exp(1j * turn)
            yield beams.real, beams.imag, ratio
