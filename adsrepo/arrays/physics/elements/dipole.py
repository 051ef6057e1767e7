"""The half-wave dipole, and the dimensions of the wire that stands for it."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from adsrepo.arrays.physics.elements.element import HORIZON_TOLERANCE, Element
from adsrepo.vectors import Floats

RADIUS = 0.001
"""The radius of the wire, in wavelengths."""
LENGTH = 0.474
"""The length, in wavelengths, at which a wire of that radius is resonant."""
CLEARANCE = np.array([4 * RADIUS, LENGTH + 2 * RADIUS, 4 * RADIUS])
"""Two dipoles touch if their centres are closer than this in all of x, y and z."""


@dataclass(frozen=True)
class Dipole(Element):
    """A half-wave dipole along y, in free space."""

    name = "half-wave dipole"
    option = "dipole"
    extent = 0.5
    footprint = (2 * RADIUS, LENGTH)

    def power(self, u: ArrayLike, v: ArrayLike = 0.0) -> Floats:
        power = np.cos(np.pi / 2 * np.asarray(v)) ** 2 / np.maximum(1 - np.square(v), 1e-12)
        is_invisible = np.square(u) + np.square(v) > 1 + HORIZON_TOLERANCE
        return np.where(is_invisible, 0.0, power)
