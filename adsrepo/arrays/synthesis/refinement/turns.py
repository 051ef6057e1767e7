"""Which two owners the relaxation trades slots between next, and from which layout.

The cost of several subarrays may be that of the worst, which an exchange that helps only another leaves as it
is. So these go on from a layout of their own, which takes every exchange that helps more than it harms.
"""

import numpy as np

from adsrepo.arrays.constraints.feasible_set import EMPTY, Assignment
from adsrepo.arrays.synthesis.problem.exchange import Exchange
from adsrepo.arrays.synthesis.problem.problem import Problem
from adsrepo.vectors import Floats

_ORDER = 4
"""Of the norm that stands for the worst of the levels."""


class Turns:
    def __init__(self, problem: Problem, rng: np.random.Generator) -> None:
        self.problem, self._rng, self._has_moved = problem, rng, True
        self._owners: Assignment | None = None
        self._standings, self._offered = np.zeros(0), b""

    def _merit(self, standings: Floats) -> float:
        return float(np.linalg.norm(standings, 1 if self.problem.compromise.is_sum else _ORDER))

    def offer(self, owners: Assignment) -> None:
        standings = self.problem.standings(owners)
        self._has_moved = self._owners is None or self._merit(standings) < self._merit(self._standings)
        if self._has_moved:
            self._owners, self._standings = owners, standings

    def next(self, best: Assignment) -> Exchange:
        """The worst subarray trades with the empty slots while that helps, and then with any owner."""
        is_going_well = self._has_moved
        if best.tobytes() != self._offered:
            self._offered = best.tobytes()
            self.offer(best)
        assert self._owners is not None
        present, worst = set(self._owners.tolist()), int(self._standings.argmax())
        pairs = [pair for pair in self.problem.pairs if worst in pair and present.issuperset(pair)]
        pairs = [pair for pair in pairs if EMPTY in pair and is_going_well] or pairs
        return Exchange(self.problem.feasible_set, self._owners, pairs[self._rng.integers(len(pairs))])
