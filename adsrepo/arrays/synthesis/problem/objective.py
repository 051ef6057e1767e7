"""One subarray's part of the cost, as a weight for each offset from its beam.

Weights come from samples of the duty, and so only estimate its worst case. The evaluator has the last word.
"""

import itertools
import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from adsrepo.arrays.evaluation import offsets
from adsrepo.arrays.evaluation.criteria.criterion import Criterion, Region
from adsrepo.arrays.evaluation.criteria.shaped import Shaped
from adsrepo.arrays.geometry.aperture import Aperture
from adsrepo.arrays.physics.array import Subarray
from adsrepo.arrays.physics.conditions import Case, OperatingConditions
from adsrepo.arrays.physics.elements.cosine import ISOTROPIC, Cosine
from adsrepo.arrays.physics.elements.element import Element
from adsrepo.vectors import Floats


@dataclass(frozen=True)
class Objective:
    subarray: Subarray
    """With every usable slot filled, so that its weights are the amplitude that each slot would have."""
    conditions: OperatingConditions
    criterion: Criterion
    limits: tuple[Shaped, ...] = ()
    """Ceilings that must be met, where `ceiling` only gives a level to lower."""

    @property
    def aperture(self) -> Aperture:
        return self.subarray.aperture

    @property
    def element(self) -> Element:
        return self.subarray.element

    @property
    def main_lobe(self) -> Region | None:
        return self.criterion.main_lobe(self.aperture)

    @property
    def is_tilted(self) -> bool:
        return self.element != ISOTROPIC and any(self.conditions.beam)

    @property
    def beams(self) -> list[tuple[float, float]]:
        """A few scans, the nominal first, for where each has its own pattern, as with coupling."""
        if self.aperture.is_line:
            return self.conditions.beams([-1, -0.5, 0.5, 1], [0.0])
        return self.conditions.beams([1], [45.0 * i for i in range(8)])

    @property
    def cases(self) -> list[Case]:
        ratios = dict.fromkeys((1.0, *self.conditions.ratios))
        return [Case(scan, ratio) for ratio in ratios for scan in self.beams]

    def weights(self, x: Floats, y: Floats) -> Floats:
        """What the array factor's power counts for, at these offsets or at their opposites, in any case."""
        if not isinstance(self.criterion, Shaped):
            return np.maximum(self._gain(x, y), self._gain(-x, -y))
        each = (
            offsets.worst(self.subarray, self.conditions, self.criterion, s * x.ravel(), s * y.ravel())
            for s in (1, -1)
        )
        return np.maximum(*(rows[0] for rows in each)).reshape(x.shape)

    @property
    def hard(self) -> list["Objective"]:
        return [Objective(self.subarray, self.conditions, limit) for limit in self.limits]

    def both(self, x: Floats, y: Floats) -> Floats:
        """The weights; and those of the limits, by which the power may be at most 1."""
        return np.array(
            [self.weights(x, y), np.max([0 * x, *(one.weights(x, y) for one in self.hard)], axis=0)]
        )

    def edges(self, step: float) -> Floats:
        """The rows x, y and `both`, at offsets where a weight jumps."""
        shaped = [one for one in (self.criterion, *self.limits) if isinstance(one, Shaped)]
        places = np.hstack(
            [np.zeros((2, 0)), *(offsets.edges(self.subarray, self.conditions, one, step) for one in shaped)]
        )
        return np.vstack([places, self.both(*places)]) if shaped else np.zeros((4, 0))

    def _gain(self, x: Floats, y: Floats) -> Floats:
        """The most that the element favours these offsets over the beam itself."""
        duty, hertz = self.conditions, self.subarray.wave.frequency_hz
        powers = {
            ratio: self.element.at(hertz and hertz * ratio).power
            for ratio in offsets.ratios(self.subarray, duty)
        }
        if not duty.scan_range_deg:
            u, v = duty.beam
            return np.asarray(np.max([f(u + x / r, v + y / r) / f(u, v) for r, f in powers.items()], axis=0))
        if isinstance(self.element, Cosine):  # it is round, so the worst beam lies opposite the offset
            radii, sines = np.linspace(0, duty.reach, 2000), np.linspace(0, duty.scan_sine, 40)[:, None]
            table = np.max([f(radii / r - sines) / f(sines) for r, f in powers.items()], axis=(0, 1))
            return np.interp(np.hypot(x, y) * (1 - 1e-12), radii, table, right=0.0)
        length, worst = np.maximum(np.hypot(x, y), 1e-300), np.zeros(np.shape(x))
        rings = max(5, math.ceil(4 * self.element.extent * duty.scan_sine))  # a table may have a narrow dip
        for turn in np.radians([0, -45, 45, -100, 100, 180] if np.any(y) else [0, 180]):
            away = -(x + 1j * y) / length * np.exp(1j * turn)
            sines = np.array([duty.scan_sine]) if turn else np.linspace(0, duty.scan_sine, rings)
            for sine, (ratio, power) in itertools.product(sines, powers.items()):
                us, vs = (sine * away).real, (sine * away).imag
                gains = power(us + x / ratio, vs + y / ratio) / np.maximum(power(us, vs), 1e-8)
                worst = np.maximum(worst, gains)
        return worst


@lru_cache(maxsize=64)
def in_case(objective: Objective, case: Case) -> Objective:
    return Objective(
        objective.subarray.at(case.ratio),
        OperatingConditions(case.scan_deg),
        objective.criterion,
        objective.limits,
    )
