"""The scan range of an optimised design for which the user gave none."""

import math
from dataclasses import replace

import numpy as np

from adsrepo.arrays.evaluation import offsets
from adsrepo.arrays.geometry.aperture import Aperture
from adsrepo.arrays.physics.array import Subarray
from adsrepo.arrays.physics.conditions import OperatingConditions
from adsrepo.arrays.physics.patterns.grating import HALF_LOBE
from adsrepo.arrays.setup import Setup
from adsrepo.arrays.spec.arrays import DesignOptions

USUAL_DEG = 45
_USUAL_CLEARANCE = (1 - math.sin(math.radians(USUAL_DEG))) / 2
"""The share of the pattern's period by which a lattice at half a wavelength keeps its grating lobe out of
view at the usual range. On a small aperture, whose lobes are wider than that, no more is asked."""
_AZIMUTHS = 72


def _before_grating_lobe_deg(aperture: Aperture, duty: OperatingConditions) -> float:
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
    return math.degrees(math.asin(np.clip(reach / duty.ratios[1] - 1, 0, 1)))


def _within_element_beam_deg(antenna: Subarray, duty: OperatingConditions) -> float:
    """Return the widest scan, in whole degrees, at which the element has half its power at broadside."""
    count = 2 if antenna.layout.is_line else _AZIMUTHS
    azimuths = np.arange(count) * 2 * np.pi / count
    sines = np.sin(np.radians(np.arange(USUAL_DEG + 1)))[:, None]
    widest = USUAL_DEG
    for ratio in offsets.ratios(antenna, duty).tolist():
        element = antenna.element.at(antenna.hertz_at(ratio))
        powers = element.power(sines * np.cos(azimuths), sines * np.sin(azimuths)).min(axis=1)
        too_weak = np.flatnonzero(powers < 0.4999 * powers[0])
        if len(too_weak):
            widest = min(widest, int(too_weak[0]) - 1)
    return widest


def _default_deg(antenna: Subarray, duty: OperatingConditions, *, is_on_lattice: bool) -> float:
    widest = _within_element_beam_deg(antenna, duty)
    if is_on_lattice:
        widest = min(widest, _before_grating_lobe_deg(antenna.aperture, duty))
    return float(math.floor(widest + 1e-6))


def with_default(setup: Setup, options: DesignOptions, asked: DesignOptions) -> Setup:
    """Give the default scan range to each subarray of an optimised design that has none.

    `options` has those of a saved design filled in, and `asked` holds only what the user gave. A scan or a
    null describes one beam, and so do the envelope rule and the narrow element that balances a pair.
    """
    if not (options.refine or options.best) or options.balance or options.mainlobe == "envelope":
        return setup
    ranges: list[float | None] = []
    for index, (antenna, duty) in enumerate(zip(setup.array.subarrays, setup.conditions, strict=True)):
        if duty.scan_range_deg is not None or duty.scan_deg[0] or setup.required[index].nulls:
            ranges.append(duty.scan_range_deg)
        elif asked.scan is not None or (asked.each and "scan" in asked.each[index]):
            ranges.append(0.0)
        else:
            ranges.append(_default_deg(antenna, duty, is_on_lattice=not options.free_positions))
    if setup.is_two_way and ranges[0] != ranges[1]:
        ranges = [min(range_deg or 0.0 for range_deg in ranges)] * 2
    duties = (replace(duty, scan_range_deg=deg) for duty, deg in zip(setup.conditions, ranges, strict=True))
    return replace(setup, conditions=tuple(duties))
