"""A beam that a dip in the element's pattern has split in two.

The half that lies uphill of the scan is the beam, and the other a sidelobe. So the level rises as the scan
moves toward the other half, and jumps where the two change places. No coarse estimate can place that jump.
"""

import math
from collections.abc import Callable, Iterator

import numpy as np

from adsrepo.arrays.evaluation import sampling
from adsrepo.arrays.physics.conditions import Case, OperatingConditions
from adsrepo.arrays.physics.patterns.pattern import Pattern

_LEAST_LEVEL, _LOBES_APART = 0.25, 4
"""The other half is at most 6 dB down, and no further from the beam than a wide main lobe is across."""
_BISECTIONS = 9


def is_split(pattern: Pattern, level: float) -> bool:
    lobes = math.dist(pattern.direction, pattern.sidelobe) * sampling.size_of(pattern.subarray)
    return pattern.is_tilted and level > _LEAST_LEVEL and lobes < _LOBES_APART


def toward_the_jump(
    pattern_in: Callable[[Case], Pattern], start: Case, duty: OperatingConditions
) -> Iterator[Case]:
    """The last case on each side of it, by bisecting the way from the scan to the other half."""
    pattern = pattern_in(start)
    pattern.highest_sidelobe()
    halves = np.array([pattern.direction, pattern.sidelobe])
    ends = [np.array(start.beam), halves[1] / max(1, np.hypot(*halves[1]) / duty.scan_sine)]
    for _ in range(_BISECTIONS):
        middle = (ends[0] + ends[1]) / 2
        beam = pattern_in(sampling.case_of(pattern.subarray, duty, middle, start.ratio)).direction
        ends[int(np.linalg.norm(halves - beam, axis=1).argmin())] = middle
    return (sampling.case_of(pattern.subarray, duty, end, start.ratio) for end in ends)
