"""The hyperbolic cross round the beam, which is the main lobe of the envelope criterion."""

import math
from dataclasses import dataclass

import numpy as np

from adsrepo.arrays.physics.conditions import Beam
from adsrepo.vectors import Flags, Floats

_SAMPLES_PER_UNIT = 6
"""The samples of the edge for each unit of a or b."""
_MAX_SAMPLES_ON_AN_ARM = 8192


@dataclass(frozen=True)
class HyperbolicCross:
    """The offsets from the beam at which the envelope of a filled rectangle's field is above ρ.

    With a = 2 Lx |u - u0| and b = 2 Ly |v - v0|, that envelope is min(1, 1/a) min(1, 1/b).
    """

    lengths: tuple[float, float]
    """The rectangle's sides Lx and Ly in wavelengths. Ly is 0 for a line, whose cross is an interval."""
    rho: float

    def outside(self, du: Floats, dv: Floats) -> Flags:
        """Return whether each offset from the beam lies outside the cross or on its edge."""
        a = 2 * self.lengths[0] * abs(du)
        b = 2 * self.lengths[1] * abs(dv)
        return np.maximum(np.maximum(a, b), a * b) * self.rho >= 1 - 1e-9

    def edge(self, beam: Beam, fineness: int = 1) -> tuple[Floats, Floats]:
        """Return directions (us, vs) in order round the edge, `fineness` times as dense as usual."""
        u0, v0 = beam
        length_x, length_y = self.lengths
        if not self.rho:
            return np.zeros(0), np.zeros(0)
        if not length_y:
            return u0 + np.array([-1, 1]) / (2 * length_x * self.rho), np.zeros(2)

        # One quadrant of the edge is the tip of an arm, the hyperbola ab = 1/ρ, and the other arm's tip.
        arm_length = 1 / self.rho
        samples_on_tip = _SAMPLES_PER_UNIT * fineness
        samples_on_arm = fineness * min(_MAX_SAMPLES_ON_AN_ARM, math.ceil(_SAMPLES_PER_UNIT * arm_length))
        along_arm = np.linspace(math.sqrt(arm_length), arm_length, samples_on_arm)
        a = np.concatenate(
            [
                np.full(samples_on_tip, arm_length),
                along_arm[:0:-1],
                arm_length / along_arm,
                np.linspace(1, 0, samples_on_tip + 1)[1:],
            ]
        )
        b = a[::-1]  # the quadrant is symmetric about a = b
        quadrant_u = a / (2 * length_x)
        quadrant_v = b / (2 * length_y)
        half_u = np.concatenate([quadrant_u, -quadrant_u[::-1]])
        half_v = np.concatenate([quadrant_v, quadrant_v[::-1]])
        return u0 + np.concatenate([half_u, -half_u]), v0 + np.concatenate([half_v, -half_v])
