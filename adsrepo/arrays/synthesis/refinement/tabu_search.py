"""The tables that `tabu` works on, from a problem's directions."""

import math
from functools import cache, partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from adsrepo.arrays.synthesis.problem import directions
from adsrepo.arrays.synthesis.problem.exchange import Exchange
from adsrepo.arrays.synthesis.problem.problem import Problem
from adsrepo.arrays.synthesis.refinement import tabu
from adsrepo.vectors import Flags, Floats

_WORK, _STEP_WORK = 2_500_000, 200
"""Steps times directions in one search, about a twentieth of a second; and what a step costs besides."""
_LEAST_STEPS, _STEPS_FOR_A_UNIT = 30, 40
"""A search is long enough to repay its set-up, and ends before it would only circle in a small space."""
_NO_LIMIT = 1e9


class Directions(NamedTuple):
    """Of the subarrays of one exchange, in the order that `tabu.Tables` describes."""

    offsets: Floats
    weights: Floats
    limits: Floats
    bins: Floats
    """The distance from the beam in samples of the DFT; infinite where the ceiling has its own main lobe."""
    groups: NDArray
    """Which of the subarrays each is for."""
    ends: NDArray
    halves: Floats
    rows: NDArray
    columns: NDArray

    def gain(self, radius: float, steepness: float, aim: float) -> NDArray:
        """The weights rise over about one sample, so that the cost is continuous in the radius."""
        gain = self.weights * np.clip((self.bins - radius) * steepness + 0.5, 0, 1)
        return np.asarray(np.maximum(gain, aim * self.limits), np.float32)


def directions_of(problem: Problem, oversampling: int, pair: tuple[int, int]) -> Directions:
    shape = problem.feasible_set.aperture.shape
    objectives = {i: problem.objectives[i] for i in pair if i >= 0}
    widths = [
        directions.half_power_offsets(one, problem.feasible_set.max_broadening) for one in objectives.values()
    ]
    lobes = [
        directions.sidelobes(one, oversampling) if i in problem.judged else np.empty((4, 0))
        for i, one in objectives.items()
    ]
    parts = [*lobes, *(np.pad(rays.T, ((0, 2), (1, 0))) for rays in widths)]
    groups = np.concatenate([np.full(part.shape[1], i % len(lobes)) for i, part in enumerate(parts)])
    offsets, (weights, limits) = np.split(np.concatenate(parts, axis=1), [2])
    facts = [(*o.aperture.spacing, *o.aperture.lengths, bool(o.main_lobe)) for o in objectives.values()]
    spacing, lengths, (is_fixed,) = np.split(np.array(facts)[groups].T, [2, 4])
    # A line is wrapped into rows, so that its tables are as small as a plane's.
    width, phases = math.isqrt(shape.n) + 1 if shape.is_line else shape.q, 2 * np.pi * spacing * offsets
    down = np.arange(-(-shape.n // width)) * (width if shape.is_line else 1)
    rows, columns = (
        np.stack([np.cos(table), np.sin(table)], axis=1).astype(np.float32)
        for table in (np.outer(down, phases[0]), np.outer(np.arange(width), phases[1 - shape.is_line]))
    )
    bins = np.where(is_fixed, np.inf, np.hypot(*(offsets * lengths)))
    ends = np.cumsum([0] + [part.shape[1] for part in lobes])
    halves = np.where(np.array(widths).any(axis=2), 0.5, _NO_LIMIT)
    return Directions(offsets, weights, limits, bins, groups, ends, halves, rows, columns)


class TabuSearch:
    def __init__(self, problem: Problem) -> None:
        self.problem, shape = problem, problem.feasible_set.aperture.shape
        # Samples to a lobe. A large layout gains more from further steps than from finer directions.
        self._oversampling = (8 if shape.n <= 2048 else 5) if shape.is_line else 5 - (shape.n > 1024)
        self.directions = cache(partial(directions_of, problem, self._oversampling))
        self._in_turn = bool(problem.limits) or problem.feasible_set.is_tight
        steps = (
            _WORK // (len(self.directions(problem.pairs[0]).weights) + _STEP_WORK) // (1 + 3 * self._in_turn)
        )
        self.steps = max(_LEAST_STEPS, min(_STEPS_FOR_A_UNIT * len(problem.feasible_set.units), steps))

    def tables(self, exchange: Exchange, radius: float, aim: float = 0.0) -> tuple[tabu.Tables, NDArray]:
        """And the field at the start. A subarray that loses what is turned on has its field negated."""
        problem, seen = self.problem, self.directions(exchange.pair)
        slots, amplitudes = (
            problem.feasible_set.aperture.slots,
            problem.array.subarrays[0].layout.slot_weights,
        )
        fields = [
            sign * tabu.field_of(seen.rows, seen.columns, slots[exchange.assignment == subarray], amplitudes)
            for subarray, sign in zip(exchange.subarrays, (1, -1), strict=False)
        ]
        moves = tabu.Moves(slots[exchange.units], amplitudes, exchange.rivals, exchange.rivals_from)
        is_sum = problem.compromise.is_sum and len(fields) > 1
        tables = tabu.Tables(
            seen.rows,
            seen.columns,
            seen.gain(radius, self._oversampling, aim),
            seen.ends,
            seen.halves,
            moves,
            is_sum,
            self._in_turn,
        )
        return tables, np.choose(seen.groups, fields)

    def run(self, exchange: Exchange, radius: float, seed: int, aim: float = 0.0) -> Flags:
        on = exchange.on.copy()
        tabu.search(*self.tables(exchange, radius, aim), on, self.steps, seed)
        return on
