"""`analyze` of scattered positions, beside a direct NumPy sum over the same directions."""

import math
import time
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from benchmarks.measure import Row, format_duration, format_ratio, run_command

ELEMENT_COUNTS = (3_000, 30_000)

_ELEMENTS_PER_SQUARE_WAVELENGTH = 3
_SAMPLES_PER_LOBE = 4
"""adsrepo samples the pattern of a large plane this finely."""
_TIMED_BATCHES = 64
_DIRECTIONS_PER_BATCH = 64


def _estimate_direct_seconds(positions: NDArray, side_wavelengths: float) -> float:
    """Return how long a direct sum over the visible disc would take, scaled up from a sample of directions.

    The sum gives only the pattern, and no directivity.
    """
    batches = np.random.default_rng(0).uniform(-0.7, 0.7, (_TIMED_BATCHES, 2, _DIRECTIONS_PER_BATCH))
    began = time.perf_counter()
    for directions in batches:
        np.exp(2j * np.pi * positions @ directions).sum(axis=0)
    seconds_per_direction = (time.perf_counter() - began) / (_TIMED_BATCHES * _DIRECTIONS_PER_BATCH)
    visible_directions = math.pi * (_SAMPLES_PER_LOBE * side_wavelengths) ** 2
    return seconds_per_direction * visible_directions


def rows() -> Iterator[Row]:
    """Yield a row for each number of elements."""
    for count in ELEMENT_COUNTS:
        side = math.sqrt(count / _ELEMENTS_PER_SQUARE_WAVELENGTH)
        positions = np.random.default_rng(count).uniform(0, side, (count, 2))
        np.savetxt(f"{count}.txt", positions, "%.5f")
        usage = run_command(f"analyze {count}.txt --unit wavelengths")
        direct_seconds = _estimate_direct_seconds(positions, side)
        yield Row(
            f"`analyze` of {count:,} elements scattered over {side:.0f}x{side:.0f} λ",
            str(usage),
            f"direct sum: {format_duration(direct_seconds)}",
            f"{format_ratio(direct_seconds / usage.seconds)} faster",
        )
