"""What steering does to the sidelobes of an array that was judged for a fixed beam."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from adsrepo.arrays.evaluation import climbing, sampling
from adsrepo.arrays.evaluation.criteria.criterion import Criterion
from adsrepo.arrays.evaluation.sweep import work_per_beam
from adsrepo.arrays.evaluation.worst_case import OVERSAMPLING, WorstCaseSearch, stand_in
from adsrepo.arrays.physics.array import Subarray
from adsrepo.arrays.physics.conditions import OperatingConditions
from adsrepo.errors import InputError

RANGE_DEG = 45.0
"""The scan range that is tried. At 60° the flank of a grating lobe would set every small array's figure."""
TOLERANCE_DB = 1.0
"""The fixed beam's level *holds* over a scan range if the worst level there is at most so much higher."""
_WORK = 1e9
"""The user did not ask for this figure, so it gets a third of the usual budget."""
_MIN_BEAMS = 100
"""The figure is left out if the budget pays for fewer beams."""
_RESOLUTION_DEG = 0.1


class Steering(NamedTuple):
    """The sidelobe level of a steered array."""

    level: float
    """The worst power ratio within RANGE_DEG of broadside."""
    holds_to_deg: float
    """The scan range over which the fixed beam's level holds."""


class TooLarge(InputError):
    """The array is too large for the steered figure to be computed unasked."""


def _widest_range_deg(holds: Callable[[float], bool], failing_deg: float) -> float:
    """Return the widest scan range that `holds`, to within 5% and rounded down.

    The bisection is on a logarithmic scale, since what was gained for a fixed beam can be lost at once.
    """
    holding_deg = _RESOLUTION_DEG / 2
    while failing_deg > max(1.05 * holding_deg, holding_deg + _RESOLUTION_DEG / 2):
        middle_deg = math.sqrt(holding_deg * failing_deg)
        if holds(middle_deg):
            holding_deg = middle_deg
        else:
            failing_deg = middle_deg
    return math.floor(holding_deg / _RESOLUTION_DEG) / round(1 / _RESOLUTION_DEG)


def _exact_range_deg(search: WorstCaseSearch, criterion: Criterion, max_level: float) -> float:
    """Return the range within which the level is at most `max_level`, where each range takes one pattern."""

    def holds(range_deg: float) -> bool:
        conditions = replace(search.conditions, scan_range_deg=range_deg)
        return WorstCaseSearch(search.subarray, conditions).worst_level(criterion).level <= max_level

    return _widest_range_deg(holds, RANGE_DEG)


def _estimated_range_deg(search: WorstCaseSearch, criterion: Criterion, max_level: float) -> float:
    """Return the range within which the level is at most `max_level`, from a search that has been run.

    Rings of beams are estimated inside the failing sample that is nearest to broadside, at its frequency and
    at the ends of the band.
    """
    failing = search.samples[search.samples[:, climbing.ESTIMATE] > max_level]
    failing_sines = np.hypot(*failing[:, climbing.BEAM].T)
    nearest = np.argsort(failing_sines)[:1]
    ratios = {*search.conditions.frequency_ratios, *failing[nearest, climbing.RATIO].tolist()}

    def holds(range_deg: float) -> bool:
        beams = sampling.ring(search.subarray, math.sin(math.radians(range_deg)))
        sweeps = (search.sweep(ratio, OVERSAMPLING) for ratio in ratios)
        return all(sweep.levels(beams, criterion).max() <= max_level for sweep in sweeps)

    failing_sine = failing_sines.min(initial=search.conditions.scan_sine)
    return _widest_range_deg(holds, math.degrees(math.asin(failing_sine)))


def measure_steering(
    subarray: Subarray, conditions: OperatingConditions, criterion: Criterion, fixed_level: float
) -> Steering:
    """Return the worst level within RANGE_DEG of broadside, and the range over which `fixed_level` holds.

    Raises:
        TooLarge: If the search would take too long, or a pattern would pass the limit on its size.
        InputError: If the element radiates nothing at the edge of the range.
    """
    scanned = OperatingConditions((0.0, 0.0), RANGE_DEG, conditions.band)
    scanned.check_element(subarray.element)
    has_stand_in = stand_in(subarray, scanned, criterion) is not None
    if not has_stand_in and _MIN_BEAMS * work_per_beam(subarray, OVERSAMPLING) > _WORK:
        raise TooLarge
    search = WorstCaseSearch(subarray, scanned, _WORK)
    try:
        level = search.worst_level(criterion).level
    except InputError as error:
        raise TooLarge from error
    max_level = fixed_level * 10 ** (TOLERANCE_DB / 10)
    if level <= max_level:
        return Steering(level, RANGE_DEG)
    if has_stand_in:
        return Steering(level, _exact_range_deg(search, criterion, max_level))
    return Steering(level, _estimated_range_deg(search, criterion, max_level))
