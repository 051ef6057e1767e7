"""Tabu search over swaps, on a p-norm of the sidelobes that stands for their maximum.

F. Glover, "Tabu search, part I", ORSA Journal on Computing 1 (1989), 190-206.

The field is kept at a fixed list of directions and updated one unit at a time. The norm's gradient gives a
candidate list of units to turn off and of units to turn on, and every pair of them is priced exactly. The
limit on the beamwidth is a Lagrange term, whose multiplier rises while the beam is too wide.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from adsrepo.runtime.jit import kernel

CANDIDATES = 6
"""Units to turn off, and as many to turn on. Pricing their pairs takes most of a step."""
ACTIVE = 384
"""The gradient only ranks the candidates, so it is taken over about so many directions, the strongest."""
_ORDER = 6
"""The norm is over the powers to this exponent; `_raised` must agree.

A higher one is nearer to the PSL, but makes so rugged a landscape that the search ends up to 1 dB higher.
"""
_FAINTEST, _STRONGEST = 1e-3, 0.4
"""The range of the threshold on a direction's share of the norm, which keeps about ACTIVE above it."""
MULTIPLIER_RATE, MOST_MULTIPLIER = 0.03, 1e3
"""A multiplier changes by this share in a step: slowly, so that the search crosses the limit to and fro."""
TENURE = 5
"""A unit that has moved is tabu for two steps and a random number below this, which breaks cycles."""
_STIRRED = 0.5
"""A quarter of the power that a swap adds to a direction on average."""
_TINY = 1e-30
"""Keeps a quotient finite where a subarray has no field."""


class Moves(NamedTuple):
    """As in an `Exchange`, with slots by their index in the box."""

    units: NDArray
    amplitudes: NDArray
    rivals: NDArray
    rivals_from: NDArray


class Tables(NamedTuple):
    """What stays fixed during a search. Complex values have their real and imaginary parts on an axis.

    The directions are each subarray's sidelobes, from `ends[g]` to `ends[g + 1]`. For each subarray
    there follow its peak, and the directions where its power must be down to half.
    """

    rows: NDArray
    columns: NDArray
    """A slot's phasor is that of its row times that of its column, which keeps the tables in the cache."""
    gain: NDArray
    ends: NDArray
    halves: NDArray
    """For each subarray and each direction of its width, the power ratio that may be reached there."""
    moves: Moves
    summed: bool
    """Whether the subarrays' norms add up; otherwise the worst one counts."""
    in_turn: bool = False
    """Whether the units to turn on are chosen anew for each one that is turned off. That costs three times as
    much, and finds the swaps that cancel in a deep null, or that move an element to a slot beside its own."""


class _State(NamedTuple):
    """What changes during a search."""

    mask: NDArray
    field: NDArray
    free_at: NDArray
    """The step from which each unit may move again."""
    rivals_on: NDArray
    multipliers: NDArray


class _Survey(NamedTuple):
    """The pattern at one step: the first three for each direction, the rest for each subarray."""

    level: NDArray
    weight: NDArray
    """The cost's derivative by the power."""
    active: NDArray
    peaks: NDArray
    tops: NDArray
    norms: NDArray
    sharp: NDArray
    """A norm of high order, which is near the PSL."""


class _Shortlist(NamedTuple):
    """The units worth turning off and then those worth turning on, each the best first; -1 for none."""

    slope: NDArray
    units: NDArray
    keys: NDArray
    phasors: NDArray
    rest: NDArray
    """Room for the field without one unit."""


@kernel
def _raised(level: float) -> float:
    """The offset keeps the result clear of subnormal numbers, which are slow."""
    x = np.float32(level) + np.float32(0.01)
    x = x * x * x
    return x * x  # type: ignore[return-value]


@kernel
def _phasor(rows: NDArray, columns: NDArray, slots: NDArray, amplitudes: NDArray, out: NDArray) -> None:
    """Put the field of some slots at each direction into `out`."""
    for n in range(len(slots)):
        p, q = slots[n] // len(columns), slots[n] % len(columns)
        amplitude, kept = np.float32(amplitudes[slots[n]]), np.float32(n > 0)
        for i in range(rows.shape[2]):
            re = rows[p, 0, i] * columns[q, 0, i] - rows[p, 1, i] * columns[q, 1, i]
            im = rows[p, 0, i] * columns[q, 1, i] + rows[p, 1, i] * columns[q, 0, i]
            out[0, i], out[1, i] = kept * out[0, i] + amplitude * re, kept * out[1, i] + amplitude * im


@kernel
def field_of(rows: NDArray, columns: NDArray, slots: NDArray, amplitudes: NDArray) -> NDArray:
    field = np.zeros((2, rows.shape[2]), np.float32)
    _phasor(rows, columns, slots, amplitudes, field)
    return field


@kernel
def _gradient(
    rows: NDArray,
    columns: NDArray,
    field: NDArray,
    weight: NDArray,
    active: NDArray,
    count: int,
    out: NDArray,
) -> None:
    """out[slot] = Σ weight * Re(conj(field) * phasor of the slot) over the active directions."""
    gathered, turned = np.empty((len(columns), 2 * count), np.float32), np.empty(2 * count, np.float32)
    for q in range(len(columns)):
        for a in range(count):
            gathered[q, 2 * a], gathered[q, 2 * a + 1] = columns[q, 0, active[a]], columns[q, 1, active[a]]
    for p in range(len(rows)):
        for a in range(count):
            i = active[a]
            turned[2 * a] = weight[i] * (field[0, i] * rows[p, 0, i] + field[1, i] * rows[p, 1, i])
            turned[2 * a + 1] = weight[i] * (field[1, i] * rows[p, 0, i] - field[0, i] * rows[p, 1, i])
        for q in range(len(columns)):
            total = np.float32(0)
            for a in range(2 * count):
                total += turned[a] * gathered[q, a]
            out[p * len(columns) + q] = total


@kernel
def _norm(re: NDArray, im: NDArray, more_re: NDArray, more_im: NDArray, gain: NDArray, scale: float) -> float:
    total, factor = np.float32(0), np.float32(scale)
    for i in range(len(gain)):
        x, y = re[i] + more_re[i], im[i] + more_im[i]
        total += _raised((x * x + y * y) * gain[i] * factor)
    return float(total)


@kernel
def search(tables: Tables, field: NDArray, best: NDArray, steps: int, seed: int) -> None:
    """Leave in `best` the best mask met whose beams are narrow enough, or the last if none was."""
    np.random.seed(seed)
    state, survey, shortlist = _start(tables, field, best)
    n, k = len(best), int(np.count_nonzero(best))
    record, threshold, tenure = np.inf, _FAINTEST, max(1, min(TENURE, min(k, n - k) // 4))
    for step in range(steps + 1):
        narrow, score = _measure(tables, state, survey), 0.0
        for sharp in survey.sharp:
            score = score + sharp if tables.summed else max(score, sharp)
        if (narrow and score < record) or (step == steps and record == np.inf):
            record = score
            for unit in range(n):
                best[unit] = state.mask[unit]
        if step == steps:
            break
        count = _weigh(tables, state, survey, threshold)
        threshold = min(_STRONGEST, threshold * 1.5) if count > ACTIVE else max(_FAINTEST, threshold / 1.2)
        for i in range(tables.ends[-1], len(survey.active)):
            survey.active[count] = i
            count += 1
        _gradient(tables.rows, tables.columns, field, survey.weight, survey.active, count, shortlist.slope)
        _pick(tables, state, shortlist, step, 0)
        if tables.in_turn:
            leaving, entering = _best_in_turn(tables, state, survey, shortlist, step, count)
        else:
            _, leaving, entering = _best_swap(tables, state, survey, shortlist, 0, CANDIDATES)
        if leaving >= 0:
            _add(field, shortlist.phasors[leaving], -1.0, shortlist.rest)
            _add(shortlist.rest, shortlist.phasors[entering], 1.0, field)
            for unit in (shortlist.units[leaving], shortlist.units[entering]):
                state.mask[unit] = not state.mask[unit]
                state.free_at[unit] = step + 2 + np.random.randint(tenure)
                _count_rivals(tables.moves, state.rivals_on, unit, 1 if state.mask[unit] else -1)


@kernel
def _count_rivals(moves: Moves, rivals_on: NDArray, unit: int, change: int) -> None:
    for at in range(moves.rivals_from[unit], moves.rivals_from[unit + 1]):
        rivals_on[moves.rivals[at]] += change


@kernel
def _start(tables: Tables, field: NDArray, mask: NDArray) -> tuple[_State, _Survey, _Shortlist]:
    size, groups, rivals_on = field.shape[1], len(tables.halves), np.zeros(len(mask), np.int64)
    for unit in range(len(mask)):
        _count_rivals(tables.moves, rivals_on, unit, 1 if mask[unit] else 0)
    level, weight, active = np.zeros(size, np.float32), np.zeros(size, np.float32), np.empty(size, np.int64)
    slope = np.empty(len(tables.rows) * len(tables.columns), np.float32)
    units, phasors = np.empty(2 * CANDIDATES, np.int64), np.zeros((2 * CANDIDATES, 2, size), np.float32)
    return (
        _State(mask.copy(), field, np.zeros(len(mask), np.int64), rivals_on, np.ones(tables.halves.shape)),
        _Survey(level, weight, active, np.ones(groups), np.ones(groups), np.zeros(groups), np.zeros(groups)),
        _Shortlist(slope, units, np.empty(2 * CANDIDATES), phasors, field.copy()),
    )


@kernel
def _measure(tables: Tables, state: _State, survey: _Survey) -> bool:
    """Fill in the survey, raise the multiplier of each beam that is too wide, and say whether none is."""
    field, ends, halves, multipliers = state.field, tables.ends, tables.halves, state.multipliers
    narrow = True
    for g in range(len(ends) - 1):
        at = ends[-1] + (1 + halves.shape[1]) * g
        peak = survey.peaks[g] = _TINY + field[0, at] ** 2 + field[1, at] ** 2
        for cut in range(halves.shape[1]):
            wide = field[0, at + 1 + cut] ** 2 + field[1, at + 1 + cut] ** 2 > halves[g, cut] * peak
            narrow &= not wide
            change = (MULTIPLIER_RATE if wide else -MULTIPLIER_RATE) * (1 + multipliers[g, cut])
            multipliers[g, cut] = min(MOST_MULTIPLIER, max(0.0, multipliers[g, cut] + change))
        part = slice(ends[g], ends[g + 1])
        top, norm, fourth = _sums(
            field[0, part], field[1, part], tables.gain[part], survey.level[part], survey.weight[part]
        )
        survey.tops[g], survey.norms[g] = top / peak, norm
        survey.sharp[g] = top / peak * fourth ** (0.25 / _ORDER)
    return narrow


@kernel
def _weigh(tables: Tables, state: _State, survey: _Survey, threshold: float) -> int:
    """Fill in the cost's derivative by each direction's power, list the strongest, and count them."""
    field, ends, halves, gain = state.field, tables.ends, tables.halves, tables.gain
    weight, active, peaks, tops, norms = survey.weight, survey.active, survey.peaks, survey.tops, survey.norms
    worst = total = _TINY
    for g in range(len(tops)):
        worst = max(worst, tops[g] * norms[g] ** (1 / _ORDER))
    order, count = 1 if tables.summed else _ORDER, 0
    for g in range(len(tops)):
        total += (tops[g] * norms[g] ** (1 / _ORDER) / worst) ** order
    for g in range(len(tops)):
        at = ends[-1] + (1 + halves.shape[1]) * g
        share = (tops[g] * norms[g] ** (1 / _ORDER) / worst) ** order / total
        factor = share / (_TINY + norms[g] * tops[g] * peaks[g])
        for i in range(ends[g], ends[g + 1]):
            if tables.in_turn:  # a direction that one swap can raise to the top counts, however low it is now
                weight[i] = _raised(min(1.0, (survey.level[i] + _STIRRED * gain[i]) / (tops[g] * peaks[g])))
            active[count] = i
            count += weight[i] * share > threshold
            weight[i] *= factor * gain[i]
        weight[at] = -share / peaks[g]
        for cut in range(halves.shape[1]):
            term = state.multipliers[g, cut] / (halves[g, cut] * peaks[g])
            weight[at + 1 + cut] = term
            weight[at] -= term * (field[0, at + 1 + cut] ** 2 + field[1, at + 1 + cut] ** 2) / peaks[g]
    return count


@kernel
def _pick(tables: Tables, state: _State, shortlist: _Shortlist, step: int, first: int) -> None:
    """Fill the shortlist from the slope and from place `first` on, among the units that are free to move."""
    mask, free_at, rivals_on = state.mask, state.free_at, state.rivals_on
    slots, amplitudes = tables.moves.units, tables.moves.amplitudes
    slope, units, keys = shortlist.slope, shortlist.units, shortlist.keys
    for c in range(first, 2 * CANDIDATES):
        units[c], keys[c] = -1, np.inf
    for unit in range(len(mask)):
        key = 0.0
        for n in range(slots.shape[1]):
            key += (-1.0 if mask[unit] else 1.0) * slope[slots[unit, n]] * amplitudes[slots[unit, n]]
        low = 0 if mask[unit] else CANDIDATES
        c = low + CANDIDATES - 1
        if low >= first and key < keys[c] and free_at[unit] <= step and not rivals_on[unit]:
            while c > low and key < keys[c - 1]:
                units[c], keys[c] = units[c - 1], keys[c - 1]
                c -= 1
            units[c], keys[c] = unit, key
    for c in range(first, 2 * CANDIDATES):
        if units[c] >= 0:
            _phasor(tables.rows, tables.columns, slots[units[c]], amplitudes, shortlist.phasors[c])


@kernel
def _best_in_turn(
    tables: Tables, state: _State, survey: _Survey, shortlist: _Shortlist, step: int, count: int
) -> tuple[int, int]:
    moves, units, lowest, leaving, unit = tables.moves, shortlist.units, np.inf, -1, -1
    for out in range(CANDIDATES):
        if units[out] < 0:
            break
        _add(state.field, shortlist.phasors[out], -1.0, shortlist.rest)
        _gradient(
            tables.rows, tables.columns, shortlist.rest, survey.weight, survey.active, count, shortlist.slope
        )
        _count_rivals(moves, state.rivals_on, units[out], -1)
        _pick(tables, state, shortlist, step, CANDIDATES)
        _count_rivals(moves, state.rivals_on, units[out], 1)
        cost, _, into = _best_swap(tables, state, survey, shortlist, out, out + 1)
        if into >= 0 and (cost < lowest or leaving < 0):
            lowest, leaving, unit = cost, out, units[into]
    if leaving >= 0:
        units[CANDIDATES] = unit
        _phasor(
            tables.rows, tables.columns, moves.units[unit], moves.amplitudes, shortlist.phasors[CANDIDATES]
        )
    return leaving, CANDIDATES


@kernel
def _best_swap(
    tables: Tables, state: _State, survey: _Survey, shortlist: _Shortlist, first: int, last: int
) -> tuple[float, int, int]:
    """The lowest cost of turning off one from `first` to `last`, and that pair's places, or -1."""
    ends, halves, gain, summed, tops = tables.ends, tables.halves, tables.gain, tables.summed, survey.tops
    units, phasors, rest, groups = shortlist.units, shortlist.phasors, shortlist.rest, len(ends) - 1
    lowest, leaving, entering, highest = np.inf, -1, -1, 0.0
    for top in tops:
        highest = max(highest, top)
    for out in range(first, last):
        if units[out] < 0:
            break
        _add(state.field, phasors[out], -1.0, rest)
        for into in range(CANDIDATES, 2 * CANDIDATES):
            if units[into] < 0:
                break
            total = penalty = 0.0
            for g in range(groups):
                at, part = ends[-1] + (1 + halves.shape[1]) * g, slice(ends[g], ends[g + 1])
                peak = _TINY + _power(rest, phasors, into, at)
                for cut in range(halves.shape[1]):
                    width = _power(rest, phasors, into, at + 1 + cut) / (halves[g, cut] * peak)
                    penalty += state.multipliers[g, cut] * width
                reference = tops[g] if summed else highest
                re, im, scale = phasors[into, 0, part], phasors[into, 1, part], 1 / (reference * peak)
                norm = _norm(rest[0, part], rest[1, part], re, im, gain[part], scale)
                total += reference * norm ** (1 / _ORDER) if summed else norm
            cost = penalty + math.log(total + 1e-300) / (1 if summed else _ORDER)
            if cost < lowest or leaving < 0:
                lowest, leaving, entering = cost, out, into
    return lowest, leaving, entering


@kernel
def _sums(
    re: NDArray, im: NDArray, gain: NDArray, level: NDArray, weight: NDArray
) -> tuple[float, float, float]:
    """The highest power; and relative to it the norm's sum, and a sum of four times the order."""
    for i in range(len(gain)):
        level[i] = (re[i] * re[i] + im[i] * im[i]) * gain[i]
    top = np.float32(_TINY)
    for i in range(len(gain)):
        if level[i] > top:
            top = level[i]
    norm = fourth = np.float32(0)
    for i in range(len(gain)):
        weight[i] = _raised(level[i] / top)
        norm += weight[i]
        share = weight[i]  # the smallest are dropped, since their powers would be subnormal
        square = share * share + np.float32(1e-15) if share > np.float32(1e-9) else np.float32(0)
        fourth += square * square
    return float(top), float(norm), float(fourth)


@kernel
def _add(field: NDArray, move: NDArray, sign: float, out: NDArray) -> None:
    factor = np.float32(sign)
    for part in range(2):
        for i in range(field.shape[1]):
            out[part, i] = field[part, i] + factor * move[part, i]


@kernel
def _power(rest: NDArray, moves: NDArray, move: int, i: int) -> float:
    return (rest[0, i] + moves[move, 0, i]) ** 2 + (rest[1, i] + moves[move, 1, i]) ** 2
