"""Finding the rectangular lattice on which rounded positions lie, in any unit."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from adsrepo import limits
from adsrepo.sets.shape import Ints
from adsrepo.vectors import Floats

_MOST_STRAY = 0.02
"""In spacings. Coarser rounding would let a lattice be found in almost anything."""
_FINEST = 3
"""The two closest elements are at most this many slots apart."""


@dataclass(frozen=True)
class Axis:
    indices: Ints
    step: float
    """NaN where all the elements have one index."""
    origin: float


def _through(values: Floats, indices: Ints, rounding: float, likely: float | None) -> Axis | None:
    """The line through the values whose largest error is least, if that is within their rounding."""

    def spread(step: float) -> float:
        return float(np.ptp(values - step * indices))

    noise, count = 1e-12 * abs(values).max(), np.ptp(indices)
    if not count:
        return Axis(indices, likely or math.nan, values[0]) if spread(0) <= noise else None
    ends = (values[indices.argmax()] - values[indices.argmin()]) / count
    allowed = 2 * min(rounding, _MOST_STRAY * ends) + noise
    step = likely if likely and spread(likely) <= allowed else float(f"{ends:.12g}")
    if spread(step) > allowed:
        low, high = ends - 2 * allowed / count, ends + 2 * allowed / count
        for _ in range(50):
            a, b = (2 * low + high) / 3, (low + 2 * high) / 3
            low, high = (low, b) if spread(a) < spread(b) else (a, high)
        step = (low + high) / 2
    if step <= 0 or spread(step) > allowed:
        return None
    offsets = values - step * indices
    return Axis(indices, float(step), float(offsets.max() + offsets.min()) / 2)


def with_indices(
    positions: Floats, indices: Ints, rounding: Floats, likely: Sequence[float | None]
) -> list[Axis] | None:
    """The two axes, if the positions follow these pairs of indices."""
    axes = [_through(positions[:, i], indices[:, i], rounding[i], likely[i]) for i in range(2)]
    return None if None in axes else [axis for axis in axes if axis]


def _along(values: Floats, rounding: float, likely: float | None) -> Axis | None:
    order = np.argsort(values)
    gaps = np.diff(values[order])
    wide = gaps[gaps > 1e-9 * abs(values).max()]
    if not len(wide):
        return _through(values, np.zeros(len(values), np.int64), rounding, likely)
    least = float(wide[wide < 1.1 * wide.min()].mean())
    for step in ([likely] if likely else []) + [least / parts for parts in range(1, _FINEST + 1)]:
        if wide.sum() <= step * limits.ARRAY_SLOTS:
            indices = np.empty(len(values), np.int64)
            indices[order] = np.concatenate([[0], np.cumsum(np.rint(gaps / step))])
            if axis := _through(values, indices, rounding, likely):
                return axis
    return None


def found(positions: Floats, rounding: Floats, likely: Sequence[float | None]) -> list[Axis] | None:
    """The coarsest lattice along x and y that holds the positions, with indices from 0."""
    x = _along(positions[:, 0], rounding[0], likely[0])
    y = x and _along(positions[:, 1], rounding[1], likely[1])
    if not x or not y or (x.indices.max() + 1) * (y.indices.max() + 1) > limits.ARRAY_SLOTS:
        return None
    # Every other slot alone is a triangular lattice, whose grating lobes lie elsewhere.
    is_staggered = y.indices.any() and not all(likely) and not np.ptp((x.indices + y.indices) % 2)
    return None if is_staggered else [x, y]


def within(axis: Axis, side: int) -> Axis:
    """Renumbered for `side` slots that start at 0, or else are centred on 0, or else start where it does."""
    for start in (0.0, -(side - 1) / 2) if not math.isnan(axis.step) else ():
        first = axis.origin / axis.step - start
        if abs(first - round(first)) < 2 * _MOST_STRAY and 0 <= round(first) < side - axis.indices.max():
            return Axis(axis.indices + round(first), axis.step, axis.origin - round(first) * axis.step)
    return axis
