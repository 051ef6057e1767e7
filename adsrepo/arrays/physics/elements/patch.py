"""A rectangular patch over a ground plane, as its two radiating slots. It is polarised along y."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from adsrepo.arrays.physics.elements.element import Element
from adsrepo.vectors import Floats

_WIDTH, _LENGTH = 0.4, 0.34
"""In wavelengths: those of a resonant patch on a thin substrate with a permittivity of 2.2."""


@dataclass(frozen=True)
class Patch(Element):
    name, option, extent = "patch", "patch", 0.6
    footprint = _WIDTH, _LENGTH

    def power(self, u: ArrayLike, v: ArrayLike = 0.0) -> Floats:
        slots = (np.sinc(_WIDTH * np.asarray(u)) * np.cos(np.pi * _LENGTH * np.asarray(v))) ** 2
        return np.where(np.square(u) + np.square(v) > 1 + 1e-12, 0.0, slots * np.maximum(0, 1 - np.square(u)))

    def behind(self, u: ArrayLike, v: ArrayLike) -> Floats:
        return 0 * self.power(u, v)
