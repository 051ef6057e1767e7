"""A hyperbolic cross around the beam: where the envelope of a filled rectangle's pattern is above ρ."""

import math
from dataclasses import dataclass

import numpy as np

from adsrepo.arrays.physics.conditions import Beam
from adsrepo.vectors import Flags, Floats


@dataclass(frozen=True)
class Cross:
    lengths: tuple[float, float]
    """Of the rectangle, in wavelengths. The second is 0 for a line, whose cross is an interval."""
    rho: float

    def outside(self, x: Floats, y: Floats) -> Flags:
        a, b = 2 * self.lengths[0] * abs(x), 2 * self.lengths[1] * abs(y)
        return np.maximum(np.maximum(a, b), a * b) * self.rho >= 1 - 1e-9

    def edge(self, beam: Beam, fineness: int = 1) -> tuple[Floats, Floats]:
        (u0, v0), (length_x, length_y) = beam, self.lengths
        if not self.rho:
            return np.zeros(0), np.zeros(0)
        if not length_y:
            return u0 + np.array([-1, 1]) / (2 * length_x * self.rho), np.zeros(2)
        reach = 1 / self.rho
        arm = np.linspace(math.sqrt(reach), reach, fineness * min(8192, math.ceil(6 * reach)))
        a = np.concatenate(
            [np.full(6 * fineness, reach), arm[:0:-1], reach / arm, np.linspace(1, 0, 6 * fineness + 1)[1:]]
        )
        x, y = a / (2 * length_x), a[::-1] / (2 * length_y)
        x, y = np.concatenate([x, -x[::-1]]), np.concatenate([y, y[::-1]])
        return u0 + np.concatenate([x, -x]), v0 + np.concatenate([y, -y])
