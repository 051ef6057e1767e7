"""The rectangular microstrip patch, modelled as its two radiating slots."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from adsrepo.arrays.physics.elements.element import HORIZON_TOLERANCE, Element
from adsrepo.vectors import Floats

# These are the sides, in wavelengths, of a resonant patch on a thin substrate with a permittivity of 2.2.
_WIDTH = 0.4
_LENGTH = 0.34


@dataclass(frozen=True)
class Patch(Element):
    """A patch that is polarised along y. Its ground plane leaves no radiation behind the array."""

    name = "patch"
    option = "patch"
    extent = 0.6
    footprint = (_WIDTH, _LENGTH)

    def power(self, u: ArrayLike, v: ArrayLike = 0.0) -> Floats:
        field_of_slots = np.sinc(_WIDTH * np.asarray(u)) * np.cos(np.pi * _LENGTH * np.asarray(v))
        power = field_of_slots**2 * np.maximum(0, 1 - np.square(u))
        is_invisible = np.square(u) + np.square(v) > 1 + HORIZON_TOLERANCE
        return np.where(is_invisible, 0.0, power)

    def power_behind(self, u: ArrayLike, v: ArrayLike) -> Floats:
        return np.zeros(np.broadcast(u, v).shape)
