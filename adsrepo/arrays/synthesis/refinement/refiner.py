"""Lowering a layout's cost at fixed counts, by the methods that suit its size.

A small aperture is searched by swapping elements, and a large one by a continuous relaxation. In between,
both run side by side, and the swaps polish what the relaxation finds.
"""

import math
from contextlib import closing

import numpy as np

from adsrepo.arrays.constraints.feasible_set import Assignment
from adsrepo.arrays.synthesis.driver import Job, Optimiser, Outcome
from adsrepo.arrays.synthesis.problem import laying
from adsrepo.arrays.synthesis.problem.problem import Problem, TwoWayProblem, describe_cost
from adsrepo.arrays.synthesis.ranking.best import RANKING_WORK, best_layout
from adsrepo.arrays.synthesis.refinement.methods import (
    FIRST_STEPS,
    MemeticMethod,
    RelaxationMethod,
    ScoredLayout,
)
from adsrepo.arrays.synthesis.refinement.products import annealing
from adsrepo.arrays.synthesis.refinement.tabu import coupled_search
from adsrepo.runtime.budget import Budget
from adsrepo.runtime.threads import Workers

_RELAXED_FROM_SLOTS = 170
"""With fewer slots, swaps alone soon find the best layout that there is."""
_SWAPPED_LINE_SLOTS = 1500
_SWAPPED_PLANE_SLOTS = 1000
"""With more slots than these, at half a wavelength, swaps gain less than they cost."""
_SWAP_FACTOR_WITH_LIMITS = 3
"""Swaps serve so many times more slots if there is a null, which rounding the relaxation partly fills."""
_STEPS_PER_GENERATION = 400
"""A small relaxation takes so many steps in the time of one generation of swaps."""
_WORK_FOR_STARTS = RANKING_WORK // 50
_ROUNDING = 1e-6


def uses_swaps(problem: Problem) -> bool:
    """Tell whether a problem is small enough to be searched by swapping elements."""
    aperture = problem.feasible_set.aperture
    reach = max(conditions.max_offset for conditions in problem.conditions)
    lobes = math.prod(2 * length * reach for length in aperture.lengths if length)
    limit = _SWAPPED_LINE_SLOTS if aperture.is_line else _SWAPPED_PLANE_SLOTS
    if problem.limits:
        limit *= _SWAP_FACTOR_WITH_LIMITS
    is_small = aperture.count < _RELAXED_FROM_SLOTS or max(lobes / 2, aperture.count) <= limit
    return is_small or coupled_search.applies(problem)


class Refiner(Optimiser):
    """Moves elements between the slots of the lattice, and keeps the count of each subarray."""

    supports = frozenset({"counts", "interleave", "mirror", "taper", "tile", "coupling", "envelope"})

    def __init__(self, job: Job, budget: Budget, workers: Workers) -> None:
        super().__init__(job, budget, workers)
        self.best = ScoredLayout(job.starts[0], math.inf)
        self._rng = np.random.default_rng(job.seed)
        self._first_steps = job.first_steps or FIRST_STEPS
        self._evolving: MemeticMethod | None = None
        self._annealing: annealing.AnnealingMethod | None = None
        self._relaxing: RelaxationMethod | None = None
        self._has_judged_another = False
        movable_slots = job.problem.feasible_set.units[:, 0]
        self._has_choice = len(np.unique(job.starts[0][movable_slots])) > 1

    @classmethod
    def starts_from(cls, start: Assignment, problem: Problem) -> list[Assignment]:
        """Add the start's best shifts, which depend on it alone, so that a recipe finds them too."""
        feasible_set = problem.feasible_set
        can_shift = feasible_set.aperture.is_full and not feasible_set.needs_repair
        if not can_shift or len(feasible_set.choices) > 2 or not uses_swaps(problem):
            return [start]
        sets = [laying.set_of(feasible_set, start)]
        ranking = best_layout(sets, problem.flat.with_any_beamwidth, "shifts", _WORK_FOR_STARTS)
        return [start, *(problem.lay_out(choice.layout(sets)) for choice in ranking.leaders)]

    def prepare(self) -> None:
        if self._has_choice:
            self.start_methods()
            self.best = ScoredLayout(self.job.starts[0], self.job.problem.cost(self.job.starts[0]))

    def start_methods(self) -> None:
        """Set up the methods that suit the problem's size."""
        problem = self.job.problem
        has_local_search = self._start_local_search()
        if problem.feasible_set.aperture.count >= _RELAXED_FROM_SLOTS or not has_local_search:
            self._relaxing = RelaxationMethod(
                problem, self._rng, lambda: self.budget.out_of_time, self.workers.jobs, self._first_steps
            )

    def _start_local_search(self) -> bool:
        """Set up the search by swaps, and tell whether the problem is small enough for it."""
        if uses_swaps(self.job.problem):
            self._evolving = MemeticMethod(self.job.starts, self.job.problem, self._rng)
        return self._evolving is not None

    @property
    def is_finished(self) -> bool:
        """Whether there is nothing to exchange, or the best layout has no sidelobe at all."""
        return not self._has_choice or self.best.cost == 0

    @property
    def has_finished_run(self) -> bool:
        """Whether the first run of the relaxation is over, or as much work has been done in swaps."""
        if self._relaxing:
            return self._relaxing.has_finished_a_run
        return self.generations > self._first_steps / _STEPS_PER_GENERATION

    def step(self) -> bool:
        tasks = self._relaxing.next_tasks(self.best.assignment) if self._relaxing else []
        relaxation_count = len(tasks)
        if self._evolving:
            tasks += self._evolving.next_tasks()
        if self._annealing:
            tasks += self._annealing.next_tasks(self.best.assignment)
        candidates = []
        with closing(self.workers.run(tasks)) as finished:
            for candidate in finished:
                if self.budget.out_of_time:
                    return False
                candidates.append(candidate)
        for index, candidate in enumerate(candidates):
            if not candidate:
                continue
            self._has_judged_another = True
            if candidate.cost < self.best.cost * (1 - _ROUNDING):
                self.best = candidate
            if self._evolving and index < relaxation_count:
                self._evolving.adopt(candidate)
        self.generations += 1
        return True

    @property
    def status(self) -> str:
        return describe_cost(self.best.cost)

    def outcome(self) -> Outcome:
        has_tried = self._has_judged_another or not self._has_choice or self.best.cost == 0
        return self._outcome_on_lattice(self.best.assignment, has_tried=has_tried)


class TwoWayRefiner(Refiner):
    """Refines transmitters and receivers for the product of their patterns, by annealing where it can."""

    supports = frozenset({"two_way", "counts", "taper", "tile"})

    def _start_local_search(self) -> bool:
        problem = self.job.problem
        assert isinstance(problem, TwoWayProblem)
        if annealing.applies(problem):
            self._annealing = annealing.AnnealingMethod(self.job.starts[0], problem, self._rng)
        return self._annealing is not None


class SingleRun(Refiner):
    """Refines for a fixed amount of work, as each attempt of a campaign does.

    Its outcome has `has_tried` only if that work was completed.
    """

    activity = None

    @property
    def is_finished(self) -> bool:
        return not self._has_choice or self.has_finished_run

    def outcome(self) -> Outcome:
        return self._outcome_on_lattice(self.best.assignment, has_tried=self.is_finished)
