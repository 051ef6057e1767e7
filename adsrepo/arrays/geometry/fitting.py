"""Fitting a rectangular lattice to positions that were rounded, in any unit of length.

Each axis is fitted alone. A fit is accepted if no position misses its slot by more than its rounding.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from adsrepo import limits
from adsrepo.sets.shape import Ints
from adsrepo.vectors import Floats

_MAX_MISS = 0.02
"""The furthest that a position may lie from its slot, in spacings.

Coarser rounding would let a lattice be found in almost anything.
"""
_MAX_SLOTS_IN_SMALLEST_GAP = 3
"""The two closest elements are taken to be at most this many slots apart."""
_SEARCH_ITERATIONS = 50


@dataclass(frozen=True)
class Axis:
    """One axis of a fitted lattice, on which each element lies at `origin + step * index`."""

    indices: Ints
    step: float
    """The spacing, which is NaN if all the elements have the same index and no spacing was expected."""
    origin: float


def _residual_range(values: Floats, indices: Ints, step: float) -> float:
    """Return twice the largest error of the best line with this slope through the values."""
    return float(np.ptp(values - step * indices))


def _minimax_step(values: Floats, indices: Ints, low: float, high: float) -> float:
    """Return the step between `low` and `high` whose largest error is least, by ternary search."""
    for _ in range(_SEARCH_ITERATIONS):
        lower_third = (2 * low + high) / 3
        upper_third = (low + 2 * high) / 3
        if _residual_range(values, indices, lower_third) < _residual_range(values, indices, upper_third):
            high = upper_third
        else:
            low = lower_third
    return (low + high) / 2


def _fit_axis(values: Floats, indices: Ints, rounding: float, expected_step: float | None) -> Axis | None:
    """Fit a line to values with known indices, or return None if none is within their rounding.

    The expected step is tried first, then the step between the two end elements, and then the best step.
    """
    noise = 1e-12 * abs(values).max()
    span = np.ptp(indices)
    if span == 0:
        if _residual_range(values, indices, 0) <= noise:
            return Axis(indices, expected_step or math.nan, values[0])
        return None

    end_to_end_step = (values[indices.argmax()] - values[indices.argmin()]) / span
    tolerance = 2 * min(rounding, _MAX_MISS * end_to_end_step) + noise
    if expected_step and _residual_range(values, indices, expected_step) <= tolerance:
        step = expected_step
    else:
        step = float(f"{end_to_end_step:.12g}")
    if _residual_range(values, indices, step) > tolerance:
        margin = 2 * tolerance / span
        step = _minimax_step(values, indices, end_to_end_step - margin, end_to_end_step + margin)
    if step <= 0 or _residual_range(values, indices, step) > tolerance:
        return None
    offsets = values - step * indices
    return Axis(indices, float(step), float(offsets.max() + offsets.min()) / 2)


def fit_to_indices(
    positions: Floats, indices: Ints, rounding: Floats, expected_steps: Sequence[float | None]
) -> list[Axis] | None:
    """Return the x and y axes of a lattice on which the positions have these indices, or None."""
    axes = []
    for column in range(2):
        axis = _fit_axis(positions[:, column], indices[:, column], rounding[column], expected_steps[column])
        if axis is None:
            return None
        axes.append(axis)
    return axes


def _find_axis(values: Floats, rounding: float, expected_step: float | None) -> Axis | None:
    """Return an axis with the expected step that holds the values, or else the coarsest one, or None."""
    order = np.argsort(values)
    gaps = np.diff(values[order])
    nonzero_gaps = gaps[gaps > 1e-9 * abs(values).max()]
    if not len(nonzero_gaps):
        return _fit_axis(values, np.zeros(len(values), np.int64), rounding, expected_step)

    # The mean of all the gaps that are about as small as the smallest has less rounding error.
    smallest_gap = float(nonzero_gaps[nonzero_gaps < 1.1 * nonzero_gaps.min()].mean())
    steps = [smallest_gap / slots for slots in range(1, _MAX_SLOTS_IN_SMALLEST_GAP + 1)]
    if expected_step:
        steps.insert(0, expected_step)
    for step in steps:
        if nonzero_gaps.sum() > step * limits.ARRAY_SLOTS:
            continue
        indices = np.empty(len(values), np.int64)
        indices[order] = np.concatenate([[0], np.cumsum(np.rint(gaps / step))])
        axis = _fit_axis(values, indices, rounding, expected_step)
        if axis:
            return axis
    return None


def find_lattice(
    positions: Floats, rounding: Floats, expected_steps: Sequence[float | None]
) -> list[Axis] | None:
    """Return the x and y axes of the coarsest rectangular lattice that holds the positions, or None.

    The indices start at 0. `rounding` and `expected_steps` each have an entry for x and one for y.
    """
    x_axis = _find_axis(positions[:, 0], rounding[0], expected_steps[0])
    if x_axis is None:
        return None
    y_axis = _find_axis(positions[:, 1], rounding[1], expected_steps[1])
    if y_axis is None:
        return None
    if (x_axis.indices.max() + 1) * (y_axis.indices.max() + 1) > limits.ARRAY_SLOTS:
        return None
    # Elements on one colour of a chessboard form a triangular lattice, whose grating lobes lie elsewhere.
    is_on_one_colour = np.ptp((x_axis.indices + y_axis.indices) % 2) == 0
    if y_axis.indices.any() and is_on_one_colour and not all(expected_steps):
        return None
    return [x_axis, y_axis]


def renumber_for_aperture(axis: Axis, side: int) -> Axis:
    """Renumber an axis for an aperture of `side` slots, some of which may be empty at either end.

    The aperture is taken to start at the coordinate 0, or else to be centred on it. If neither fits the
    elements, it starts at the first element.
    """
    if math.isnan(axis.step):
        return axis
    for aperture_start in (0.0, -(side - 1) / 2):
        steps_from_start = axis.origin / axis.step - aperture_start
        first_index = round(steps_from_start)
        is_on_a_slot = abs(steps_from_start - first_index) < 2 * _MAX_MISS
        if is_on_a_slot and 0 <= first_index < side - axis.indices.max():
            return Axis(axis.indices + first_index, axis.step, axis.origin - first_index * axis.step)
    return axis
