"""Tabu search with mutual coupling in the cost, and no linear system solved on the way.

J. H. Goodnight, "A tutorial on the SWEEP operator", The American Statistician 33 (1979), 149-158.

The search is that of `tabu.kernels`: slopes give a few candidates, every pair of them is priced exactly, and
the best swap is made. What differs is that moving one element changes the currents in all the others.

So the matrix [A, E, v] of impedances, phasors and voltages is kept swept on the active slots. An active
slot's row then holds its row of the inverse of A, its embedded pattern and its current. An empty slot's row
holds what an element there would add. A swap changes the field by two of those rows, and the whole matrix by
rank two.

With coupling each beam has a pattern of its own, so the field is kept for several cases. A case is one beam
of one subarray.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from adsrepo.runtime.jit import kernel

_CANDIDATES = 7
"""A step costs more here than without coupling, so it pays to price more pairs in it."""
# `tabu.kernels` gives the reasons for these four.
_TENURE = 5
_NORM_ORDER = 6
_MULTIPLIER_RATE = 0.03
_MAX_MULTIPLIER = 1e3
_MIN_ACTIVE_TERM = 1e-3
"""A direction whose term of the norm is below this is left out of the slopes."""


class SweptSystem(NamedTuple):
    """The swept matrix in its three parts, and the field that it gives.

    `patterns` and `fields` have their real and imaginary parts on the axis before that of the directions.
    """

    matrix: NDArray
    """The swept impedances, with a row and a column for each slot."""
    patterns: NDArray
    """The swept phasors of each slot."""
    feeds: NDArray
    """The swept voltages, for each slot and case."""
    fields: NDArray
    """The field of each case."""


class CoupledUnits(NamedTuple):
    """The units that may move, each of which is a single slot."""

    slots: NDArray
    rivals: NDArray
    rivals_from: NDArray
    """Unit i cannot be on together with any of rivals[rivals_from[i] : rivals_from[i + 1]]."""


class CoupledCost(NamedTuple):
    """What each direction counts for in each case."""

    weights: NDArray
    """The weight of each case and direction, which is 0 except on the sidelobes."""
    peaks: NDArray
    """The direction of each case's beam."""
    width_cuts: NDArray
    """Each row has a case, and two directions on either side of its beam where the power must be halved."""


@kernel
def search(
    system: SweptSystem, cost: CoupledCost, units: CoupledUnits, best: NDArray, steps: int, seed: int
) -> None:
    """Make `steps` swaps, starting from the layout that `best` flags and on which `system` is swept.

    On return, `best` flags the best layout met whose beams are narrow enough, or the last layout if none was.
    """
    np.random.seed(seed)
    slots = units.slots
    is_on = best.copy()
    tabu_until = np.zeros(len(best), np.int64)
    slopes = np.empty(len(best))
    best_level = np.inf
    multiplier = 1.0
    for step in range(steps + 1):
        _, level, width_ratio = _measure(system.fields, cost, 1.0)
        if (width_ratio <= 1 and level < best_level) or (step == steps and best_level == np.inf):
            best_level = level
            for unit in range(len(is_on)):
                best[unit] = is_on[unit]
        if step == steps or level <= 0:
            break

        rate = _MULTIPLIER_RATE if width_ratio > 1 else -_MULTIPLIER_RATE
        multiplier = min(_MAX_MULTIPLIER, max(0.0, multiplier + rate * (1 + multiplier)))
        _fill_slopes(system, cost, slots, level, multiplier, slopes)
        may_move = tabu_until <= step
        to_turn_on = _lowest_slopes(slopes, ~is_on & may_move & ~_find_blocked(units, is_on))
        to_turn_off = _lowest_slopes(slopes, is_on & may_move)

        best_price = np.inf
        best_leaving = best_entering = -1
        for leaving in to_turn_off:
            for entering in to_turn_on:
                fields = swapped_fields(system, slots[leaving], slots[entering])
                log_norm, _, new_width_ratio = _measure(fields, cost, level)
                price = log_norm + multiplier * new_width_ratio
                if price < best_price:
                    best_price = price
                    best_leaving = leaving
                    best_entering = entering

        if best_leaving >= 0:
            for unit in (best_leaving, best_entering):
                toggle(system, slots[unit], is_on[unit])
                is_on[unit] = not is_on[unit]
                tabu_until[unit] = step + 2 + np.random.randint(_TENURE)


@kernel
def toggle(system: SweptSystem, slot: int, is_active: bool) -> None:
    """Sweep the system on an empty slot, or undo the sweep on an active one, and update the fields."""
    matrix = system.matrix
    patterns = system.patterns
    feeds = system.feeds
    pivot = matrix[slot, slot]
    column = matrix[slot].copy()  # The matrix is symmetric.
    sign = -1.0 if is_active else 1.0
    for case in range(feeds.shape[1]):
        _add_multiple(system.fields[case], feeds[slot, case] / pivot, patterns[slot])
    for other in range(len(matrix)):
        if other != slot and column[other] != 0:
            factor = column[other] / pivot
            _add_multiple(patterns[other], -factor, patterns[slot])
            for case in range(feeds.shape[1]):
                feeds[other, case] -= factor * feeds[slot, case]
            for j in range(len(matrix)):
                matrix[other, j] -= factor * column[j]
            matrix[other, slot] = matrix[slot, other] = sign * factor
    # The slot's own row is multiplied by sign / pivot.
    _add_multiple(patterns[slot], sign / pivot - 1, patterns[slot].copy())
    for case in range(feeds.shape[1]):
        feeds[slot, case] *= sign / pivot
    matrix[slot, slot] = -1 / pivot


@kernel
def swapped_fields(system: SweptSystem, first_slot: int, second_slot: int) -> NDArray:
    """Return the fields that toggling two slots would give, and leave the system as it is.

    The two slots' currents follow by Cramer's rule from their block [[a, b], [b, c]] of the matrix.
    """
    a = system.matrix[first_slot, first_slot]
    b = system.matrix[first_slot, second_slot]
    c = system.matrix[second_slot, second_slot]
    fields = system.fields.copy()
    for case in range(len(fields)):
        first_feed = system.feeds[first_slot, case]
        second_feed = system.feeds[second_slot, case]
        first_current = (first_feed * c - second_feed * b) / (a * c - b * b)
        _add_multiple(fields[case], first_current, system.patterns[first_slot])
        second_current = (second_feed * a - first_feed * b) / (a * c - b * b)
        _add_multiple(fields[case], second_current, system.patterns[second_slot])
    return fields


@kernel
def _add_multiple(target: NDArray, factor: complex, pattern: NDArray) -> None:
    """Add a complex multiple of a pattern to `target`."""
    re, im = np.float32(factor.real), np.float32(factor.imag)
    for i in range(pattern.shape[1]):
        target[0, i] += re * pattern[0, i] - im * pattern[1, i]
        target[1, i] += re * pattern[1, i] + im * pattern[0, i]


@kernel
def _power(fields: NDArray, case: int, direction: int) -> float:
    """Return the power of one case in one direction, which is never exactly 0."""
    return 1e-30 + fields[case, 0, direction] ** 2 + fields[case, 1, direction] ** 2


@kernel
def _measure(fields: NDArray, cost: CoupledCost, reference_level: float) -> tuple[float, float, float]:
    """Return the logarithm of the sidelobes' norm, the highest sidelobe's level, and the width ratio.

    The norm is in units of `reference_level`. The width ratio is the highest power on a width cut over half
    of the peak's, so it is above 1 if a beam is too wide.
    """
    norm_sum = np.float32(1e-30)
    highest = np.float32(0)
    for case in range(len(fields)):
        factor = np.float32(1 / (reference_level * _power(fields, case, cost.peaks[case])))
        for i in range(fields.shape[2]):
            level = (fields[case, 0, i] ** 2 + fields[case, 1, i] ** 2) * cost.weights[case, i] * factor
            base = level + np.float32(0.01)  # This keeps clear of subnormal numbers, which are slow.
            cube = base * base * base
            norm_sum += cube * cube
            highest = max(highest, level)
    width_ratio = 0.0
    for case, left, right in cost.width_cuts:
        mean_power = math.sqrt(_power(fields, case, left) * _power(fields, case, right))
        width_ratio = max(width_ratio, 2 * mean_power / _power(fields, case, cost.peaks[case]))
    return math.log(norm_sum) / _NORM_ORDER, float(highest) * reference_level, width_ratio


@kernel
def _fill_slopes(
    system: SweptSystem, cost: CoupledCost, slots: NDArray, level: float, multiplier: float, slopes: NDArray
) -> None:
    """Set `slopes` to about how much toggling each of the slots alone would change the cost."""
    fields = system.fields
    # This holds first the terms of the norm, and then the cost's derivative by each power.
    derivatives = np.zeros((len(fields), fields.shape[2]), np.float32)
    for case in range(len(fields)):
        peak_power = _power(fields, case, cost.peaks[case])
        for i in range(fields.shape[2]):
            relative_power = _power(fields, case, i) * cost.weights[case, i] / (peak_power * level)
            derivatives[case, i] = (relative_power + 0.01) ** _NORM_ORDER
    norm_sum = derivatives.sum()
    for case in range(len(fields)):
        share = derivatives[case].sum() / norm_sum
        for i in range(fields.shape[2]):
            if derivatives[case, i] > _MIN_ACTIVE_TERM:
                derivatives[case, i] = derivatives[case, i] / (norm_sum * _power(fields, case, i))
            else:
                derivatives[case, i] = 0
        derivatives[case, cost.peaks[case]] -= share / _power(fields, case, cost.peaks[case])
    for case, left, right in cost.width_cuts:
        slope = multiplier / (len(cost.width_cuts) * _power(fields, case, cost.peaks[case]))
        derivatives[case, left] += slope
        derivatives[case, right] += slope
        derivatives[case, cost.peaks[case]] -= slope

    for unit, slot in enumerate(slots):
        pattern = system.patterns[slot]
        slopes[unit] = 0.0
        for case in range(len(fields)):
            re = im = np.float32(0)  # Σ derivative * conj(field) * pattern
            for i in range(fields.shape[2]):
                derivative = derivatives[case, i]
                re += derivative * (fields[case, 0, i] * pattern[0, i] + fields[case, 1, i] * pattern[1, i])
                im += derivative * (fields[case, 0, i] * pattern[1, i] - fields[case, 1, i] * pattern[0, i])
            current = system.feeds[slot, case] / system.matrix[slot, slot]
            slopes[unit] += (current * complex(re, im)).real


@kernel
def _lowest_slopes(slopes: NDArray, is_allowed: NDArray) -> NDArray:
    """Return up to `_CANDIDATES` allowed units, from the lowest slope up, and clear them in `is_allowed`."""
    chosen = np.empty(_CANDIDATES, np.int64)
    count = 0
    while count < _CANDIDATES:
        lowest = -1
        for unit in range(len(slopes)):
            if is_allowed[unit] and (lowest < 0 or slopes[unit] < slopes[lowest]):
                lowest = unit
        if lowest < 0:
            break
        chosen[count] = lowest
        is_allowed[lowest] = False
        count += 1
    return chosen[:count]


@kernel
def _find_blocked(units: CoupledUnits, is_on: NDArray) -> NDArray:
    """Flag the units that have a rival which is on."""
    is_blocked = np.zeros(len(is_on), np.bool_)
    for unit in range(len(is_on)):
        for index in range(units.rivals_from[unit], units.rivals_from[unit + 1]):
            is_blocked[unit] |= is_on[units.rivals[index]]
    return is_blocked
