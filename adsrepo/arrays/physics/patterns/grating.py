"""Grating lobes: the repeats of the beam that a lattice makes."""

import math

import numpy as np

from adsrepo.arrays.geometry.aperture import Aperture
from adsrepo.arrays.physics.conditions import Beam
from adsrepo.arrays.physics.elements.element import Element
from adsrepo.arrays.physics.patterns.pattern import Pattern

HALF_LOBE = 1.5
"""In samples of the DFT: from the peak of a lobe to its null, with room for a broadened one."""


def _repeats(aperture: Aperture, beam: tuple[float, float]) -> list[tuple[float, float]]:
    (u0, v0), (dx, dy) = beam, aperture.spacing
    is_staggered = aperture.lattice.is_staggered
    dx, dy = (2 * dx, 2 * dy) if is_staggered else (dx, dy)
    reach_x, reach_y = math.ceil(2 * dx), 0 if aperture.is_line else math.ceil(2 * dy)
    return [
        (u0 + i / dx, v0 + j / dy)
        for i in range(-reach_x, reach_x + 1)
        for j in range(-reach_y, reach_y + 1)
        if (i or j) and not (is_staggered and (i + j) % 2)
    ]


def lobes(aperture: Aperture, element: Element, beam: Beam) -> list[tuple[float, float, float]]:
    """(u, v, power over the beam's) for each visible one, the strongest first."""
    repeats, top = _repeats(aperture, beam), element.power(*beam)
    found = [(u, v, float(element.power(u, v) / top)) for u, v in repeats]
    return sorted((lobe for lobe in found if lobe[2] > 0), key=lambda lobe: -lobe[2])


def flank(pattern: Pattern, aperture: Aperture) -> tuple[float, float, float] | None:
    """(u, v, power) where one that peaks beyond the horizon reaches furthest into view, if any does."""
    width, found = HALF_LOBE / min(filter(None, aperture.lengths)), []
    for u, v in _repeats(aperture, pattern.centre):
        radius = math.hypot(u, v)
        if 1 <= radius < 1 + width / HALF_LOBE and math.dist((u, v), pattern.centre) > 2 * width:
            shares = np.linspace(radius - width / HALF_LOBE, 1, 64) / radius
            found.append((u / radius, v / radius, float(pattern.at(u * shares, v * shares).max())))
    return max(found, key=lambda lobe: lobe[2], default=None)


def clear_spacing(aperture: Aperture, beam: tuple[float, float], *, whole: bool) -> float:
    """The widest, to three decimals, that keeps a grating lobe's peak or the `whole` of it out of view."""
    room = 1 - whole * HALF_LOBE / min(aperture.shape.sides)
    room *= 2 / math.sqrt(3) if aperture.lattice.is_staggered else 1
    return math.ceil(1000 * room / (1 + math.hypot(*beam)) - 1) / 1000
