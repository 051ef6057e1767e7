"""Finding as few elements as possible that reach a level, by short refinements at one K after another.

Each K follows from the last by Newton's method on a power law. K is the first subarray's count.
"""

import math
from dataclasses import replace

import numpy as np

from adsrepo.arrays.constraints.feasible_set import Assignment
from adsrepo.arrays.synthesis.driver import Job, Optimiser, Outcome
from adsrepo.arrays.synthesis.problem.exchange import Exchange
from adsrepo.arrays.synthesis.problem.problem import describe_cost
from adsrepo.arrays.synthesis.refinement.methods import FIRST_STEPS, ScoredLayout
from adsrepo.arrays.synthesis.refinement.refiner import Refiner
from adsrepo.runtime.budget import Budget
from adsrepo.runtime.threads import Workers

_EXPONENT = 1.5
"""Where the thinning's own noise sets the PSL, the PSL falls about as this power of K."""
_TRUSTED_RATIOS = 0.1, 4.0
"""The power law is trusted only for a cost that is within these multiples of the target."""
_FILLS = (0.45, 0.55, 0.38, 0.65, 0.5, 0.78, 0.9)
"""These are tried in turn while nothing reaches the target, as too many elements leave no density taper."""
_MAX_CORRECTION = 1.5
"""The last ratio of a measured cost to its estimate corrects the next estimates, by up to this factor."""
_GROWTH = 1.3
_MAX_STEPS = 20_000
"""Attempts grow longer unless they succeed easily, since near the fewest only a better search gains one."""
_EASY_RATIO = 0.9
_AIM_LOW = 0.99
"""A longer attempt does a little better than the last one did, so it gets slightly fewer elements."""


def _count(assignment: Assignment) -> int:
    return int(np.count_nonzero(assignment == 0))


class FewestElements(Optimiser):
    """Looks for the fewest elements that reach the job's target cost, or else for the lowest cost."""

    supports = frozenset({"psl", "fewest_under_mask", "taper", "tile", "coupling"})

    def __init__(self, job: Job, budget: Budget, workers: Workers) -> None:
        super().__init__(job, budget, workers)
        assert job.target_cost is not None
        self._target = job.target_cost
        self._rng = np.random.default_rng(job.seed)
        self._slots = len(job.starts[0])
        self._fixed_elements = _count(job.problem.feasible_set.settled)
        self._least_k = min(self._slots, max(2, self._fixed_elements))
        self._has_choice = len(job.problem.feasible_set.units) > 1
        self._best = ScoredLayout(job.starts[0], math.inf)
        self._attempt: Refiner | None = None
        self._finished_attempts = 0
        self._k = round(_FILLS[0] * self._slots)
        self._steps = float(FIRST_STEPS)
        self._correction = 1.0

    def prepare(self) -> None:
        if not self._has_choice:
            return
        start = self.job.starts[0]
        cost = self.job.problem.cost(start)
        if cost <= self._target:
            cost = self._measure(start)
        self._best = ScoredLayout(start, cost)

    def _measure(self, assignment: Assignment) -> float:
        """Return a layout's cost from the evaluator, and not from samples."""
        return self.job.problem.exact_cost(self.job.problem.evaluated(assignment))

    def _elements_needed(self, candidate: ScoredLayout) -> int:
        """Return a layout's count if it reaches the target, and otherwise more than any count."""
        if candidate.cost <= self._target:
            return _count(candidate.assignment)
        return self._slots + 1

    @property
    def is_finished(self) -> bool:
        return not self._has_choice or self._elements_needed(self._best) <= self._least_k

    def step(self) -> bool:
        attempt = self._attempt or self._begin_attempt()
        if not attempt.step():
            return False
        self.generations += 1
        candidate = ScoredLayout(attempt.best.assignment, attempt.best.cost * self._correction)
        if candidate.cost <= self._target and not self.job.problem.stand_in:
            # Samples only estimate a worst case, so a success must be confirmed.
            candidate = ScoredLayout(candidate.assignment, self._measure(candidate.assignment))
            self._correction = min(_MAX_CORRECTION, candidate.cost / (attempt.best.cost or 1))
        self._best = min(
            self._best, candidate, key=lambda layout: (self._elements_needed(layout), layout.cost)
        )
        cost = attempt.best.cost * self._correction
        if attempt.has_finished_run or cost <= self._target:
            self._end_attempt(cost)
        return True

    def _begin_attempt(self) -> Refiner:
        """Start a refinement at the next K, from the best layout so far."""
        largest_useful_k = min(self._slots, self._elements_needed(self._best)) - 1
        self._k = max(self._least_k, min(self._k, largest_useful_k))
        start = self._resize(self._best.assignment, self._k)
        job = replace(self.job, starts=[start], seed=self._rng, first_steps=int(self._steps))
        self._attempt = Refiner(job, self.budget, self.workers)
        self._attempt.start_methods()
        return self._attempt

    def _end_attempt(self, cost: float) -> None:
        """Choose the next attempt's K and length from the cost that this one reached."""
        self._attempt = None
        self._finished_attempts += 1
        ratio = float(np.clip(cost / self._target, *_TRUSTED_RATIOS))
        if ratio > _EASY_RATIO:
            self._steps = min(_MAX_STEPS, self._steps * _GROWTH)
        self._k = round(self._k * ratio ** (1 / _EXPONENT) * _AIM_LOW)
        if self._best.cost > self._target:
            fill = _FILLS[self._finished_attempts % len(_FILLS)]
            self._k = min(self._k, round(fill * self._slots))

    def _resize(self, assignment: Assignment, k: int) -> Assignment:
        """Add or remove elements at random, in whole tiles, until a layout has about K."""
        feasible_set = self.job.problem.feasible_set
        exchange = Exchange(feasible_set, assignment, (0, feasible_set.choices[-1]))
        is_filled = exchange.on
        filled = int(is_filled.sum())
        least_filled = 0 if self._fixed_elements else 1
        change = max((k - _count(assignment)) // feasible_set.units.shape[1], least_filled - filled)
        # The filled units rank first, and those that are to change rank between them and the empty ones.
        priorities = 2.0 * is_filled
        candidates = np.flatnonzero(is_filled if change < 0 else ~is_filled)
        priorities[self._rng.choice(candidates, min(len(candidates), abs(change)), replace=False)] = 1
        return exchange.layout(exchange.choose_units(priorities, filled + change))

    @property
    def status(self) -> str:
        return f"{_count(self._best.assignment)} elements, {describe_cost(self._best.cost)}"

    def outcome(self) -> Outcome:
        has_tried = self._finished_attempts > 0 or self.is_finished
        return self._outcome_on_lattice(self._best.assignment, has_tried=has_tried)
