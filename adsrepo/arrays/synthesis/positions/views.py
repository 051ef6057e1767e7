"""The pattern of moving elements on a grid of offsets, and its gradient by their positions."""

import math
from functools import lru_cache

import finufft
import numpy as np
from numpy.typing import NDArray

from adsrepo.arrays.synthesis.positions import kernels
from adsrepo.arrays.synthesis.problem.objective import Objective
from adsrepo.arrays.synthesis.problem.sampled import raise_around
from adsrepo.arrays.synthesis.refinement import relaxation_kernels
from adsrepo.arrays.synthesis.refinement.caps import Caps
from adsrepo.vectors import Floats

_NEAR, _NEAR_STEP, _MOST_NEAR = 4.5, 0.2, 100
"""The first sidelobes are sampled so far and so finely, in radians at the root-mean-square radius."""
_PAST_THE_RIM = 0.75
"""In steps. The noise hides just beyond the horizon, so the pattern is steep there."""
_EVEN_FROM = 0.2
"""An offset's weight is one over its square, from here on: then every direction pulls about as stiffly."""


class Grid:
    """Half a plane of offsets, since the pattern is even. It never changes, and all runs share it."""

    def __init__(
        self, objective: Objective, steps: Floats, reach: Floats, radii: tuple[float, float], widest: float
    ) -> None:
        aperture, axes = objective.aperture, 2 - objective.aperture.is_line
        halves = (reach / steps).astype(int)[:axes] + 2
        self.steps, self.shift = steps[:axes], int(halves[-1] + 1) // 2
        """Modes are centred on 0, so the last axis is moved up by so many."""
        self.shape = (*(2 * halves[:-1] + 1).tolist(), 2 * self.shift + 1)
        corner = np.append(-halves[:-1], 0)[:, None]
        cells = np.indices(self.shape).reshape(axes, -1) + corner
        offsets = np.pad(cells * self.steps[:, None], ((0, 2 - axes), (0, 0)))
        radius, length = 2 * np.pi * np.hypot(*aperture.spread @ offsets), np.hypot(*offsets)
        is_near, seen = radii[0] < 0, (radii[0] < radius) & (radius <= radii[1])
        inward = np.maximum(
            0, 1 - _PAST_THE_RIM * (not is_near) * self.steps.max() / np.maximum(length, 1e-9)
        )
        rows, edges = np.zeros((2, len(length))), objective.edges(self.steps.min() / 2)
        rows[:, seen] = objective.both(*offsets[:, seen] * inward[seen])
        places = np.hstack([edges[:axes], -edges[:axes]]) / self.steps[:, None] - corner
        raise_around(
            rows.reshape(2, *self.shape), places, np.tile(edges[2:], 2), is_fine=is_near and axes > 1
        )
        self.rows, area = rows * seen, self.steps.prod() * (1 + (cells[-1] > 0))
        self._rest = [area, area / (2 * np.pi) / (length**2 + _EVEN_FROM**2), *offsets]
        self.near = np.flatnonzero(
            (radius < relaxation_kernels.FLANK * widest) & seen & (not objective.main_lobe)
        )
        self.near_offsets, self.least = 2 * np.pi * offsets[:, self.near], radius[self.near] / widest

    def finish(self, scale: float) -> None:
        """With the weights as shares of `scale`."""
        gain, self.caps = np.sqrt(self.rows[0] / scale), Caps(self.rows[1])
        self.tables = np.array([gain, *self._rest], np.float32)
        self.cap_factors = (self.tables[2] * self.tables[3 : 3 + len(self.shape)])[:, self.caps.at]
        self.cap_curvature = float(
            np.pi * (self.cap_factors * self.tables[3 : 3 + len(self.shape), self.caps.at]).sum()
        )
        self.area = float(self._rest[0][gain > 0].sum())
        del self.rows, self._rest


def extents(objective: Objective) -> Floats:
    aperture = objective.aperture
    return np.asarray(np.ptp(aperture.positions(aperture.slots), axis=0) + aperture.spacing[0])


def samples(objective: Objective, oversampling: float) -> float:
    sides = 2 * objective.conditions.reach * oversampling * extents(objective)
    return float(sides[: 2 - objective.aperture.is_line].prod() / 2)


@lru_cache(maxsize=2)
def grids(objective: Objective, oversampling: float, widest: float) -> list[Grid]:
    """A coarse one for all that is in view, and a fine one round the beam."""
    spread, edge, reach = objective.aperture.spread, _NEAR * widest, np.full(2, objective.conditions.reach)
    near = np.minimum(reach, edge * np.linalg.norm(np.linalg.inv(spread), axis=1) / (2 * np.pi))
    fine = np.maximum(_NEAR_STEP / (2 * np.pi * np.linalg.norm(spread, axis=0)), near / _MOST_NEAR)
    found = [
        Grid(
            objective,
            1 / (oversampling * extents(objective)),
            reach,
            (edge - _NEAR_STEP / 2, math.inf),
            widest,
        ),
        Grid(objective, np.minimum(fine, 0.05), near, (-1, edge), widest),
    ]
    scale = max(float(one.rows[0].max()) for one in found) or 1.0
    for one in found:
        one.finish(scale)
    return found


class View:
    """One run's transforms and multipliers on a grid. Type 1 goes there, and type 2 back for each axis."""

    def __init__(self, grid: Grid) -> None:
        settings = {"eps": 1e-3, "dtype": "complex64", "nthreads": 1, "upsampfac": 1.25}
        self.grid, axes = grid, len(grid.shape)
        self._there = finufft.Plan(1, grid.shape, isign=-1, **settings)
        self._back = finufft.Plan(2, grid.shape, axes, isign=1, **settings)
        self._field, self._excess = (
            np.zeros(grid.shape, np.complex64),
            np.zeros((axes, *grid.shape), np.complex64),
        )
        self.multipliers = np.zeros(grid.shape, np.float32)
        self._of_caps = grid.caps.multipliers()

    def take_over(self, other: "View") -> None:
        """The multipliers of the nearest samples of another grid."""
        nearest = []
        for axis, (mine, theirs) in enumerate(zip(self.grid.shape, other.grid.shape, strict=True)):
            is_centred, ratio = (
                axis < len(self.grid.shape) - 1,
                self.grid.steps[axis] / other.grid.steps[axis],
            )
            cells = np.rint((np.arange(mine) - mine // 2 * is_centred) * ratio) + theirs // 2 * is_centred
            nearest.append(cells.astype(int).clip(0, theirs - 1))
        self.multipliers[:] = other.multipliers[np.ix_(*nearest)]
        whole = np.zeros(other.grid.shape, np.complex64)
        whole.ravel()[other.grid.caps.at] = other._of_caps
        self._of_caps[:] = whole[np.ix_(*nearest)].ravel()[self.grid.caps.at]

    def gradient(self, places: Floats, sums: Floats, settings: NDArray) -> tuple[NDArray, tuple[float, ...]]:
        """And what `kernels.excess` returns, and the caps' breach. `sums` are the moments of `places`.

        Their middle is 0. `settings` are the level, the threshold, the multipliers' rate, and the caps' peak.
        """
        grid, axes = self.grid, len(self.grid.shape)
        phases = (places[:axes] * (2 * np.pi * grid.steps[:, None])).astype(np.float32)
        turns = np.float32(grid.shift) * phases[-1]
        moved = np.cos(turns) - np.complex64(1j) * np.sin(turns)
        self._there.setpts(*phases)
        field = self._there.execute(moved, self._field).ravel()
        relaxation_kernels.remove_beam(field, grid.near, grid.near_offsets, grid.least, sums)
        out = self._excess.reshape(axes, -1).view(np.float32)
        total, top, curvature = kernels.excess(
            field.view(np.float32), grid.tables, self.multipliers.ravel(), settings, out
        )
        if len(grid.caps.at):
            pull = grid.caps.pull(field, self._of_caps, settings[3], settings[0])
            self._excess.reshape(axes, -1)[:, grid.caps.at] += pull * grid.cap_factors
        found = total, top, curvature + grid.cap_curvature, grid.caps.breach(field)
        self._back.setpts(*phases)
        return -(self._back.execute(self._excess) * moved.conj()).imag, found
