"""One run of gradient descent that moves every element at once.

As in the continuous relaxation of thinning, the constraints that the field stay below a level make an
augmented Lagrangian, which the heavy-ball method descends, with noise that dies away. The gap and the outline
are never a penalty: after each step the elements are pushed back to where they may be, and keep the velocity
that this leaves them (M. Müller et al., "Position based dynamics", J. Vis. Commun. Image Represent. 18,
2007).

Arrays of positions have a row for x and a row for y, in wavelengths.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from adsrepo.arrays.synthesis.positions.gradients import GridConstraints, StepTargets, offset_grids
from adsrepo.arrays.synthesis.positions.region import PlacementRegion
from adsrepo.arrays.synthesis.problem.directions import half_power_offsets
from adsrepo.arrays.synthesis.problem.objective import Objective
from adsrepo.arrays.synthesis.refinement.relaxation.sampled_pattern import HALF_POWER_FIELD
from adsrepo.vectors import Floats


class Oversampling(NamedTuple):
    """The samples to a lobe for most of a run, and for its final part."""

    usual: int
    final: int


OVERSAMPLING = {True: Oversampling(8, 14), False: Oversampling(4, 7)}
"""The oversampling, according to whether the aperture is a line."""

_FINAL_PART_FROM = 0.8
"""After this fraction of a run, the pattern is sampled more finely and the best layouts are kept."""
_PERIODS = 20
"""A run is divided into so many periods. Each final one keeps its best layout, since samples miss peaks."""
_MAX_SAMPLED_BROADENING = 2.5
"""The grids are laid out for a beam that is at most this many times as wide as the filled aperture's."""
_BEAMWIDTH_MARGIN = 3e-4
"""At the limit of the beamwidth, the field is aimed this far below half power."""
_CAP_LOAD_MET = 0.95
"""Layouts that need no more than this fraction of the hard limits meet them equally well."""
_CURVATURE_SMOOTHING = 0.05


@dataclass(frozen=True)
class DescentTuning:
    """The settings of a run, which were tuned one at a time on the three discs of `bench specifying`.

    A pair of values changes geometrically from the first to the second over the run.
    """

    step: float = 2.5
    """The step times the curvature, which is the density of the elements plus what active directions add."""
    max_speed: float = 0.1
    """The longest move in one step, in wavelengths: a fifth of the shortest period that the pattern shows."""
    friction: tuple[float, float] = 0.015, 0.06
    noise: tuple[float, float] = 0.007, 3e-5
    """The noise in wavelengths. A thousandth of a wavelength at the end would cost 2 dB at -33 dB."""
    slack: tuple[float, float] = 0.12, 0.005
    """The fraction below the level from which a sidelobe is pushed down."""
    multiplier_rate: float = 0.017
    level_rate: float = 0.003
    multiplier_integral: tuple[float, float] = 0.003, 0.0003
    """The integral of the multipliers that the level is adjusted to give, over the level times the density.

    The density enters because as many lobes can be held down as there are coordinates to move. The value
    falls, so that the level ends at one that can be met.
    """
    first_level: float = 0.7
    """The first level, as a multiple of an estimate from the number of elements and the lobes for each."""
    cap_fraction: float = 0.85
    """The fraction of a null's limit at which the run aims, since the samples miss a little."""
    width_rate: float = 0.004
    width_gain: float = 0.3
    """The beamwidth changes only as all elements drift, so a quicker multiplier would make it oscillate."""


class _Score(NamedTuple):
    """The merit of a layout as far as the samples show it. Lower is better, field by field."""

    has_clashes: bool
    width_excess: float
    """The amount by which the field is above half power at the limit of the beamwidth."""
    cap_load: float
    """The field as a fraction of the hard limits, where that is highest."""
    highest_sidelobe: float


class _ScoredLayout(NamedTuple):
    score: _Score
    positions: Floats


class DescentRun:
    """A descent of a fixed number of steps, which can be advanced a few steps at a time.

    Attributes:
        steps: The length of the run.
        done: The number of steps taken so far.
    """

    def __init__(
        self,
        objective: Objective,
        region: PlacementRegion,
        max_broadening: float,
        start: Floats,
        steps: int,
        seed: int,
        tuning: DescentTuning,
    ) -> None:
        """Prepare a run from the positions `start`. `max_broadening` is infinite if there is no limit."""
        self.region = region
        self.tuning = tuning
        self.steps = steps
        self.done = 0
        self.positions = start.copy()
        self._velocity = np.zeros_like(start)
        self._rng = np.random.default_rng(seed)
        self._best_by_period: dict[int, _ScoredLayout] = {}

        self._objective = objective
        self._oversampling = OVERSAMPLING[region.axes == 1]
        self._sampled_broadening = min(_MAX_SAMPLED_BROADENING, 1.05 * max_broadening)
        wide_grid, fine_grid = offset_grids(objective, self._oversampling.usual, self._sampled_broadening)
        self._wide_constraints = GridConstraints(wide_grid)
        self._fine_constraints = GridConstraints(fine_grid)

        # The field must be down to half power at one offset in each of several azimuths.
        wavevectors = 2 * np.pi * half_power_offsets(objective, max_broadening)
        self._width_wavevectors = wavevectors[wavevectors.any(axis=1)]
        self._width_multipliers = np.zeros(len(self._width_wavevectors))

        self._density = region.k / region.area
        lobes_per_element = (wide_grid.area + fine_grid.area) / (4 * self._density)
        self._level = tuning.first_level * math.sqrt(region.k) * (lobes_per_element + 0.01) ** 0.3
        self._curvature = 0.0

    def advance(self, steps: int, is_stopped: Callable[[], bool]) -> None:
        """Take this many steps, or fewer if the run ends or `is_stopped` returns true."""
        has_clashes = True  # until the positions have been separated
        for _ in range(min(steps, self.steps - self.done)):
            if is_stopped():
                return
            if self.done == int(_FINAL_PART_FROM * self.steps):
                self._refine_wide_grid()
            gradient, score = self._evaluate(has_clashes)
            self._keep_if_best(score)
            has_clashes = not self._move(gradient)
            self.done += 1

    def best_layouts(self) -> list[Floats]:
        """Return the positions that were kept, with the best first as far as the samples can tell."""
        ranked = sorted(self._best_by_period.values(), key=lambda layout: layout.score)
        return [layout.positions for layout in ranked]

    def _scheduled(self, ends: tuple[float, float]) -> float:
        """Return the present value of a setting that changes geometrically over the run."""
        first, last = ends
        return float(first * (last / first) ** (self.done / self.steps))

    def _refine_wide_grid(self) -> None:
        """Change to the final oversampling, and carry the multipliers over."""
        wide_grid, _ = offset_grids(self._objective, self._oversampling.final, self._sampled_broadening)
        constraints = GridConstraints(wide_grid)
        constraints.copy_multipliers(self._wide_constraints)
        self._wide_constraints = constraints

    def _evaluate(self, has_clashes: bool) -> tuple[Floats, _Score]:
        """Update the multipliers and the level, and return the scaled gradient and the layout's score."""
        tuning = self.tuning
        k = self.region.k
        centred = self.positions - self.positions.mean(axis=1, keepdims=True)
        x, y = centred
        moments = np.array([k, 0, 0, (x * x).sum(), (x * y).sum(), (y * y).sum()])
        targets = StepTargets(
            level=self._level,
            threshold=self._level * (1 - self._scheduled(tuning.slack)),
            multiplier_rate=tuning.multiplier_rate,
            cap_peak=tuning.cap_fraction * k,
        )
        wide = self._wide_constraints.step(centred, moments, targets)
        fine = self._fine_constraints.step(centred, moments, targets)

        self._adjust_level(wide.multiplier_integral + fine.multiplier_integral)
        curvature = self._density + (wide.curvature + fine.curvature)
        smoothing = _CURVATURE_SMOOTHING if self.done else 1
        self._curvature += (curvature - self._curvature) * smoothing

        gradient, width_excess = self._beamwidth_gradient(centred)
        gradient[: self.region.axes] += (wide.gradient + fine.gradient) * (tuning.step / self._curvature)
        cap_load = max(_CAP_LOAD_MET, max(wide.peak_for_caps, fine.peak_for_caps) / k)
        highest_sidelobe = max(wide.highest_sidelobe, fine.highest_sidelobe)
        return gradient, _Score(has_clashes, width_excess, cap_load, highest_sidelobe)

    def _adjust_level(self, multiplier_integral: float) -> None:
        """Raise the level if the multipliers show that it is hard to meet, and lower it if it is easy."""
        target = self._density * self._level * self._scheduled(self.tuning.multiplier_integral)
        rate = max(self.tuning.level_rate, 3 / self.steps)  # a short run must adapt faster
        self._level *= math.exp(rate * min(3.0, multiplier_integral / target - 1))

    def _beamwidth_gradient(self, centred: Floats) -> tuple[Floats, float]:
        """Return the gradient that holds the beamwidth to its limit, and the field's excess at that limit."""
        tuning = self.tuning
        wavevectors = self._width_wavevectors
        phases = (wavevectors[:, :, None] * centred).sum(axis=1).astype(np.float32)
        sines = np.sin(phases)
        excess = np.cos(phases).mean(axis=1) - HALF_POWER_FIELD
        multiplier_steps = tuning.width_rate * (excess + _BEAMWIDTH_MARGIN)
        self._width_multipliers = np.maximum(0, self._width_multipliers + multiplier_steps)
        stiffness = (sines**2).mean(axis=1) * (wavevectors**2).sum(axis=1) * len(excess) + 1e-12
        pulls = (
            np.maximum(0, self._width_multipliers + excess + _BEAMWIDTH_MARGIN)
            * tuning.width_gain
            / stiffness
        )
        gradient = -np.einsum("ra,rk->ak", wavevectors * pulls[:, None], sines)  # ray, axis and element
        return gradient, float(excess.max(initial=0))

    def _keep_if_best(self, score: _Score) -> None:
        """Keep the present layout if the run is in its final part, and it is the best of this period."""
        progress = self.done / self.steps
        if progress < _FINAL_PART_FROM:
            return
        period = int(_PERIODS * progress)
        if period not in self._best_by_period or score < self._best_by_period[period].score:
            self._best_by_period[period] = _ScoredLayout(score, self.positions)

    def _move(self, gradient: Floats) -> bool:
        """Take one heavy-ball step with noise, and return whether the elements could be kept apart."""
        tuning = self.tuning
        region = self.region
        noise = self._scheduled(tuning.noise) * self._rng.standard_normal((region.axes, region.k))
        gradient[: region.axes] += noise
        velocity = (1 - self._scheduled(tuning.friction)) * self._velocity - gradient
        velocity = np.clip(velocity, -tuning.max_speed, tuning.max_speed)
        previous = self.positions
        self.positions = previous + velocity * region.mobile
        is_clear = region.separate(self.positions)
        self._velocity = self.positions - previous
        return is_clear
