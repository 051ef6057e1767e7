"""A half-wave dipole along y, in free space."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from adsrepo.arrays.physics.elements.element import Element
from adsrepo.vectors import Floats

LENGTH, RADIUS = 0.474, 0.001
"""In wavelengths: a wire so thick is resonant at this length."""
CLEARANCE = np.array([4 * RADIUS, LENGTH + 2 * RADIUS, 4 * RADIUS])
"""Two whose middles are closer than this in x, y and z touch."""


@dataclass(frozen=True)
class Dipole(Element):
    name, option, extent = "half-wave dipole", "dipole", 0.5
    footprint = 2 * RADIUS, LENGTH

    def power(self, u: ArrayLike, v: ArrayLike = 0.0) -> Floats:
        field = np.cos(np.pi / 2 * np.asarray(v)) ** 2 / np.maximum(1 - np.square(v), 1e-12)
        return np.where(np.square(u) + np.square(v) > 1 + 1e-12, 0.0, field)
