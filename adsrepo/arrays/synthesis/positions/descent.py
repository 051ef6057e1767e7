"""One run that moves every element at once.

As in `refinement/relaxation.py`, the constraints that the field stay below a level make an augmented
Lagrangian, which the heavy-ball method descends, with noise that dies away. The gap and the outline are never
a penalty: after each step the elements are pushed back to where they may be, and keep the velocity that this
leaves them (M. Müller et al., "Position based dynamics", J. Vis. Commun. Image Represent. 18, 2007).
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from adsrepo.arrays.synthesis.positions import views
from adsrepo.arrays.synthesis.positions.region import PlacementRegion
from adsrepo.arrays.synthesis.problem.directions import half_power_offsets
from adsrepo.arrays.synthesis.problem.objective import Objective
from adsrepo.arrays.synthesis.refinement.constraints import HALF_POWER
from adsrepo.vectors import Floats

OVERSAMPLING = {True: (8, 14), False: (4, 7)}
"""Samples to a lobe, on a line and on a plane: for most of a run, and for its end."""
_FINE_FROM, _WIDEST = 0.8, 2.5


@dataclass(frozen=True)
class Tuning:
    """Tried one at a time on the three discs of `bench specifying`. A pair runs geometrically over a run."""

    step: float = 2.5
    """Over the curvature: the density of the elements, plus what the active directions add."""
    most_speed: float = 0.1
    """In wavelengths a step: a fifth of the least period that the pattern can show."""
    friction: tuple[float, float] = 0.015, 0.06
    noise: tuple[float, float] = 0.007, 3e-5
    """A thousandth of a wavelength at the end would cost 2 dB at -33 dB."""
    slack: tuple[float, float] = 0.12, 0.005
    multiplier_rate: float = 0.017
    level_rate: float = 0.003
    multiplier_sum: tuple[float, float] = 0.003, 0.0003
    """Of the level, times the density: as many lobes can be held down as there are coordinates to move.
    It falls, so that the level ends at one that can be met."""
    first_level: float = 0.7
    cap_share: float = 0.85
    """Of a null's limit, at which it aims, since the samples miss a little."""
    width_rate: float = 0.004
    width_gain: float = 0.3
    """The width changes only as all elements drift, so a quicker multiplier would make it swing."""


class Run:
    def __init__(
        self,
        objective: Objective,
        ground: PlacementRegion,
        limit: float,
        start: Floats,
        steps: int,
        seed: int,
        tuning: Tuning,
    ) -> None:
        self.region, self.tuning, self.steps, self.done = ground, tuning, steps, 0
        self.places, self._velocity, self._rng = (
            start.copy(),
            np.zeros_like(start),
            np.random.default_rng(seed),
        )
        coarse, fine = OVERSAMPLING[ground.axes == 1]
        self._grids = lambda is_fine: views.grids(
            objective, fine if is_fine else coarse, min(_WIDEST, 1.05 * limit)
        )
        self._views = list(map(views.View, self._grids(False)))
        rays = 2 * np.pi * half_power_offsets(objective, limit)
        self._rays = rays[rays.any(axis=1)]
        self._widths, self._density = np.zeros(len(self._rays)), ground.k / ground.area
        lobes_for_each = sum(one.grid.area for one in self._views) / (4 * self._density)
        self._level, self._curvature = (
            tuning.first_level * math.sqrt(ground.k) * (lobes_for_each + 0.01) ** 0.3,
            0.0,
        )
        self._kept = dict[int, tuple[tuple[float, ...], Floats]]()
        """The best of each of the last twentieths of the run, since the samples miss peaks."""

    def _now(self, ends: tuple[float, float]) -> float:
        return float(ends[0] * (ends[1] / ends[0]) ** (self.done / self.steps))

    def _narrowing(self, places: Floats) -> tuple[Floats, float]:
        """The gradient that holds the beam to its limit, and how far above half power it is there."""
        phases = (self._rays[:, :, None] * places).sum(axis=1).astype(np.float32)
        sines, over = np.sin(phases), np.cos(phases).mean(axis=1) - HALF_POWER
        self._widths = np.maximum(0, self._widths + self.tuning.width_rate * (over + 3e-4))
        stiffness = (sines**2).mean(axis=1) * (self._rays**2).sum(axis=1) * len(over) + 1e-12
        terms = np.maximum(0, self._widths + over + 3e-4) * self.tuning.width_gain / stiffness
        return -np.einsum("ra,rk->ak", self._rays * terms[:, None], sines), float(over.max(initial=0))

    def _gradient(self) -> tuple[Floats, tuple[float, ...]]:
        """And the score of the present layout."""
        tuning, k = self.tuning, self.region.k
        x, y = places = self.places - self.places.mean(axis=1, keepdims=True)
        sums = np.array([k, 0, 0, (x * x).sum(), (x * y).sum(), (y * y).sum()])
        settings = np.array(
            [
                self._level,
                self._level * (1 - self._now(tuning.slack)),
                tuning.multiplier_rate,
                tuning.cap_share * k,
            ],
            np.float32,
        )
        slopes, found = zip(*(one.gradient(places, sums, settings) for one in self._views), strict=True)
        totals, tops, curvatures, breaches = zip(*found, strict=True)
        wanted = self._density * self._level * self._now(tuning.multiplier_sum)
        self._level *= math.exp(max(tuning.level_rate, 3 / self.steps) * min(3.0, sum(totals) / wanted - 1))
        self._curvature += (self._density + sum(curvatures) - self._curvature) * (0.05 if self.done else 1)
        gradient, over = self._narrowing(places)
        gradient[: self.region.axes] += sum(slopes) * (tuning.step / self._curvature)
        return gradient, (over, max(0.95, max(breaches) / k), max(tops))

    def advance(self, steps: int, is_stopped: Callable[[], bool]) -> None:
        tuning, ground, is_allowed = self.tuning, self.region, False
        for _ in range(min(steps, self.steps - self.done)):
            if is_stopped():
                return
            if self.done == int(_FINE_FROM * self.steps):
                coarse, self._views[0] = self._views[0], views.View(self._grids(True)[0])
                self._views[0].take_over(coarse)
            share, before = self.done / self.steps, self.places
            friction, noise = self._now(tuning.friction), self._now(tuning.noise)
            gradient, score = self._gradient()
            score, part = (not is_allowed, *score), int(20 * share)
            if share >= _FINE_FROM and (part not in self._kept or score < self._kept[part][0]):
                self._kept[part] = score, before
            gradient[: ground.axes] += noise * self._rng.standard_normal((ground.axes, ground.k))
            velocity = np.clip(
                (1 - friction) * self._velocity - gradient, -tuning.most_speed, tuning.most_speed
            )
            self.places = before + velocity * ground.mobile
            is_allowed = ground.separate(self.places)
            self._velocity, self.done = self.places - before, self.done + 1

    def best_layouts(self) -> list[Floats]:
        """The best first, as far as the samples can tell."""
        return [places for _, places in sorted(self._kept.values(), key=lambda own: own[0])]
