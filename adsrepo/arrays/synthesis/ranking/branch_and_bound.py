"""Branch and bound over the multiples and shifts of sets, a batch at a time.

A screen raises lower bounds on all layouts of a batch until few can beat the best so far; those few
are evaluated exactly, the most promising first. A *window* is a layout's place in its batch: the row of
its multiple times N, plus the slot at which it starts.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property, partial

import numpy as np

from adsrepo.arrays.physics.patterns.lattice.grid import grid_of
from adsrepo.arrays.synthesis.problem.objective import Objective
from adsrepo.arrays.synthesis.problem.problem import Problem
from adsrepo.arrays.synthesis.ranking import axes
from adsrepo.arrays.synthesis.ranking.line_screen import LineScreen
from adsrepo.arrays.synthesis.ranking.plane_screen import PlaneScreen
from adsrepo.arrays.synthesis.ranking.screen import WIDTH, Screen
from adsrepo.runtime import progress
from adsrepo.runtime.running import Workers
from adsrepo.sets.automorphisms import image, multiplied
from adsrepo.sets.shape import Ints
from adsrepo.sets.subset import Subset
from adsrepo.vectors import scattered

LAYOUT_WORK = 60
"""What it costs to make a layout and keep its bounds."""
_BATCH_LAYOUTS = 2**18
_LARGE_SET = 2000
"""From this many slots on, the first batch is one multiple alone."""
_MOST_AT_ONCE = 64
"""Exact evaluations between two looks at the best so far."""
_WORTH_THREADS = 1_200_000
"""A pattern that costs less spends its time in Python, where threads would only queue up."""


@dataclass(frozen=True)
class Choice:
    """The layout automorphism(sets[set_index]) + shift."""

    cost: float
    set_index: int
    automorphism: Ints
    shift: int

    def layout(self, sets: Sequence[Subset]) -> Subset:
        return multiplied(sets[self.set_index], self.automorphism).shifted(self.shift)


def exact_work(problem: Problem) -> int:
    """What one exact evaluation costs, in the budget's unit."""
    judged = (problem.objectives[i] for i in problem.judged)
    return int(
        sum(500_000 + 40 * grid_of(one.aperture, one.element, one.conditions.beam).samples for one in judged)
    )


def screen_for(objective: Objective) -> Screen:
    return LineScreen(objective) if objective.aperture.is_line else PlaneScreen(objective)


@dataclass
class Search:
    """The state of one ranking."""

    problem: Problem
    workers: Workers
    work: int
    """The whole budget."""
    allowed: int = 0
    """How far `spent` may rise while the present set is judged."""
    spent: int = 0
    best: float = math.inf
    ranked: int = 0
    choices: list[Choice] = field(default_factory=list)

    @cached_property
    def exact_work(self) -> int:
        return exact_work(self.problem)

    @property
    def left(self) -> int:
        return self.allowed - self.spent

    def explore(self, index: int, subset: Subset, maps: Ints) -> None:
        """Judge every shift of the set's images under `maps`, in batches that grow while work is left."""
        branch, n = _Branch.of(index, subset, self.problem), subset.shape.n
        start, size = 0, 1 if n > _LARGE_SET else 8
        bounds = axes.lower_bounds(subset, maps, self.problem)
        twins = 0
        order = np.argsort(bounds, kind="stable")
        maps, bounds = maps[order], bounds[order]
        # Leaving out mirror images pays on a large plane, and where there are further sets.
        has_twins = bool(bounds.any()) or (index > 0 and axes.applies(self.problem))
        while start < len(maps) and (start == 0 or self.left > 0):
            hopeful = max(start, int(np.searchsorted(bounds, self.best)))
            self.ranked += n * (len(maps) - hopeful)
            maps, bounds, before = maps[:hopeful], bounds[:hopeful], self.spent
            if has_twins and self.best < math.inf:
                wanted = axes.without_twins(subset, maps, self.problem) | (np.arange(hopeful) < start)
                twins, has_twins = int(np.count_nonzero(~wanted)), False
                maps, bounds = maps[wanted], bounds[wanted]
            if start == len(maps):
                break
            _Batch(self, branch, maps[start : start + size]).judge()
            start += size
            affordable = self.left * size // (2 * (self.spent - before))
            size = max(1, min(4 * size, affordable, _BATCH_LAYOUTS // n))
            progress.advance("Ranking layouts", max(self.spent / self.work, start / len(maps)))
        self.ranked += n * twins * (start >= len(maps))


@dataclass(frozen=True)
class _Branch:
    """A set, with what all its layouts share."""

    index: int
    subset: Subset
    problem: Problem
    """Its ceilings are fitted once, where all the layouts have the same spectrum."""
    screens: dict[int, Screen]
    """For each judged subarray, if the layouts slide."""

    @classmethod
    def of(cls, index: int, subset: Subset, problem: Problem) -> "_Branch":
        if problem.feasible_set.is_unconstrained:
            problem = problem.fitted(problem.laid(subset))
        screens = {i: screen_for(problem.objectives[i]) for i in problem.judged if problem.slides}
        return cls(index, subset, problem, screens)


class _Batch:
    """Every shift of a few multiples of one set."""

    def __init__(self, search: Search, branch: _Branch, maps: Ints) -> None:
        self.search, self.branch, self.maps = search, branch, maps
        self.problem, self.shape = branch.problem, branch.subset.shape
        self.masks = np.zeros((len(maps), self.shape.n), bool)
        np.put_along_axis(self.masks, image(self.shape, maps, branch.subset.indices), True, axis=1)
        # On a line, a window that begins with an empty slot only moves the next window's pattern.
        self.has_repeats = self.problem.slides and self.shape.is_line and not self.problem.is_shared
        self.alive = self.masks.copy() if self.has_repeats else np.ones(self.masks.shape, bool)
        self.bounds = np.zeros(self.masks.shape)

    def judge(self) -> None:
        search = self.search
        search.spent += self.masks.size * LAYOUT_WORK
        if self.branch.screens:
            self._screen()
        waiting, bounds, size = np.flatnonzero(self.alive), self.bounds.ravel(), 1
        # Layouts with equal bounds are taken in a scattered order, since neighbouring shifts are alike.
        waiting = waiting[np.lexsort((scattered(waiting), bounds[waiting]))]
        while len(waiting) and (search.left > 0 or not search.choices):
            self._evaluate(waiting[:size])
            waiting = waiting[size:]
            waiting = waiting[: np.searchsorted(bounds[waiting], search.best)]
            size = max(1, min(2 * size, _MOST_AT_ONCE, search.work // (16 * search.exact_work)))
        search.ranked += self.masks.size - len(waiting) - self._repeats(waiting)

    def _repeats(self, windows: Ints) -> int:
        """How many more windows have the pattern of one of these."""
        count, n = 0, self.shape.n
        for row in np.unique(windows // n) if self.has_repeats and len(windows) else ():
            slots = np.flatnonzero(self.masks[row])
            empty_before = np.diff(slots, prepend=slots[-1] - n) - 1
            count += int(empty_before[np.isin(slots, windows[windows // n == row] % n)].sum())
        return count

    def _block_work(self) -> int:
        """What one block of directions costs for one multiple."""
        subarrays = len(self.branch.screens)
        if not self.shape.is_line:
            return WIDTH * self.shape.n * subarrays
        return WIDTH * (self.shape.n if subarrays > 1 else self.branch.subset.k + 100)

    def _screen(self) -> None:
        """Raise `bounds`, and strike out of `alive` the layouts that cannot win, while that pays."""
        search, screens, alive = self.search, self.branch.screens, self.alive
        masks = {i: self.problem.feasible_set.share(self.masks, i) for i in screens}
        beams = {i: screen.start(masks[i], alive, search.workers) for i, screen in screens.items()}
        highest = {i: np.zeros(alive.shape) for i in screens}
        blocks, most = range(0, 1), max(screen.blocks for screen in screens.values())
        while blocks.start < most:
            work = int(alive.any(axis=1).sum()) * len(blocks) * self._block_work() + alive.size * 8
            cheaper_exactly = np.count_nonzero(alive) * search.exact_work <= work
            if blocks.start and (cheaper_exactly or work > search.left / 2):
                break
            search.spent += work
            for i, screen in screens.items():
                screen.look(masks[i], alive, blocks, highest[i], search.workers)
            self.bounds = self.problem.combine([screens[i].bounds(highest[i], beams[i]) for i in screens])
            alive &= self.bounds < search.best
            if alive.any() and (work > search.exact_work or search.best == math.inf):
                self._evaluate_favourite()
            blocks = range(blocks.stop, min(most, 2 * blocks.stop + 1))

    def _evaluate_favourite(self) -> None:
        """The layout with the lowest bound is likely to lower the bar for all the others."""
        favourite = np.where(self.alive, self.bounds, np.inf).argmin()
        self._evaluate(np.array([favourite]))
        self.alive.ravel()[favourite] = False
        self.alive &= self.bounds < self.search.best

    def _cost(self, row: int, shift: int) -> float:
        shape = self.shape
        rolled = np.roll(self.masks[row].reshape(shape.p, shape.q), divmod(shift, shape.q), (0, 1))
        return self.problem.cost(self.problem.laid(Subset(shape, rolled)))

    def _evaluate(self, windows: Ints) -> None:
        search, (rows, starts) = self.search, np.divmod(windows, self.shape.n)
        moves = list(zip(rows.tolist(), self.shape.scale(starts, -1).tolist(), strict=True))
        tasks = [partial(self._cost, *move) for move in moves]
        threaded = len(tasks) > 1 and search.exact_work > _WORTH_THREADS
        costs = list(search.workers.run(tasks)) if threaded else [task() for task in tasks]
        for cost, (row, shift) in zip(costs, moves, strict=True):
            search.choices.append(Choice(cost, self.branch.index, self.maps[row], shift))
        search.best = min(search.best, *costs)
        search.spent += len(moves) * search.exact_work
