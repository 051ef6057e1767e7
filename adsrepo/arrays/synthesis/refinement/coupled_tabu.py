"""The tabu search of `tabu`, with the coupling in the objective and no system solved on the way.

J. H. Goodnight, "A tutorial on the SWEEP operator", The American Statistician 33 (1979), 149-158.

The matrix [A, E, v] of impedances, phasors and voltages is kept *swept* on the active slots. An active
slot's row then holds its row of A⁻¹, its embedded pattern and its current; an empty one's holds what it
would add. A swap changes the field by two of those rows, and the whole by rank two.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from adsrepo.runtime.jit import kernel

_CANDIDATES, _TENURE, _ORDER, _MULTIPLIER_RATE, _MOST_MULTIPLIER = 7, 5, 6, 0.03, 1e3
"""`tabu` has the reasons. A step costs more here, so it pays to price more pairs in it."""


class Swept(NamedTuple):
    """Real and imaginary parts have an axis of their own, before that of the directions."""

    matrix: NDArray
    rows: NDArray
    feeds: NDArray
    """For each slot and each case: a beam of one subarray."""
    fields: NDArray
    """For each case."""


class Moves(NamedTuple):
    """As in an `Exchange` whose units are single slots."""

    slots: NDArray
    rivals: NDArray
    rivals_from: NDArray


class Aim(NamedTuple):
    gains: NDArray
    """For each case and direction; 0 but for the sidelobes."""
    peaks: NDArray
    """The direction of each case's beam."""
    widths: NDArray
    """Rows of a case, and two opposite directions at which its power must be down to half."""


@kernel
def _add(target: NDArray, factor: complex, row: NDArray) -> None:
    re, im = np.float32(factor.real), np.float32(factor.imag)
    for d in range(row.shape[1]):
        target[0, d] += re * row[0, d] - im * row[1, d]
        target[1, d] += re * row[1, d] + im * row[0, d]


@kernel
def toggle(swept: Swept, slot: int, is_active: bool) -> None:
    matrix, rows, feeds = swept.matrix, swept.rows, swept.feeds
    pivot, column, sign = matrix[slot, slot], matrix[slot].copy(), -1.0 if is_active else 1.0
    for case in range(feeds.shape[1]):
        _add(swept.fields[case], feeds[slot, case] / pivot, rows[slot])
    for other in range(len(matrix)):
        if other != slot and column[other] != 0:
            factor = column[other] / pivot
            _add(rows[other], -factor, rows[slot])
            for case in range(feeds.shape[1]):
                feeds[other, case] -= factor * feeds[slot, case]
            for j in range(len(matrix)):
                matrix[other, j] -= factor * column[j]
            matrix[other, slot] = matrix[slot, other] = sign * factor
    _add(rows[slot], sign / pivot - 1, rows[slot].copy())
    for case in range(feeds.shape[1]):
        feeds[slot, case] *= sign / pivot
    matrix[slot, slot] = -1 / pivot


@kernel
def _power(fields: NDArray, case: int, d: int) -> float:
    return 1e-30 + fields[case, 0, d] ** 2 + fields[case, 1, d] ** 2


@kernel
def _judge(fields: NDArray, aim: Aim, scale: float) -> tuple[float, float, float]:
    """The logarithm of the sidelobes' norm, the highest of them, and the most power at a width, over half."""
    total, top, widest = np.float32(1e-30), np.float32(0), 0.0
    for case in range(len(fields)):
        factor = np.float32(1 / (scale * _power(fields, case, aim.peaks[case])))
        for d in range(fields.shape[2]):
            level = (fields[case, 0, d] ** 2 + fields[case, 1, d] ** 2) * aim.gains[case, d] * factor
            cube = (level + np.float32(0.01)) * (level + np.float32(0.01)) * (level + np.float32(0.01))
            total += cube * cube
            top = max(top, level)
    for case, left, right in aim.widths:
        both = math.sqrt(_power(fields, case, left) * _power(fields, case, right))
        widest = max(widest, 2 * both / _power(fields, case, aim.peaks[case]))
    return math.log(total) / _ORDER, float(top) * scale, widest


@kernel
def _slopes(swept: Swept, aim: Aim, slots: NDArray, top: float, multiplier: float, out: NDArray) -> None:
    """About how much toggling each slot alone would change the cost."""
    fields, derivatives = swept.fields, np.zeros(swept.fields.shape[::2], np.float32)
    for case in range(len(fields)):
        peak = _power(fields, case, aim.peaks[case])
        for d in range(fields.shape[2]):
            derivatives[case, d] = (
                _power(fields, case, d) * aim.gains[case, d] / (peak * top) + 0.01
            ) ** _ORDER
    total = derivatives.sum()
    for case in range(len(fields)):
        share = derivatives[case].sum() / total
        for d in range(fields.shape[2]):
            derivatives[case, d] = (
                derivatives[case, d] / (total * _power(fields, case, d)) if derivatives[case, d] > 1e-3 else 0
            )
        derivatives[case, aim.peaks[case]] -= share / _power(fields, case, aim.peaks[case])
    for case, left, right in aim.widths:
        term = multiplier / (len(aim.widths) * _power(fields, case, aim.peaks[case]))
        derivatives[case, left] += term
        derivatives[case, right] += term
        derivatives[case, aim.peaks[case]] -= term
    for unit, slot in enumerate(slots):
        out[unit], row = 0.0, swept.rows[slot]
        for case in range(len(fields)):
            re = im = np.float32(0)
            for d in range(fields.shape[2]):
                re += derivatives[case, d] * (fields[case, 0, d] * row[0, d] + fields[case, 1, d] * row[1, d])
                im += derivatives[case, d] * (fields[case, 0, d] * row[1, d] - fields[case, 1, d] * row[0, d])
            out[unit] += (swept.feeds[slot, case] / swept.matrix[slot, slot] * complex(re, im)).real


@kernel
def _lowest(slopes: NDArray, allowed: NDArray) -> NDArray:
    """Up to _CANDIDATES of the allowed slots; spoils `allowed`."""
    found, count = np.empty(_CANDIDATES, np.int64), 0
    while count < _CANDIDATES:
        best = -1
        for slot in range(len(slopes)):
            best = slot if allowed[slot] and (best < 0 or slopes[slot] < slopes[best]) else best
        if best < 0:
            break
        found[count], allowed[best] = best, False
        count += 1
    return found[:count]


@kernel
def swapped_fields(swept: Swept, i: int, j: int) -> NDArray:
    a, b, c, fields = swept.matrix[i, i], swept.matrix[i, j], swept.matrix[j, j], swept.fields.copy()
    for case in range(len(fields)):
        first, second = swept.feeds[i, case], swept.feeds[j, case]
        _add(fields[case], (first * c - second * b) / (a * c - b * b), swept.rows[i])
        _add(fields[case], (second * a - first * b) / (a * c - b * b), swept.rows[j])
    return fields


@kernel
def _blocked(moves: Moves, mask: NDArray) -> NDArray:
    blocked = np.zeros(len(mask), np.bool_)
    for unit in range(len(mask)):
        for at in range(moves.rivals_from[unit], moves.rivals_from[unit + 1]):
            blocked[unit] |= mask[moves.rivals[at]]
    return blocked


@kernel
def search(swept: Swept, aim: Aim, moves: Moves, best: NDArray, steps: int, seed: int) -> None:
    """Leave in `best` the best mask met whose beams are narrow enough, or the last if none was."""
    np.random.seed(seed)
    mask, free_at, slopes = best.copy(), np.zeros(len(best), np.int64), np.empty(len(best))
    record, multiplier, slots = np.inf, 1.0, moves.slots
    for step in range(steps + 1):
        _, top, widest = _judge(swept.fields, aim, 1.0)
        if (widest <= 1 and top < record) or (step == steps and record == np.inf):
            record = top
            for unit in range(len(mask)):
                best[unit] = mask[unit]
        if step == steps or top <= 0:
            break
        change = (_MULTIPLIER_RATE if widest > 1 else -_MULTIPLIER_RATE) * (1 + multiplier)
        multiplier = min(_MOST_MULTIPLIER, max(0.0, multiplier + change))
        _slopes(swept, aim, slots, top, multiplier, slopes)
        lowest, leaving, entering = np.inf, -1, -1
        empty = _lowest(slopes, ~mask & (free_at <= step) & ~_blocked(moves, mask))
        for i in _lowest(slopes, mask & (free_at <= step)):
            for j in empty:
                norm, _, width = _judge(swapped_fields(swept, slots[i], slots[j]), aim, top)
                if norm + multiplier * width < lowest:
                    lowest, leaving, entering = norm + multiplier * width, i, j
        if leaving >= 0:
            for unit in (leaving, entering):
                toggle(swept, slots[unit], mask[unit])
                mask[unit], free_at[unit] = not mask[unit], step + 2 + np.random.randint(_TENURE)
