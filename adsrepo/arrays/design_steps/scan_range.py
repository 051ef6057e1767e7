"""The scan range of an optimised design for which the user gave none."""

import math

import numpy as np

from adsrepo.arrays.evaluation import sampling
from adsrepo.arrays.geometry.aperture import Aperture
from adsrepo.arrays.physics.array import Subarray
from adsrepo.arrays.physics.conditions import OperatingConditions
from adsrepo.arrays.physics.patterns.grating import HALF_LOBE
from adsrepo.arrays.setup import Setup
from adsrepo.arrays.spec.model import Spec

USUAL_DEG = 45
_USUAL_CLEARANCE = (1 - math.sin(math.radians(USUAL_DEG))) / 2
"""The share of the pattern's period by which a lattice at half a wavelength keeps its grating lobe out of
view at the usual range. On a small aperture, whose lobes are wider than that, no more is asked."""
_AZIMUTHS = 72
_HALF_POWER = 0.4999


def with_default(setup: Setup, spec: Spec, given: Spec) -> Setup:
    """Give the default scan range to each subarray of an optimised design that has none.

    `spec` has the options of a saved design filled in, and `given` holds only what the user gave. A scan or a
    null describes one beam, and so do the envelope rule and the narrow element that balances a pair.
    """
    if not (spec.refine or spec.best) or spec.balance or spec.mainlobe == "envelope":
        return setup
    ranges_deg: list[float | None] = []
    for index, subarray in enumerate(setup.array.subarrays):
        conditions = setup.conditions[index]
        if conditions.scan_range_deg is not None or conditions.scan_deg[0] or setup.requirements[index].nulls:
            ranges_deg.append(conditions.scan_range_deg)
        elif given.has("scan") or (given.each and given.each[index].has("scan")):
            ranges_deg.append(0.0)
        else:
            ranges_deg.append(_default_deg(subarray, conditions, is_on_lattice=not spec.free_positions))
    if setup.is_two_way and ranges_deg[0] != ranges_deg[1]:
        ranges_deg = [min(range_deg or 0.0 for range_deg in ranges_deg)] * 2
    return setup.with_scan_ranges(ranges_deg)


def _default_deg(subarray: Subarray, conditions: OperatingConditions, *, is_on_lattice: bool) -> float:
    widest_deg = _within_element_beam_deg(subarray, conditions)
    if is_on_lattice:
        widest_deg = min(widest_deg, _before_grating_lobe_deg(subarray.aperture, conditions))
    return float(math.floor(widest_deg + 1e-6))


def _before_grating_lobe_deg(aperture: Aperture, conditions: OperatingConditions) -> float:
    """Return the widest scan at which the grating lobes stay out of view, at the top of the band."""
    if aperture.lattice.is_staggered:
        periods = [1 / aperture.spacing[1]] * 2
    else:
        periods = [1 / step for step in aperture.spacing]
    reach = min(
        period - min(HALF_LOBE / length, _USUAL_CLEARANCE * period)
        for period, length in zip(periods, aperture.lengths, strict=True)
        if length
    )
    return math.degrees(math.asin(np.clip(reach / conditions.frequency_ratios[1] - 1, 0, 1)))


def _within_element_beam_deg(subarray: Subarray, conditions: OperatingConditions) -> float:
    """Return the widest scan, in whole degrees, at which the element has half its power at broadside."""
    azimuth_count = 2 if subarray.layout.is_line else _AZIMUTHS
    azimuths = np.arange(azimuth_count) * 2 * np.pi / azimuth_count
    sines = np.sin(np.radians(np.arange(USUAL_DEG + 1)))[:, None]
    widest_deg = USUAL_DEG
    for ratio in sampling.band_ratios(subarray, conditions).tolist():
        element = subarray.element.at(subarray.hertz_at(ratio))
        powers = element.power(sines * np.cos(azimuths), sines * np.sin(azimuths)).min(axis=1)
        too_weak_deg = np.flatnonzero(powers < _HALF_POWER * powers[0])
        if len(too_weak_deg):
            widest_deg = min(widest_deg, int(too_weak_deg[0]) - 1)
    return widest_deg
