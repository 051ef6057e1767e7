"""The element whose field is cos^m of the angle from broadside. With m = 0 it is isotropic."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from adsrepo.arrays.physics.elements.element import HORIZON_TOLERANCE, Element
from adsrepo.vectors import Floats

_MAX_BESSEL_ORDER = 50
"""From this order on, the Bessel function behind SciPy's 0F1 underflows."""
_QUADRATURE_NODES = 200


@dataclass(frozen=True)
class Cosine(Element):
    """A cos^m element that radiates to both sides of the array's plane.

    Over a ground plane, the directivity would be 3.01 dB higher.
    """

    m: float = 0.0

    def __post_init__(self) -> None:
        object.__setattr__(self, "name", f"cos^{self.m:g}" if self.m else "isotropic")
        object.__setattr__(self, "exponent", float(self.m))
        object.__setattr__(self, "extent", 1.5 * math.sqrt(self.m))

    def power(self, u: ArrayLike, v: ArrayLike = 0.0) -> Floats:
        cos_squared = 1 - np.square(u) - np.square(v)
        return np.where(cos_squared < -HORIZON_TOLERANCE, 0.0, np.maximum(cos_squared, 0) ** self.m)

    def mutual_power(self, x: Floats, y: Floats) -> Floats:
        """Return what a pair of elements at the offset (x, y) adds to the mean power over the sphere.

        That is the mean of the power times exp(j2π(xu + yv)). At the distance r it equals
        0F1(; m + 3/2; -(πr)²) / (2m + 1), which is sinc(2r) for m = 0.
        """
        distance = np.hypot(x, y)
        if self.m == 0:
            return np.sinc(2 * distance)
        phase = 2 * np.pi * distance
        if self.m + 0.5 >= _MAX_BESSEL_ORDER:
            return self._mutual_power_by_quadrature(phase)
        from scipy import special

        return special.hyp0f1(self.m + 1.5, -(phase**2) / 4) / (2 * self.m + 1)

    def _mutual_power_by_quadrature(self, phase: Floats) -> Floats:
        """Return the mutual power for a large m, by the trapezoidal rule.

        0F1 is the mean of cos(phase * t) under the weight (1 - t²)^m, which is a narrow bell. It is below
        1e-15 for phases of 16 √m and more.
        """
        m = self.m
        nodes = np.linspace(0, min(1, 7 / math.sqrt(m)), _QUADRATURE_NODES)
        weights = (1 - nodes**2) ** m
        weights[0] /= 2
        is_near = phase < 16 * math.sqrt(m)
        integrals = np.zeros(phase.shape)
        integrals[is_near] = sum(
            weight * np.cos(phase[is_near] * node) for weight, node in zip(weights, nodes, strict=True)
        )
        return integrals / (weights.sum() * (2 * m + 1))


ISOTROPIC = Cosine()
