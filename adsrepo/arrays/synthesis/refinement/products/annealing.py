"""The method of refinement for a product of two patterns: runs of `kernels.anneal`, side by side."""

import math
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import NDArray

from adsrepo.arrays.constraints.feasible_set import EMPTY, Assignment
from adsrepo.arrays.synthesis.problem.problem import BROKEN
from adsrepo.arrays.synthesis.problem.two_way import TwoWayProblem
from adsrepo.arrays.synthesis.refinement.methods import Found, Task
from adsrepo.arrays.synthesis.refinement.products.kernels import BLOCK, Tables, anneal
from adsrepo.arrays.synthesis.refinement.tabu_search import directions_of

_OVERSAMPLING = {True: 6, False: 3}
"""Samples to a lobe of the virtual array on a line and on a plane; those of each side are twice as wide."""
_MOST_ENTRIES = 30_000_000
"""Of the rows and columns of the box times the directions: 240 MB."""
_CHAINS, _GENERATION_WORK, _MOVE_WORK = 2, 250_000, 600
"""A generation has so many windows of moves over the directions and what a move costs besides."""
_LONGEST = 32
"""Generations in a run. The first has one, and each is twice as long as the last."""
_ACCEPTED = {False: (0.03, 0.002), True: (0.006, 0.001)}
"""The share of the moves, first and last: of a fresh run, and of one that goes on from the best."""
_RADII, _RADIUS_NOISE, _AIM_NOISE = (0.8, 1.0), 0.03, 0.4
"""The main lobe's first radii over the limit on the broadening, in lobes of the real aperture."""


def applies(problem: TwoWayProblem) -> bool:
    aperture, reach = problem.objectives[0].aperture, problem.conditions[0].reach
    count = (
        math.prod(2 * _OVERSAMPLING[aperture.is_line] * own * reach for own in aperture.lengths if own) / 2
    )
    shape = problem.feasible_set.aperture.shape
    return count * (2 * math.sqrt(shape.n) if shape.is_line else shape.p + shape.q) <= _MOST_ENTRIES


@dataclass
class _Run:
    radius: float
    aim: float
    assignment: NDArray
    best: NDArray
    state: NDArray
    shares: list[NDArray]
    """For each generation that is left."""


class Annealing:
    def __init__(self, start: Assignment, problem: TwoWayProblem, rng: np.random.Generator) -> None:
        self.problem, self._rng, self.started, aperture = problem, rng, 0, problem.feasible_set.aperture
        self._oversampling = _OVERSAMPLING[aperture.is_line]
        self._seen = seen = directions_of(problem, self._oversampling, (0, EMPTY))
        # The sidelobes are shuffled, so that any block is a fair sample.
        # Spare places repeat the peak, with no weight.
        peak, lobes = seen.ends[-1], rng.permutation(seen.ends[-1])
        first = np.pad(np.arange(peak, len(seen.weights)), (0, BLOCK), constant_values=peak)[:BLOCK]
        self._order = np.pad(
            np.append(first, lobes), (0, BLOCK - peak % BLOCK), constant_values=peak
        ).reshape(-1, BLOCK)
        rows, columns = (
            np.ascontiguousarray(own[:, :, self._order].swapaxes(1, 2)) for own in (seen.rows, seen.columns)
        )
        units, unit_at = aperture.slots[problem.feasible_set.units], np.full(aperture.shape.n, -1)
        unit_at[units] = np.arange(len(units))[:, None]
        amplitudes = problem.array.subarrays[0].layout.slot_weights
        sides = aperture.shape.p, aperture.shape.q
        self._tables = Tables(rows, columns, rows, units, amplitudes, unit_at.reshape(sides), *self._rivals())
        self._windows = max(4, _GENERATION_WORK // (self._order.size + _MOVE_WORK))
        self._runs: list[_Run] = []
        self._leader: tuple[float, float, float] | None = None
        """The fitness, the radius and the aim of the best run."""
        self._aim = max(1e-9, *problem.levels(start)) / 4 if problem.limits else 0.0
        self._results: dict[int, Found] = {}

    def _rivals(self) -> tuple[NDArray, NDArray]:
        space = self.problem.feasible_set
        each = [2 * space.aperture.slots[space.clashes_of(a, b)] + (a, b) for a in (0, 1) for b in (0, 1)]
        codes = np.unique(np.vstack([*each, *(own[:, ::-1] for own in each)]), axis=0)
        return codes[:, 1].copy(), np.searchsorted(codes[:, 0], np.arange(2 * space.aperture.shape.n + 1))

    def _next(self, best: Assignment) -> _Run:
        rng, aperture, turn = self._rng, self.problem.feasible_set.aperture, self.started // _CHAINS
        radius = min(2.5, self.problem.feasible_set.max_broadening or 2.5) * rng.uniform(*_RADII)
        aim = self._aim * 10 ** rng.random()
        if self._leader and turn > 1:
            fitness, radius, aim = self._leader
            radius *= math.exp(rng.normal(0, _RADIUS_NOISE))
            aim *= math.exp(rng.normal(0, _AIM_NOISE)) * (2 if fitness > BROKEN else 1)
        owners, length = np.full(aperture.shape.n, EMPTY, np.int8), min(_LONGEST, 2**turn)
        owners[aperture.slots] = best
        goes_on = turn > 0 and self.started % (2 * _CHAINS) == _CHAINS
        shares = np.geomspace(*_ACCEPTED[goes_on], length * self._windows)
        self.started += 1
        state = np.array([0.1 / math.sqrt(np.count_nonzero(best != EMPTY)) / (1 + 2 * goes_on), np.inf])
        return _Run(radius, aim, owners, owners.copy(), state, np.split(shares, length))

    def ask(self, best: Assignment) -> list[Task]:
        if not self._runs or not self._runs[0].shares:
            for chain, found in sorted(self._results.items()):
                if not self._leader or found.fitness < self._leader[0]:
                    self._leader = found.fitness, self._runs[chain].radius, self._runs[chain].aim
            self._runs = [self._next(best) for _ in range(_CHAINS)]
        return [partial(self._advance, chain, int(self._rng.integers(2**31))) for chain in range(_CHAINS)]

    def _advance(self, chain: int, seed: int) -> Found | None:
        run, seen = self._runs[chain], self._seen
        gain = seen.gain(2 * run.radius, self._oversampling, run.aim)[self._order]
        gain[0, : 1 + seen.halves.size] = np.append(1, 1 / seen.halves)
        anneal(self._tables._replace(gain=gain), run.assignment, run.best, run.state, run.shares.pop(0), seed)
        if run.shares:
            return None
        owners = run.best[self.problem.feasible_set.aperture.slots]
        found = self._results[chain] = Found(owners, self.problem.cost(owners))
        return found
