"""How much wider a layout's beam is than that of its aperture, filled with equal weights."""

import math
from functools import lru_cache

import numpy as np

from adsrepo.arrays.geometry.aperture import Aperture
from adsrepo.arrays.geometry.layout import Layout
from adsrepo.arrays.physics.array import Subarray
from adsrepo.arrays.physics.conditions import Beam
from adsrepo.arrays.physics.elements.element import Element
from adsrepo.arrays.physics.patterns.choice import pattern_of
from adsrepo.arrays.physics.patterns.pattern import Pattern

_AZIMUTHS = 18
"""The ratio of two widths is a sum of a few low harmonics of the azimuth, which so many samples resolve."""


@lru_cache(maxsize=8)
def filled(aperture: Aperture, element: Element, beam: Beam) -> Pattern:
    return pattern_of(Subarray(Layout.filled(aperture), element), beam)


@lru_cache(maxsize=256)
def _filled_width(aperture: Aperture, element: Element, beam: Beam, du: float, dv: float) -> float | None:
    return filled(aperture, element, beam).width_deg(du, dv)


def broadening(pattern: Pattern) -> float | None:
    """The ratio of the half-power widths, in the azimuth where it is largest. None if it has no board."""
    aperture, element, beam = pattern.layout.board, pattern.element.shared, pattern.centre
    if not aperture:
        return None
    widths, least = pattern.cuts_deg, filled(aperture, element, beam).cuts_deg
    if not widths or not least:
        return None
    largest = max(a / b for a, b in zip(widths, least, strict=True))
    if aperture.is_line:
        return largest

    def ratio(place: float) -> float:
        du, dv = aperture.azimuths(np.array([place * math.pi / _AZIMUTHS]))[0].tolist()
        width = _filled_width(aperture, element, beam, du, dv)
        return (pattern.width_deg(du, dv) or math.inf) / width if width else 0.0

    ratios = np.array([ratio(place) for place in range(_AZIMUTHS)])
    left, right = np.roll(ratios, 1), np.roll(ratios, -1)
    largest = max(largest, ratios.max())
    if largest < math.inf:
        for at in np.flatnonzero((ratios > left) & (ratios >= right) & (ratios > 0.995 * largest)):
            largest = max(largest, ratio(at + (right - left)[at] / (2 * (2 * ratios - left - right)[at])))
    return float(largest) if largest < math.inf else None
