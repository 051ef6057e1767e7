"""The element whose field is cos^m of the angle from broadside. With m = 0 it is isotropic."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from adsrepo.arrays.physics.elements.element import Element
from adsrepo.vectors import Floats

_HIGHEST_ORDER = 50
"""Past it, the Bessel function behind 0F1 underflows."""


@dataclass(frozen=True)
class Cosine(Element):
    """It radiates to both sides of the array's plane; over a ground plane the directivity is 3.01 dB more."""

    m: float = 0.0

    def __post_init__(self) -> None:
        name = f"cos^{self.m:g}" if self.m else "isotropic"
        vars(self).update(name=name, exponent=float(self.m), extent=1.5 * math.sqrt(self.m))

    def power(self, u: ArrayLike, v: ArrayLike = 0.0) -> Floats:
        inside = 1 - np.square(u) - np.square(v)
        return np.where(inside < -1e-12, 0.0, np.maximum(inside, 0) ** self.m)

    def mutual(self, x: Floats, y: Floats) -> Floats:
        """The mean over the sphere of the power times exp(j2π(xu + yv)), for two elements so far apart.

        That is 0F1(; m + 3/2; -(πr)²) / (2m + 1), or sinc(2r) for m = 0.
        """
        distance, m = np.hypot(x, y), self.m
        if not m:
            return np.sinc(2 * distance)
        from scipy import special

        phase = 2 * np.pi * distance
        if m + 0.5 < _HIGHEST_ORDER:
            return special.hyp0f1(m + 1.5, -(phase**2) / 4) / (2 * m + 1)
        # 0F1 is the mean of cos(phase*t) under the weight (1 - t²)^m, a narrow bell, and is below 1e-15
        # from the cut-off on.
        t = np.linspace(0, min(1, 7 / math.sqrt(m)), 200)
        bell = (1 - t**2) ** m * np.where(t > 0, 1, 0.5)
        near, result = phase < 16 * math.sqrt(m), np.zeros(distance.shape)
        result[near] = sum(weight * np.cos(phase[near] * at) for weight, at in zip(bell, t, strict=True))
        return result / (bell.sum() * (2 * m + 1))


ISOTROPIC = Cosine()
