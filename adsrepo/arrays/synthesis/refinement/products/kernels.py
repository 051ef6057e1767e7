"""Simulated annealing on a p-norm of the product of two patterns.

S. Kirkpatrick, C. D. Gelatt and M. P. Vecchi, "Optimization by simulated annealing", Science 220 (1983).

Each slot belongs to one of the two sides, 0 or 1, or is empty, which is -1. A move swaps the owners of two
units. The cost is the logarithm of the sidelobes' norm, plus a penalty if the beam is too wide.

The highest cost at which a move will be accepted is drawn before the move is priced. So pricing can stop at
the first block of directions that takes it above that, as most moves soon are. After each sweep of moves the
temperature is adjusted toward a planned share of accepted moves, and so it needs no scale of its own.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from adsrepo.runtime.jit import kernel

BLOCK_SIZE = 64
"""The number of directions in a block. The kernels vectorise across them."""
_NORM_ORDER = 4
"""The exponent of the powers in the norm. `_price_move` must agree with it."""
_WIDTH_PENALTY = 4.0
"""This is added to the cost if the power at the limit on the width is twice what it may be."""
_TOO_WIDE_SCORE = 1e6
_NEAR_SHARE = 0.6
_NEAR_SLOTS = 3
"""That share of the moves go at most this far along each axis, which changes the pattern least."""
_MOVES_PER_SWEEP = 1000
_TEMPERATURE_FACTOR = 1.02
_MAX_TEMPERATURE = 10.0

# For each block, the array `trial` holds these rows: what the move being priced adds to a side's field if
# that side moves its element forward, and the weighted two-way power after the move.
_RE = 0
_IM = 1
_POWER = 2


class AnnealingTables(NamedTuple):
    """What stays fixed during a run.

    The first block of directions has the peak and then the width directions. The others have the sidelobes.
    Slots are numbered within the aperture's whole line or rectangle.
    """

    row_phasors: NDArray
    column_phasors: NDArray
    """Both are indexed by the row or column, the block, the real or imaginary part, and the direction."""
    weights: NDArray
    """The weight of each block and direction. In the first block, it is one over the allowed power."""
    unit_slots: NDArray
    """A row of slots for each unit."""
    amplitudes: NDArray
    """The amplitude of an element on each slot."""
    unit_at: NDArray
    """The unit of each slot, by x and y. It is -1 for a slot that is not free."""
    rivals: NDArray
    rivals_from: NDArray
    """An element of side d on slot s has the code c = 2s + d.

    It clashes with the codes rivals[rivals_from[c] : rivals_from[c + 1]].
    """


@kernel
def anneal(
    tables: AnnealingTables,
    assignment: NDArray,
    best_assignment: NDArray,
    temperature: float,
    best_score: float,
    acceptances: NDArray,
    seed: int,
) -> tuple[float, float]:
    """Make one sweep of moves for each planned share in `acceptances`, changing `assignment` in place.

    A layout that scores below `best_score` is copied to `best_assignment`. Return the new temperature and
    the new best score.
    """
    np.random.seed(seed)
    unit_slots = tables.unit_slots
    block_count = len(tables.weights)
    fields = np.zeros((2, block_count, 2, BLOCK_SIZE), np.float32)  # one for each side
    trial = np.zeros((block_count, 3, BLOCK_SIZE), np.float32)
    for slot in np.flatnonzero(assignment >= 0):
        for block in range(block_count):
            _add_slot_field(tables, int(slot), 1.0, block, fields[assignment[slot]])
    filled_units = np.array([unit for unit in range(len(unit_slots)) if assignment[unit_slots[unit, 0]] >= 0])

    # Pricing a move that changes nothing gives the present level, which scales the norm, and then the cost.
    no_move = (0, 0, 0.0, 0.0)
    _price_move(tables, fields, trial, no_move, 1.0, np.inf)
    level = 1e-9 + trial[1:, _POWER].max() / (trial[0, _POWER, 0] + 1e-20)
    cost = _price_move(tables, fields, trial, no_move, level, np.inf)

    for acceptance in acceptances:
        accepted = 0
        for _ in range(_MOVES_PER_SWEEP):
            index = int(np.random.random() * len(filled_units))
            source = filled_units[index]
            target = _draw_target(tables, source)
            source_side = assignment[unit_slots[source, 0]]
            target_side = assignment[unit_slots[target, 0]]
            if target < 0 or source_side == target_side:
                continue

            _swap_units(unit_slots, assignment, source, target)
            signs = (_direction_of(0, source_side, target_side), _direction_of(1, source_side, target_side))
            new_cost = np.inf
            if _is_clear(tables, assignment, source) and _is_clear(tables, assignment, target):
                max_cost = cost - temperature * math.log(1 - np.random.random())
                move = (source, target, signs[0], signs[1])
                new_cost = _price_move(tables, fields, trial, move, level, max_cost)
            if new_cost == np.inf:
                _swap_units(unit_slots, assignment, source, target)
                continue

            cost = new_cost
            accepted += 1
            if target_side < 0:
                filled_units[index] = target
            _apply_trial(fields, trial, signs)
            score = _score_trial(trial)
            if score < best_score:
                best_score = score
                for position in range(len(assignment)):
                    best_assignment[position] = assignment[position]

        is_too_cold = accepted < acceptance * _MOVES_PER_SWEEP
        factor = _TEMPERATURE_FACTOR if is_too_cold else 1 / _TEMPERATURE_FACTOR
        temperature = min(_MAX_TEMPERATURE, temperature * factor)
    return temperature, best_score


@kernel
def _draw_target(tables: AnnealingTables, source: int) -> int:
    """Return a random unit to swap with this one, or -1 if the draw falls on no free slot."""
    if np.random.random() > _NEAR_SHARE:
        return int(np.random.random() * len(tables.unit_slots))
    row_count, column_count = tables.unit_at.shape
    slot = tables.unit_slots[source, 0]
    dx = int(np.random.random() * (2 * _NEAR_SLOTS + 1)) - _NEAR_SLOTS
    dy = int(np.random.random() * (2 * _NEAR_SLOTS + 1)) - _NEAR_SLOTS
    x = slot // column_count + dx
    y = slot % column_count + dy if column_count > 1 else 0
    if 0 <= x < row_count and 0 <= y < column_count:
        return int(tables.unit_at[x, y])
    return -1


@kernel
def _direction_of(side: int, source_side: int, target_side: int) -> float:
    """Return 1 if a side's element moves forward from source to target, -1 if one moves back, or else 0."""
    if side == source_side:
        return 1.0
    if side == target_side:
        return -1.0
    return 0.0


@kernel
def _swap_units(unit_slots: NDArray, assignment: NDArray, first_unit: int, second_unit: int) -> None:
    """Exchange the sides to which two units belong."""
    for n in range(unit_slots.shape[1]):
        first, second = unit_slots[first_unit, n], unit_slots[second_unit, n]
        assignment[first], assignment[second] = assignment[second], assignment[first]


@kernel
def _is_clear(tables: AnnealingTables, assignment: NDArray, unit: int) -> bool:
    """Return whether no element of a unit clashes with another element."""
    for n in range(tables.unit_slots.shape[1]):
        slot = tables.unit_slots[unit, n]
        if assignment[slot] >= 0:
            code = 2 * slot + assignment[slot]
            for index in range(tables.rivals_from[code], tables.rivals_from[code + 1]):
                rival = tables.rivals[index]
                if assignment[rival // 2] == rival % 2:
                    return False
    return True


@kernel
def _add_slot_field(tables: AnnealingTables, slot: int, sign: float, block: int, field: NDArray) -> None:
    """Add `sign` times the field of an element on a slot to one block of `field`."""
    rows = tables.row_phasors
    columns = tables.column_phasors
    row = slot // len(columns)
    column = slot % len(columns)
    amplitude = np.float32(sign * tables.amplitudes[slot])
    for i in range(BLOCK_SIZE):
        row_re, row_im = rows[row, block, _RE, i], rows[row, block, _IM, i]
        column_re, column_im = columns[column, block, _RE, i], columns[column, block, _IM, i]
        field[block, _RE, i] += amplitude * (row_re * column_re - row_im * column_im)
        field[block, _IM, i] += amplitude * (row_re * column_im + row_im * column_re)


@kernel
def _price_move(
    tables: AnnealingTables,
    fields: NDArray,
    trial: NDArray,
    move: tuple[int, int, float, float],
    level: float,
    max_cost: float,
) -> float:
    """Fill in `trial` for a move, and return the cost after it, or infinity if that is above `max_cost`.

    The move is the source unit, the target unit, and the direction in which each of the two sides moves.
    The norm is in units of `level`.
    """
    unit_slots = tables.unit_slots
    weights = tables.weights
    source, target, first_direction, second_direction = move
    first_sign = np.float32(first_direction)
    second_sign = np.float32(second_direction)
    scale = np.float32(0)
    norm_sum = max_norm_sum = penalty = 0.0
    for block in range(len(weights)):
        for i in range(BLOCK_SIZE):
            trial[block, _RE, i] = trial[block, _IM, i] = 0
        for n in range(unit_slots.shape[1]):
            _add_slot_field(tables, unit_slots[source, n], -1.0, block, trial)
            _add_slot_field(tables, unit_slots[target, n], 1.0, block, trial)

        block_sum = np.float32(0)
        for i in range(BLOCK_SIZE):
            re, im = trial[block, _RE, i], trial[block, _IM, i]
            first_re = fields[0, block, _RE, i] + first_sign * re
            first_im = fields[0, block, _IM, i] + first_sign * im
            second_re = fields[1, block, _RE, i] + second_sign * re
            second_im = fields[1, block, _IM, i] + second_sign * im
            first_power = first_re * first_re + first_im * first_im
            second_power = second_re * second_re + second_im * second_im
            power = first_power * second_power * weights[block, i]
            trial[block, _POWER, i] = power
            base = power * scale + np.float32(1e-3)  # This keeps clear of subnormal numbers, which are slow.
            block_sum += (base * base) * (base * base)

        if block > 0:
            norm_sum += float(block_sum)
            if norm_sum > max_norm_sum:
                return np.inf
        else:
            # The beam's block gives the penalty, and so the most that the sidelobes may add up to.
            peak_power = trial[0, _POWER, 0] + 1e-20
            for i in range(1, BLOCK_SIZE):
                penalty = max(penalty, _WIDTH_PENALTY * (trial[0, _POWER, i] / peak_power - 1))
            scale = np.float32(1 / (peak_power * level))
            max_norm_sum = math.exp(min(600.0, _NORM_ORDER * (max_cost - penalty)))
    return penalty + math.log(norm_sum + 1e-300) / _NORM_ORDER


@kernel
def _apply_trial(fields: NDArray, trial: NDArray, signs: tuple[float, float]) -> None:
    """Update both sides' fields for the move that has just been priced."""
    for side in range(2):
        sign = np.float32(signs[side])
        for block in range(len(trial)):
            for part in range(2):
                for i in range(BLOCK_SIZE):
                    fields[side, block, part, i] += sign * trial[block, part, i]


@kernel
def _score_trial(trial: NDArray) -> float:
    """Return the highest sidelobe's level after the move just priced, or far more if the beam is too wide."""
    width_power = np.float32(0)
    for i in range(1, BLOCK_SIZE):
        width_power = max(width_power, trial[0, _POWER, i])
    sidelobe_power = np.float32(0)
    for block in range(1, len(trial)):
        for i in range(BLOCK_SIZE):
            sidelobe_power = max(sidelobe_power, trial[block, _POWER, i])
    peak_power = trial[0, _POWER, 0] + 1e-20
    if width_power <= peak_power:
        return float(sidelobe_power / peak_power)
    return _TOO_WIDE_SCORE * float(width_power / peak_power)
