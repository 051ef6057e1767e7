"""Tabu search over swaps, on a p-norm of the sidelobes that stands for their maximum.

F. Glover, "Tabu search, part I", ORSA Journal on Computing 1 (1989), 190-206.

A unit is a slot, or a group of slots that move together. A swap turns one unit off and another on, so the
number of elements never changes. The field is kept in a fixed list of directions, and each step does this:

1. Measure the pattern, and remember the layout if it is the best so far (`_measure`).
2. Differentiate the cost by the power in each direction (`_differentiate`).
3. Turn that into a slope for every slot, using the strongest directions alone (`slot_slopes`).
4. List the few units with the best slopes for turning off, and for turning on (`_pick_candidates`).
5. Price every pair of those exactly (`_best_swap`).
6. Make the best swap even if it is uphill, and forbid its two units to move again for a few steps.

The cost is the logarithm of the sidelobes' norm, plus a Lagrange term for the limit on the beamwidth, whose
multiplier rises while the beam is too wide. Complex values are held in single precision, with the real and
imaginary parts on the axis before that of the directions.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from adsrepo.runtime.jit import inlined, kernel

_CANDIDATES = 6
"""The number of units listed to turn off, and to turn on. Pricing their pairs takes most of a step."""
_NORM_ORDER = 6
"""The exponent of the powers in the norm. `_norm_term` must agree with it.

A higher one is nearer to the PSL, but makes so rugged a landscape that the search ends up to 1 dB higher.
"""
_ACTIVE_DIRECTIONS = 384
"""The slopes only rank the candidates, so they are taken over about this many of the strongest directions."""
_MIN_THRESHOLD = 1e-3
_MAX_THRESHOLD = 0.4
"""A direction is active if its term of the norm is above a threshold, which adapts within this range."""
_THRESHOLD_RISE = 1.5
_THRESHOLD_FALL = 1.2
_MULTIPLIER_RATE = 0.03
"""A multiplier changes by this share in a step: slowly, so that the search crosses the limit to and fro."""
_MAX_MULTIPLIER = 1e3
_TENURE = 5
"""A unit that has moved is tabu for two steps and a random number below this, which breaks cycles."""
_SWAP_POWER = 0.5
"""A quarter of the power that a swap adds to a direction on average."""
_TINY = 1e-30
"""This keeps a quotient finite where a subarray has no field."""


class TabuUnits(NamedTuple):
    """The units that may move. Slots are numbered within the aperture's whole line or rectangle."""

    slots: NDArray
    """A row for each unit."""
    amplitudes: NDArray
    """The amplitude of an element on each slot."""
    rivals: NDArray
    rivals_from: NDArray
    """Unit i cannot be on together with any of rivals[rivals_from[i] : rivals_from[i + 1]]."""


class TabuTables(NamedTuple):
    """What stays fixed during a search. `DirectionTable` explains the arrays and the order of directions."""

    row_phasors: NDArray
    column_phasors: NDArray
    weights: NDArray
    sidelobe_starts: NDArray
    width_limits: NDArray
    units: TabuUnits
    is_sum: bool
    """Whether the subarrays' norms add up. Otherwise the worst one counts."""
    picks_in_turn: bool
    """Whether the units to turn on are picked anew for each one that is turned off.

    That costs three times as much. It finds the swaps that cancel in a deep null, and those that move an
    element to a slot which the element itself was blocking.
    """


class _SearchState(NamedTuple):
    """What one step of a search hands on to the next."""

    is_on: NDArray
    """A flag for each unit."""
    field: NDArray
    tabu_until: NDArray
    """The step from which each unit may move again."""
    rivals_on: NDArray
    """How many of each unit's rivals are on."""
    multipliers: NDArray
    """The Lagrange multiplier of each subarray and width direction."""


class _Measurement(NamedTuple):
    """The pattern at one step."""

    powers: NDArray
    """The weighted power in each direction."""
    derivatives: NDArray
    """For each direction: first its term of the norm, and then the cost's derivative by its power."""
    active: NDArray
    """The list of the directions over which the slopes are taken."""
    peak_powers: NDArray
    """The power at the peak of each subarray's beam."""
    levels: NDArray
    """Each subarray's highest weighted power, over that of its peak."""
    norm_sums: NDArray
    """Each subarray's sum of the norm's terms, with its highest sidelobe scaled to 1."""
    scores: NDArray
    """Each subarray's norm of four times the order. It is near the PSL, and decides which layout is best."""


class _Candidates(NamedTuple):
    """The units that are worth moving.

    There are `_CANDIDATES` entries for units to turn off, and then as many for units to turn on. Each half
    has its best entry first.
    """

    slot_slopes: NDArray
    """How the cost changes with the weight of each slot."""
    units: NDArray
    """The unit of each entry, or -1 if there are too few."""
    slopes: NDArray
    """About how much each entry's move would change the cost."""
    fields: NDArray
    """The field of each entry's unit."""
    remainder: NDArray
    """Room for the layout's field without one unit."""


@kernel
def search(tables: TabuTables, field: NDArray, best: NDArray, steps: int, seed: int) -> None:
    """Make `steps` swaps, starting from the layout that `best` flags and whose field is `field`.

    On return, `best` flags the best layout met whose beams are narrow enough, or the last layout if none
    was. `field` is that of the last layout.
    """
    np.random.seed(seed)
    state, measurement, candidates = _start(tables, field, best)
    unit_count = len(best)
    on_count = int(np.count_nonzero(best))
    # A long tenure would leave a very sparse or very full layout with no move.
    tenure = max(1, min(_TENURE, min(on_count, unit_count - on_count) // 4))
    best_score = np.inf
    threshold = _MIN_THRESHOLD
    for step in range(steps + 1):
        is_narrow = _measure(tables, state, measurement)
        score = 0.0
        for subarray_score in measurement.scores:
            score = score + subarray_score if tables.is_sum else max(score, subarray_score)
        if (is_narrow and score < best_score) or (step == steps and best_score == np.inf):
            best_score = score
            for unit in range(unit_count):
                best[unit] = state.is_on[unit]
        if step == steps:
            break

        active_count = _differentiate(tables, state, measurement, threshold)
        if active_count > _ACTIVE_DIRECTIONS:
            threshold = min(_MAX_THRESHOLD, threshold * _THRESHOLD_RISE)
        else:
            threshold = max(_MIN_THRESHOLD, threshold / _THRESHOLD_FALL)
        # The peaks and the width directions are always active.
        for direction in range(tables.sidelobe_starts[-1], len(measurement.active)):
            measurement.active[active_count] = direction
            active_count += 1
        active = measurement.active[:active_count]

        slot_slopes(tables, field, measurement.derivatives, active, candidates.slot_slopes)
        _pick_candidates(tables, state, candidates, step, 0)
        if tables.picks_in_turn:
            leaving, entering = _best_swap_in_turn(tables, state, measurement, candidates, step, active)
        else:
            _, leaving, entering = _best_swap(tables, state, measurement, candidates, 0, _CANDIDATES)

        if leaving >= 0:
            _add_field(field, candidates.fields[leaving], -1.0, candidates.remainder)
            _add_field(candidates.remainder, candidates.fields[entering], 1.0, field)
            for unit in (candidates.units[leaving], candidates.units[entering]):
                state.is_on[unit] = not state.is_on[unit]
                state.tabu_until[unit] = step + 2 + np.random.randint(tenure)
                _update_rivals(tables.units, state.rivals_on, unit, 1 if state.is_on[unit] else -1)


@kernel
def _start(
    tables: TabuTables, field: NDArray, is_on: NDArray
) -> tuple[_SearchState, _Measurement, _Candidates]:
    """Allocate all that a search changes."""
    unit_count = len(is_on)
    direction_count = field.shape[1]
    subarray_count = len(tables.width_limits)
    slot_count = len(tables.row_phasors) * len(tables.column_phasors)

    rivals_on = np.zeros(unit_count, np.int64)
    for unit in range(unit_count):
        _update_rivals(tables.units, rivals_on, unit, 1 if is_on[unit] else 0)
    state = _SearchState(
        is_on=is_on.copy(),
        field=field,
        tabu_until=np.zeros(unit_count, np.int64),
        rivals_on=rivals_on,
        multipliers=np.ones(tables.width_limits.shape),
    )
    measurement = _Measurement(
        powers=np.zeros(direction_count, np.float32),
        derivatives=np.zeros(direction_count, np.float32),
        active=np.empty(direction_count, np.int64),
        peak_powers=np.ones(subarray_count),
        levels=np.ones(subarray_count),
        norm_sums=np.zeros(subarray_count),
        scores=np.zeros(subarray_count),
    )
    candidates = _Candidates(
        slot_slopes=np.empty(slot_count, np.float32),
        units=np.empty(2 * _CANDIDATES, np.int64),
        slopes=np.empty(2 * _CANDIDATES),
        fields=np.zeros((2 * _CANDIDATES, 2, direction_count), np.float32),
        remainder=field.copy(),
    )
    return state, measurement, candidates


# Steps 1 to 3: the pattern, and the slopes of the cost.


@inlined
def _peak_direction(sidelobe_starts: NDArray, width_count: int, subarray: int) -> int:
    """Return the index of a subarray's peak among the directions. Its width directions follow it."""
    return sidelobe_starts[-1] + (1 + width_count) * subarray


@kernel
def _norm_term(power: float) -> float:
    """Return a power ratio to the sixth. An offset keeps it clear of subnormal numbers, which are slow."""
    base = np.float32(power) + np.float32(0.01)
    cube = base * base * base
    return cube * cube  # type: ignore[return-value]


@kernel
def _measure(tables: TabuTables, state: _SearchState, measurement: _Measurement) -> bool:
    """Fill in the measurement, adjust the multipliers, and return whether all beams are narrow enough."""
    field = state.field
    starts = tables.sidelobe_starts
    width_limits = tables.width_limits
    multipliers = state.multipliers
    is_narrow = True
    for subarray in range(len(starts) - 1):
        peak = _peak_direction(starts, width_limits.shape[1], subarray)
        peak_power = _TINY + field[0, peak] ** 2 + field[1, peak] ** 2
        measurement.peak_powers[subarray] = peak_power
        for cut in range(width_limits.shape[1]):
            power = field[0, peak + 1 + cut] ** 2 + field[1, peak + 1 + cut] ** 2
            is_wide = power > width_limits[subarray, cut] * peak_power
            is_narrow &= not is_wide
            rate = _MULTIPLIER_RATE if is_wide else -_MULTIPLIER_RATE
            change = rate * (1 + multipliers[subarray, cut])
            multipliers[subarray, cut] = min(_MAX_MULTIPLIER, max(0.0, multipliers[subarray, cut] + change))

        sidelobes = slice(starts[subarray], starts[subarray + 1])
        highest, norm_sum, high_order_sum = _measure_sidelobes(
            field[0, sidelobes],
            field[1, sidelobes],
            tables.weights[sidelobes],
            measurement.powers[sidelobes],
            measurement.derivatives[sidelobes],
        )
        measurement.levels[subarray] = highest / peak_power
        measurement.norm_sums[subarray] = norm_sum
        measurement.scores[subarray] = highest / peak_power * high_order_sum ** (0.25 / _NORM_ORDER)
    return is_narrow


@kernel
def _measure_sidelobes(
    re: NDArray, im: NDArray, weights: NDArray, powers: NDArray, terms: NDArray
) -> tuple[float, float, float]:
    """Fill in each direction's weighted power, and its term of the norm with the highest scaled to 1.

    Return the highest power, the sum of the terms, and the sum of their fourth powers.
    """
    for i in range(len(weights)):
        powers[i] = (re[i] * re[i] + im[i] * im[i]) * weights[i]
    highest = np.float32(_TINY)
    for i in range(len(weights)):
        if powers[i] > highest:
            highest = powers[i]
    norm_sum = high_order_sum = np.float32(0)
    for i in range(len(weights)):
        terms[i] = _norm_term(powers[i] / highest)
        norm_sum += terms[i]
        term = terms[i]
        # The smallest terms are dropped, since their powers would be subnormal.
        square = term * term + np.float32(1e-15) if term > np.float32(1e-9) else np.float32(0)
        high_order_sum += square * square
    return float(highest), float(norm_sum), float(high_order_sum)


@kernel
def _differentiate(
    tables: TabuTables, state: _SearchState, measurement: _Measurement, threshold: float
) -> int:
    """Fill in the cost's derivative by each direction's power, list the active sidelobes, and count them."""
    field = state.field
    starts = tables.sidelobe_starts
    width_limits = tables.width_limits
    weights = tables.weights
    derivatives = measurement.derivatives
    active = measurement.active
    peak_powers = measurement.peak_powers
    levels = measurement.levels
    norm_sums = measurement.norm_sums

    # The subarrays' norms are combined by a sum, or by a further norm that stands for the worst of them.
    worst_norm = total = _TINY
    for subarray in range(len(levels)):
        worst_norm = max(worst_norm, levels[subarray] * norm_sums[subarray] ** (1 / _NORM_ORDER))
    order = 1 if tables.is_sum else _NORM_ORDER
    for subarray in range(len(levels)):
        total += (levels[subarray] * norm_sums[subarray] ** (1 / _NORM_ORDER) / worst_norm) ** order

    active_count = 0
    for subarray in range(len(levels)):
        peak = _peak_direction(starts, width_limits.shape[1], subarray)
        share = (levels[subarray] * norm_sums[subarray] ** (1 / _NORM_ORDER) / worst_norm) ** order / total
        factor = share / (_TINY + norm_sums[subarray] * levels[subarray] * peak_powers[subarray])
        for i in range(starts[subarray], starts[subarray + 1]):
            if tables.picks_in_turn:
                # A direction that one swap can raise to the top counts, however low it is now.
                reachable = measurement.powers[i] + _SWAP_POWER * weights[i]
                derivatives[i] = _norm_term(min(1.0, reachable / (levels[subarray] * peak_powers[subarray])))
            active[active_count] = i
            active_count += derivatives[i] * share > threshold  # An `if` here would be mispredicted.
            derivatives[i] *= factor * weights[i]

        # Every power is relative to the peak's, so raising the peak lowers both terms of the cost.
        derivatives[peak] = -share / peak_powers[subarray]
        for cut in range(width_limits.shape[1]):
            slope = state.multipliers[subarray, cut] / (width_limits[subarray, cut] * peak_powers[subarray])
            derivatives[peak + 1 + cut] = slope
            power = field[0, peak + 1 + cut] ** 2 + field[1, peak + 1 + cut] ** 2
            derivatives[peak] -= slope * power / peak_powers[subarray]
    return active_count


@kernel
def slot_slopes(
    tables: TabuTables, field: NDArray, derivatives: NDArray, active: NDArray, slopes: NDArray
) -> None:
    """Set slopes[slot] to Σ derivative * Re(conj(field) * the slot's phasor), over the active directions.

    The active values are first gathered with their real and imaginary parts interleaved, so that each slot
    takes one plain dot product.
    """
    rows = tables.row_phasors
    columns = tables.column_phasors
    count = len(active)
    column_terms = np.empty((len(columns), 2 * count), np.float32)
    row_terms = np.empty(2 * count, np.float32)
    for column in range(len(columns)):
        for n in range(count):
            i = active[n]
            column_terms[column, 2 * n] = columns[column, 0, i]
            column_terms[column, 2 * n + 1] = columns[column, 1, i]
    for row in range(len(rows)):
        for n in range(count):
            i = active[n]
            row_terms[2 * n] = derivatives[i] * (
                field[0, i] * rows[row, 0, i] + field[1, i] * rows[row, 1, i]
            )
            row_terms[2 * n + 1] = derivatives[i] * (
                field[1, i] * rows[row, 0, i] - field[0, i] * rows[row, 1, i]
            )
        for column in range(len(columns)):
            total = np.float32(0)
            for n in range(2 * count):
                total += row_terms[n] * column_terms[column, n]
            slopes[row * len(columns) + column] = total


# Steps 4 and 5: the choice of a swap.


@kernel
def _pick_candidates(
    tables: TabuTables, state: _SearchState, candidates: _Candidates, step: int, first_entry: int
) -> None:
    """List the units with the lowest slopes that are neither tabu nor blocked, and compute their fields.

    `first_entry` is 0 to fill both halves of the list, or `_CANDIDATES` for the units to turn on alone.
    """
    is_on = state.is_on
    tabu_until = state.tabu_until
    rivals_on = state.rivals_on
    unit_slots = tables.units.slots
    amplitudes = tables.units.amplitudes
    slope_of_slot = candidates.slot_slopes
    units = candidates.units
    slopes = candidates.slopes
    for entry in range(first_entry, 2 * _CANDIDATES):
        units[entry] = -1
        slopes[entry] = np.inf

    for unit in range(len(is_on)):
        slope = 0.0
        for n in range(unit_slots.shape[1]):
            sign = -1.0 if is_on[unit] else 1.0
            slot = unit_slots[unit, n]
            slope += sign * slope_of_slot[slot] * amplitudes[slot]
        # Insert the unit in order into its half of the list, if it beats the last entry there.
        half_start = 0 if is_on[unit] else _CANDIDATES
        entry = half_start + _CANDIDATES - 1
        is_better = half_start >= first_entry and slope < slopes[entry]
        if is_better and tabu_until[unit] <= step and not rivals_on[unit]:
            while entry > half_start and slope < slopes[entry - 1]:
                units[entry] = units[entry - 1]
                slopes[entry] = slopes[entry - 1]
                entry -= 1
            units[entry] = unit
            slopes[entry] = slope

    for entry in range(first_entry, 2 * _CANDIDATES):
        if units[entry] >= 0:
            slots = unit_slots[units[entry]]
            _fill_field(
                tables.row_phasors, tables.column_phasors, slots, amplitudes, candidates.fields[entry]
            )


@kernel
def _best_swap(
    tables: TabuTables,
    state: _SearchState,
    measurement: _Measurement,
    candidates: _Candidates,
    first_entry: int,
    end_entry: int,
) -> tuple[float, int, int]:
    """Price the swaps of a range of the entries to turn off with all the entries to turn on.

    Return the lowest cost, the entry to turn off and the entry to turn on. Both are -1 if there is no swap.
    """
    starts = tables.sidelobe_starts
    width_limits = tables.width_limits
    weights = tables.weights
    is_sum = tables.is_sum
    levels = measurement.levels
    units = candidates.units
    fields = candidates.fields
    remainder = candidates.remainder
    worst_level = 0.0
    for level in levels:
        worst_level = max(worst_level, level)

    best_cost = np.inf
    best_leaving = best_entering = -1
    for leaving in range(first_entry, end_entry):
        if units[leaving] < 0:
            break
        _add_field(state.field, fields[leaving], -1.0, remainder)
        for entering in range(_CANDIDATES, 2 * _CANDIDATES):
            if units[entering] < 0:
                break
            total = penalty = 0.0
            for subarray in range(len(starts) - 1):
                peak = _peak_direction(starts, width_limits.shape[1], subarray)
                sidelobes = slice(starts[subarray], starts[subarray + 1])
                peak_power = _TINY + _power_with(remainder, fields, entering, peak)
                for cut in range(width_limits.shape[1]):
                    power = _power_with(remainder, fields, entering, peak + 1 + cut)
                    share_of_limit = power / (width_limits[subarray, cut] * peak_power)
                    penalty += state.multipliers[subarray, cut] * share_of_limit
                # The powers are scaled to about 1, so that the norm's terms fit in single precision.
                reference_level = levels[subarray] if is_sum else worst_level
                norm_sum = _norm_sum_with(
                    remainder[0, sidelobes],
                    remainder[1, sidelobes],
                    fields[entering, 0, sidelobes],
                    fields[entering, 1, sidelobes],
                    weights[sidelobes],
                    1 / (reference_level * peak_power),
                )
                total += reference_level * norm_sum ** (1 / _NORM_ORDER) if is_sum else norm_sum
            cost = penalty + math.log(total + 1e-300) / (1 if is_sum else _NORM_ORDER)
            if cost < best_cost or best_leaving < 0:
                best_cost = cost
                best_leaving = leaving
                best_entering = entering
    return best_cost, best_leaving, best_entering


@kernel
def _best_swap_in_turn(
    tables: TabuTables,
    state: _SearchState,
    measurement: _Measurement,
    candidates: _Candidates,
    step: int,
    active: NDArray,
) -> tuple[int, int]:
    """Take out each candidate in turn, pick the units to turn on for the field that remains, and price them.

    Return the entry to turn off, which is -1 if there is no swap, and the entry to turn on.
    """
    units = candidates.units
    best_cost = np.inf
    best_leaving = best_unit = -1
    for leaving in range(_CANDIDATES):
        if units[leaving] < 0:
            break
        _add_field(state.field, candidates.fields[leaving], -1.0, candidates.remainder)
        slot_slopes(tables, candidates.remainder, measurement.derivatives, active, candidates.slot_slopes)
        _update_rivals(tables.units, state.rivals_on, units[leaving], -1)
        _pick_candidates(tables, state, candidates, step, _CANDIDATES)
        _update_rivals(tables.units, state.rivals_on, units[leaving], 1)
        cost, _, entering = _best_swap(tables, state, measurement, candidates, leaving, leaving + 1)
        if entering >= 0 and (cost < best_cost or best_leaving < 0):
            best_cost = cost
            best_leaving = leaving
            best_unit = units[entering]

    if best_leaving >= 0:  # Later turns have overwritten the winner's entry, so it is put back.
        units[_CANDIDATES] = best_unit
        _fill_field(
            tables.row_phasors,
            tables.column_phasors,
            tables.units.slots[best_unit],
            tables.units.amplitudes,
            candidates.fields[_CANDIDATES],
        )
    return best_leaving, _CANDIDATES


@kernel
def _norm_sum_with(
    re: NDArray, im: NDArray, added_re: NDArray, added_im: NDArray, weights: NDArray, scale: float
) -> float:
    """Return the sum of the norm's terms for the sum of two fields, with every power times `scale`."""
    total = np.float32(0)
    factor = np.float32(scale)
    for i in range(len(weights)):
        sum_re = re[i] + added_re[i]
        sum_im = im[i] + added_im[i]
        total += _norm_term((sum_re * sum_re + sum_im * sum_im) * weights[i] * factor)
    return float(total)


@kernel
def _power_with(remainder: NDArray, fields: NDArray, entry: int, direction: int) -> float:
    """Return the power in one direction when a candidate's field is added to the remainder."""
    re = remainder[0, direction] + fields[entry, 0, direction]
    im = remainder[1, direction] + fields[entry, 1, direction]
    return re**2 + im**2


# Fields and rivals.


@kernel
def field_of(row_phasors: NDArray, column_phasors: NDArray, slots: NDArray, amplitudes: NDArray) -> NDArray:
    """Return the field of elements on some slots, in each direction."""
    field = np.zeros((2, row_phasors.shape[2]), np.float32)
    _fill_field(row_phasors, column_phasors, slots, amplitudes, field)
    return field


@kernel
def _fill_field(rows: NDArray, columns: NDArray, slots: NDArray, amplitudes: NDArray, field: NDArray) -> None:
    """Overwrite `field` with that of elements on some slots, given the phasors of the rows and columns."""
    for n in range(len(slots)):
        row = slots[n] // len(columns)
        column = slots[n] % len(columns)
        amplitude = np.float32(amplitudes[slots[n]])
        kept = np.float32(n > 0)  # The first slot clears the old field, which saves a pass over it.
        for i in range(rows.shape[2]):
            re = rows[row, 0, i] * columns[column, 0, i] - rows[row, 1, i] * columns[column, 1, i]
            im = rows[row, 0, i] * columns[column, 1, i] + rows[row, 1, i] * columns[column, 0, i]
            field[0, i], field[1, i] = (
                kept * field[0, i] + amplitude * re,
                kept * field[1, i] + amplitude * im,
            )


@kernel
def _add_field(field: NDArray, change: NDArray, sign: float, result: NDArray) -> None:
    """Set `result` to field + sign * change."""
    factor = np.float32(sign)
    for part in range(2):
        for i in range(field.shape[1]):
            result[part, i] = field[part, i] + factor * change[part, i]


@kernel
def _update_rivals(units: TabuUnits, rivals_on: NDArray, unit: int, change: int) -> None:
    """Add `change` to the count of each of a unit's rivals: 1 as it turns on, and -1 as it turns off."""
    for index in range(units.rivals_from[unit], units.rivals_from[unit + 1]):
        rivals_on[units.rivals[index]] += change
