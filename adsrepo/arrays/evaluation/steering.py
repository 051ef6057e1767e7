"""What steering does to an array that was judged for a fixed beam."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from adsrepo.arrays.evaluation import sampling, sweep, worst_case
from adsrepo.arrays.evaluation.criteria.criterion import Criterion
from adsrepo.arrays.physics.array import Subarray
from adsrepo.arrays.physics.conditions import OperatingConditions
from adsrepo.errors import InputError

RANGE_DEG = 45.0
"""At 60° the flank of a grating lobe would decide the figure of every small array."""
TOLERANCE_DB = 1.0
_WORK, _LEAST_BEAMS = 1e9, 100
"""Nobody asked for this figure, so it gets a third of a search's work, and must afford so many beams."""
_FINEST_DEG = 0.1


class Steering(NamedTuple):
    level: float
    holds_to_deg: float


class TooLarge(InputError):
    pass


def _furthest(holds: Callable[[float], bool], high: float) -> float:
    """To a twentieth and rounded down, by bisecting the logarithm: a fixed beam's gain can end at once."""
    low = _FINEST_DEG / 2
    while high > max(1.05 * low, low + _FINEST_DEG / 2):
        middle = math.sqrt(low * high)
        low, high = (middle, high) if holds(middle) else (low, middle)
    return math.floor(low / _FINEST_DEG) / round(1 / _FINEST_DEG)


def steered(antenna: Subarray, duty: OperatingConditions, ceiling: Criterion, reported: float) -> Steering:
    """The worst level within RANGE_DEG of broadside, and the range in which it stays near `reported`."""
    wide, limit = OperatingConditions((0.0, 0.0), RANGE_DEG, duty.band), reported * 10 ** (TOLERANCE_DB / 10)
    wide.check(antenna.element)
    search, is_quick = worst_case.Search(antenna, wide, _WORK), worst_case.stand_in(antenna, wide, ceiling)
    if not is_quick and _LEAST_BEAMS * sweep.nanoseconds(antenna, worst_case.OVERSAMPLING) > _WORK:
        raise TooLarge
    try:
        level = search.worst(ceiling).level
    except InputError as error:  # its pattern is past the limit
        raise TooLarge from error
    if level <= limit:
        return Steering(level, RANGE_DEG)
    if is_quick:

        def holds(range_deg: float) -> bool:
            return (
                worst_case.Search(antenna, replace(wide, scan_range_deg=range_deg)).worst(ceiling).level
                <= limit
            )

        return Steering(level, _furthest(holds, RANGE_DEG))
    failing = search.samples[search.samples[:, 0] > limit]
    sines = np.hypot(*failing[:, 1:3].T)
    ratios = {*wide.ratios, *failing[np.argsort(sines)[:1], 3].tolist()}

    def ring_holds(range_deg: float) -> bool:
        beams = sampling.ring(antenna, math.sin(math.radians(range_deg)))
        return all(
            search.sweep(r, worst_case.OVERSAMPLING).levels(beams, ceiling).max() <= limit for r in ratios
        )

    return Steering(level, _furthest(ring_holds, math.degrees(math.asin(sines.min(initial=wide.scan_sine)))))
