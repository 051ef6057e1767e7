"""How much wider a layout's beam is than that of its aperture when filled with equal weights."""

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
"""The samples in a half turn. They resolve the ratio of two widths, which has only a few low harmonics."""
_NEARLY_LARGEST = 0.995
"""A sampled maximum is refined if it reaches this fraction of the largest ratio."""


@lru_cache(maxsize=8)
def filled_pattern(aperture: Aperture, element: Element, beam: Beam) -> Pattern:
    """Return the pattern of the aperture when every usable slot has an element of the same weight."""
    return pattern_of(Subarray(Layout.filled(aperture), element), beam)


@lru_cache(maxsize=256)
def _filled_width_deg(aperture: Aperture, element: Element, beam: Beam, du: float, dv: float) -> float | None:
    return filled_pattern(aperture, element, beam).width_deg(du, dv)


def broadening(pattern: Pattern) -> float | None:
    """Return the ratio of the half-power width to the filled aperture's, in the azimuth where it is largest.

    The result is None if the layout has no aperture, or a beam does not fall to half power in view.
    """
    aperture = pattern.layout.reference_aperture
    if not aperture:
        return None
    widths = pattern.principal_widths_deg
    filled_widths = filled_pattern(
        aperture, pattern.element.mean_element, pattern.centre
    ).principal_widths_deg
    if not widths or not filled_widths:
        return None
    largest = max(width / filled_width for width, filled_width in zip(widths, filled_widths, strict=True))
    if not aperture.is_line:
        largest = _largest_in_any_azimuth(pattern, aperture, largest)
    return largest if largest < math.inf else None


def _largest_in_any_azimuth(pattern: Pattern, aperture: Aperture, in_principal_cuts: float) -> float:
    """Return a planar array's largest ratio of widths, which is infinite if its beam reaches the horizon."""

    def ratio_at(sample: float) -> float:
        du, dv = aperture.azimuths(np.array([sample * math.pi / _AZIMUTHS]))[0].tolist()
        filled_width = _filled_width_deg(aperture, pattern.element.mean_element, pattern.centre, du, dv)
        if not filled_width:
            return 0.0
        return (pattern.width_deg(du, dv) or math.inf) / filled_width

    ratios = np.array([ratio_at(sample) for sample in range(_AZIMUTHS)])
    largest = max(in_principal_cuts, ratios.max())
    if largest == math.inf:
        return math.inf

    # A parabola through each high sample and its neighbours shows where to measure once more.
    left = np.roll(ratios, 1)
    right = np.roll(ratios, -1)
    is_high_maximum = (ratios > left) & (ratios >= right) & (ratios > _NEARLY_LARGEST * largest)
    for sample in np.flatnonzero(is_high_maximum):
        shift = (right[sample] - left[sample]) / (2 * (2 * ratios[sample] - left[sample] - right[sample]))
        largest = max(largest, ratio_at(sample + shift))
    return float(largest)
