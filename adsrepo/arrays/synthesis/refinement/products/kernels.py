"""Simulated annealing on a p-norm of the product of two patterns.

S. Kirkpatrick, C. D. Gelatt and M. P. Vecchi, "Optimization by simulated annealing", Science 220 (1983).

A move swaps the owners of two units. The threshold for accepting it is drawn first, so that pricing can stop
at the first block of directions that passes it, as most moves soon do. The temperature follows the share of
the moves that are accepted, and so needs no scale of its own.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from adsrepo.runtime.jit import kernel

BLOCK = 64
_ORDER = 4
"""Of the norm over the powers; `_price` must agree."""
_WIDTH_PENALTY = 4.0
"""On the logarithm of the level, for a power at the limit on the width that is twice what it may be."""
_NEAR_SHARE, _NEAR = 0.6, 3
"""Of the moves, those that go to one of so many slots along each axis, which changes the pattern least."""
_WINDOW, _COOLING = 1000, 1.02
"""Moves, after which the temperature changes by this factor."""


class Tables(NamedTuple):
    """The first block of directions has the peak and then the limits on the width; the others, sidelobes."""

    rows: NDArray
    columns: NDArray
    """As in `tabu.Tables`, but with an axis for the block before the real and imaginary parts."""
    gain: NDArray
    """For each block and direction. In the first, one over the power that may be reached."""
    units: NDArray
    amplitudes: NDArray
    unit_at: NDArray
    """For each slot of the box, by x and y; -1 for one that is not free."""
    rivals: NDArray
    rivals_from: NDArray
    """Owner o on slot s has the code 2s + o, and cannot stand beside any of that code's rivals."""


@kernel
def _add(tables: Tables, slot: int, sign: float, block: int, out: NDArray) -> None:
    rows, columns = tables.rows, tables.columns
    p, q, amplitude = slot // len(columns), slot % len(columns), np.float32(sign * tables.amplitudes[slot])
    for i in range(BLOCK):
        a, b, c, d = (
            rows[p, block, 0, i],
            rows[p, block, 1, i],
            columns[q, block, 0, i],
            columns[q, block, 1, i],
        )
        out[block, 0, i] += amplitude * (a * c - b * d)
        out[block, 1, i] += amplitude * (a * d + b * c)


@kernel
def _price(
    tables: Tables,
    fields: NDArray,
    change: NDArray,
    move: tuple[int, int, float, float],
    level: float,
    most: float,
) -> float:
    """The cost after a move, or infinity if that is above `most`. `change` gets what it adds to a field.

    The move is a unit to leave and one to enter, and the sign with which each side takes that.
    """
    units, gain, (left, entered, first, second) = tables.units, tables.gain, move
    s, t, scale, total, penalty, allowed = np.float32(first), np.float32(second), np.float32(0), 0.0, 0.0, 0.0
    for block in range(len(gain)):
        for i in range(BLOCK):
            change[block, 0, i] = change[block, 1, i] = 0
        for n in range(units.shape[1]):
            _add(tables, units[left, n], -1.0, block, change)
            _add(tables, units[entered, n], 1.0, block, change)
        part = np.float32(0)
        for i in range(BLOCK):
            re, im = change[block, 0, i], change[block, 1, i]
            a, b = fields[0, block, 0, i] + s * re, fields[0, block, 1, i] + s * im
            c, d = fields[1, block, 0, i] + t * re, fields[1, block, 1, i] + t * im
            power = change[block, 2, i] = (a * a + b * b) * (c * c + d * d) * gain[block, i]
            x = power * scale + np.float32(1e-3)  # clear of subnormal numbers, which are slow
            part += (x * x) * (x * x)
        if block:
            total += float(part)
            if total > allowed:
                return np.inf
        else:
            peak = change[0, 2, 0] + 1e-20
            for i in range(1, BLOCK):
                penalty = max(penalty, _WIDTH_PENALTY * (change[0, 2, i] / peak - 1))
            scale, allowed = np.float32(1 / (peak * level)), math.exp(min(600.0, _ORDER * (most - penalty)))
    return penalty + math.log(total + 1e-300) / _ORDER


@kernel
def _is_clear(tables: Tables, owners: NDArray, unit: int) -> bool:
    for n in range(tables.units.shape[1]):
        slot = tables.units[unit, n]
        if owners[slot] >= 0:
            code = 2 * slot + owners[slot]
            for at in range(tables.rivals_from[code], tables.rivals_from[code + 1]):
                if owners[tables.rivals[at] // 2] == tables.rivals[at] % 2:
                    return False
    return True


@kernel
def _swap(units: NDArray, owners: NDArray, first: int, second: int) -> None:
    for n in range(units.shape[1]):
        a, b = units[first, n], units[second, n]
        owners[a], owners[b] = owners[b], owners[a]


@kernel
def _partner(tables: Tables, unit: int) -> int:
    if np.random.random() > _NEAR_SHARE:
        return int(np.random.random() * len(tables.units))
    (p, q), slot = tables.unit_at.shape, tables.units[unit, 0]
    x = slot // q + int(np.random.random() * (2 * _NEAR + 1)) - _NEAR
    y = slot % q + (int(np.random.random() * (2 * _NEAR + 1)) - _NEAR) * (q > 1)
    return int(tables.unit_at[x, y]) if 0 <= x < p and 0 <= y < q else -1


@kernel
def _score(change: NDArray) -> float:
    """The highest level among the powers that `_price` left, or far more if the beam is too wide."""
    top, widest = np.float32(0), np.float32(0)
    for i in range(1, BLOCK):
        widest = max(widest, change[0, 2, i])
    for block in range(1, len(change)):
        for i in range(BLOCK):
            top = max(top, change[block, 2, i])
    peak = change[0, 2, 0] + 1e-20
    return float(top / peak) if widest <= peak else 1e6 * float(widest / peak)


@kernel
def _take(fields: NDArray, change: NDArray, signs: tuple[float, float]) -> None:
    for side in range(2):
        sign = np.float32(signs[side])
        for block in range(len(change)):
            for part in range(2):
                for i in range(BLOCK):
                    fields[side, block, part, i] += sign * change[block, part, i]


@kernel
def anneal(
    tables: Tables, owners: NDArray, best: NDArray, state: NDArray, shares: NDArray, seed: int
) -> None:
    """Go on from `owners`, which has one for each slot of the box, with a window of moves for each share.

    `state` holds the temperature, and the score of the layout in `best`.
    """
    np.random.seed(seed)
    units, blocks = tables.units, len(tables.gain)
    fields, change = np.zeros((2, blocks, 2, BLOCK), np.float32), np.zeros((blocks, 3, BLOCK), np.float32)
    for slot in np.flatnonzero(owners >= 0):
        for block in range(blocks):
            _add(tables, int(slot), 1.0, block, fields[owners[slot]])
    filled = np.array([unit for unit in range(len(units)) if owners[units[unit, 0]] >= 0])
    _price(tables, fields, change, (0, 0, 0.0, 0.0), 1.0, np.inf)
    level = 1e-9 + change[1:, 2].max() / (change[0, 2, 0] + 1e-20)
    cost = _price(tables, fields, change, (0, 0, 0.0, 0.0), level, np.inf)
    for share in shares:
        accepted = 0
        for _ in range(_WINDOW):
            place = int(np.random.random() * len(filled))
            left, entered = filled[place], _partner(tables, filled[place])
            mine, theirs = owners[units[left, 0]], owners[units[entered, 0]]
            if entered < 0 or mine == theirs:
                continue
            _swap(units, owners, left, entered)
            signs, price = (1.0 * (mine == 0) - (theirs == 0), 1.0 * (mine == 1) - (theirs == 1)), np.inf
            if _is_clear(tables, owners, left) and _is_clear(tables, owners, entered):
                most = cost - state[0] * math.log(1 - np.random.random())
                price = _price(tables, fields, change, (left, entered, signs[0], signs[1]), level, most)
            if price == np.inf:
                _swap(units, owners, left, entered)
                continue
            cost, accepted, filled[place] = price, accepted + 1, entered if theirs < 0 else left
            _take(fields, change, signs)
            score = _score(change)
            if score < state[1]:
                state[1] = score
                for at in range(len(owners)):
                    best[at] = owners[at]
        state[0] = min(10.0, state[0] * (_COOLING if accepted < share * _WINDOW else 1 / _COOLING))
