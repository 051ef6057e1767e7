"""Lowering a layout's cost at the same counts, by the methods that suit its size."""

import math
from collections.abc import Sequence
from contextlib import closing
from typing import NamedTuple

import numpy as np

from adsrepo.arrays.constraints.feasible_set import Assignment
from adsrepo.arrays.synthesis.problem.problem import Problem, in_decibels
from adsrepo.arrays.synthesis.problem.two_way import TwoWayProblem
from adsrepo.arrays.synthesis.refinement import coupled_search
from adsrepo.arrays.synthesis.refinement.methods import FIRST_STEPS, Evolving, Found, Relaxing
from adsrepo.arrays.synthesis.refinement.products import annealing
from adsrepo.runtime import progress
from adsrepo.runtime.running import Budget, Workers

_RELAXED_FROM = 170
"""Slots. Below it, swaps alone soon find the best that there is."""
_SWAPPED_UP_TO = {True: 1500, False: 1000}
"""Slots of a line and of a plane, at half a wavelength: past them, swaps gain less than they cost."""
_FOR_LIMITS = 3
"""Swaps serve so many times more where there is a null, which rounding the relaxation partly fills."""
_STEPS_IN_A_GENERATION = 400
"""Of a small relaxation, in the time of one generation of swaps."""


class Outcome(NamedTuple):
    assignment: Assignment
    generations: int
    has_tried: bool
    """False if the budget ended before any other layout had been judged."""


def uses_swaps(problem: Problem) -> bool:
    aperture, reach = problem.feasible_set.aperture, max(duty.reach for duty in problem.conditions)
    size = math.prod(2 * length * reach for length in aperture.lengths if length)
    most = _SWAPPED_UP_TO[aperture.is_line] * (_FOR_LIMITS if problem.limits else 1)
    is_small = aperture.count < _RELAXED_FROM or max(size / 2, aperture.count) <= most
    return is_small or coupled_search.applies(problem)


class Refiner:
    def __init__(
        self,
        starts: Sequence[Assignment],
        problem: Problem,
        rng: np.random.Generator,
        budget: Budget,
        workers: Workers,
        steps: int = FIRST_STEPS,
    ) -> None:
        self._budget, self._workers, self._steps, self._relaxing = budget, workers, steps, None
        self._evolving, self._annealing = None, None
        if isinstance(problem, TwoWayProblem):
            self._annealing = (
                annealing.Annealing(starts[0], problem, rng) if annealing.applies(problem) else None
            )
        elif uses_swaps(problem):
            self._evolving = Evolving(starts, problem, rng)
        if problem.feasible_set.aperture.count >= _RELAXED_FROM or not (self._evolving or self._annealing):
            self._relaxing = Relaxing(problem, rng, lambda: budget.out_of_time, workers.jobs, steps)
        self.best, self.generations, self.has_found = Found(starts[0], math.inf), 0, False

    @property
    def has_tried(self) -> bool:
        """Whether its first run is over, or as much work in swaps."""
        if self._relaxing:
            return self._relaxing.has_finished_one
        return self.generations > self._steps / _STEPS_IN_A_GENERATION

    def step(self) -> bool:
        """One generation. If time runs out within it, none of it counts, since it could not be repeated."""
        relaxed = self._relaxing.ask(self.best.assignment) if self._relaxing else []
        tasks, results = relaxed + (self._evolving.ask() if self._evolving else []), []
        tasks += self._annealing.ask(self.best.assignment) if self._annealing else []
        with closing(self._workers.run(tasks)) as finished:
            for result in finished:
                if self._budget.out_of_time:
                    return False
                results.append(result)
        for place, found in enumerate(results):
            if found and found.fitness < self.best.fitness * (1 - 1e-6):  # more than rounding
                self.best = found
            if found and self._evolving and place < len(relaxed):
                self._evolving.adopt(found)
        self.generations, self.has_found = self.generations + 1, self.has_found or any(results)
        return True


def refine(
    starts: Sequence[Assignment],
    problem: Problem,
    budget: Budget,
    seed: int = 0,
    jobs: int | None = None,
    steps: int = FIRST_STEPS,
) -> Outcome:
    """The best layout found, which is `starts[0]` unless one beats it.

    The ceilings are those of `starts[0]`: otherwise the search would widen the envelope rule's main lobe.
    """
    problem = problem.fitted(starts[0])
    if len(set(starts[0][problem.feasible_set.units[:, 0]].tolist())) < 2:  # there is nothing to exchange
        return Outcome(starts[0], 0, True)
    with Workers(jobs) as workers:
        refiner = Refiner(starts, problem, np.random.default_rng(seed), budget, workers, steps)
        refiner.best = Found(starts[0], problem.cost(starts[0]))
        while refiner.best.fitness > 0 and budget.used(refiner.generations) < 1 and refiner.step():
            progress.advance("Refining", budget.used(refiner.generations), in_decibels(refiner.best.fitness))
    return Outcome(
        refiner.best.assignment, refiner.generations, refiner.has_found or not refiner.best.fitness
    )


def one_run(
    starts: Sequence[Assignment], problem: Problem, budget: Budget, seed: int, steps: int
) -> Assignment | None:
    """As `refine`, on one thread and for a fixed amount of work. None if the budget ends first."""
    if len(set(starts[0].tolist())) < 2:
        return starts[0]
    with Workers(1) as workers:
        refiner = Refiner(starts, problem, np.random.default_rng(seed), budget, workers, steps)
        refiner.best = Found(starts[0], problem.cost(starts[0]))
        while not refiner.has_tried:
            if not refiner.step():
                return None
    return refiner.best.assignment
