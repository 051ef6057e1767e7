"""Which two owners the relaxation trades slots between next, where there are several subarrays.

The cost of several subarrays may be that of the worst, which an exchange that helps only another leaves as it
is. So the runs do not go on from the layout with the lowest cost. They go on from a working layout, which
takes every exchange that helps more than it harms.
"""

import numpy as np

from adsrepo.arrays.constraints.feasible_set import EMPTY, Assignment
from adsrepo.arrays.synthesis.problem.exchange import Exchange
from adsrepo.arrays.synthesis.problem.problem import Problem
from adsrepo.vectors import Floats

_NORM_ORDER = 4
"""The order of the norm that stands for the worst of the subarrays' costs."""


class ExchangeSchedule:
    """The working layout of a relaxation with several subarrays, and the choice of its next exchange."""

    def __init__(self, problem: Problem, rng: np.random.Generator) -> None:
        self.problem = problem
        self._rng = rng
        self._assignment: Assignment | None = None
        self._subarray_costs = np.zeros(0)
        self._took_last_offer = True
        self._last_best = b""

    def _smooth_cost(self, subarray_costs: Floats) -> float:
        """Combine the subarrays' costs so that every one of them counts."""
        order = 1 if self.problem.compromise.is_sum else _NORM_ORDER
        return float(np.linalg.norm(subarray_costs, order))

    def offer(self, assignment: Assignment) -> None:
        """Make a layout the working one, if it is better than that."""
        costs = self.problem.standings(assignment)
        is_first = self._assignment is None
        self._took_last_offer = is_first or self._smooth_cost(costs) < self._smooth_cost(self._subarray_costs)
        if self._took_last_offer:
            self._assignment = assignment
            self._subarray_costs = costs

    def next_exchange(self, best: Assignment) -> Exchange:
        """Return the next exchange, after offering the best layout of all the methods if it is new.

        The worst subarray trades with the empty slots while that helps, and then with any owner.
        """
        last_run_helped = self._took_last_offer
        if best.tobytes() != self._last_best:
            self._last_best = best.tobytes()
            self.offer(best)
        assert self._assignment is not None

        present = set(self._assignment.tolist())
        worst = int(self._subarray_costs.argmax())
        pairs = [pair for pair in self.problem.pairs if worst in pair and present.issuperset(pair)]
        pairs_with_empty = [pair for pair in pairs if EMPTY in pair]
        if last_run_helped and pairs_with_empty:
            pairs = pairs_with_empty
        return Exchange(self.problem.feasible_set, self._assignment, pairs[self._rng.integers(len(pairs))])
