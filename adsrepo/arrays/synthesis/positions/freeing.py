"""Lowering the cost of elements off the lattice: chains of ever longer runs, one on each core."""

import math
from collections.abc import Callable
from contextlib import closing
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from adsrepo import limits
from adsrepo.arrays.evaluation.evaluator import Evaluation
from adsrepo.arrays.geometry.layout import Layout
from adsrepo.arrays.physics.array import Array, Subarray
from adsrepo.arrays.synthesis.positions import views
from adsrepo.arrays.synthesis.positions.descent import OVERSAMPLING, Run, Tuning
from adsrepo.arrays.synthesis.positions.region import PlacementRegion
from adsrepo.arrays.synthesis.problem.problem import Problem, in_decibels
from adsrepo.errors import InputError
from adsrepo.runtime import progress
from adsrepo.runtime.running import Budget, Clock, Workers
from adsrepo.vectors import Floats

_FIRST_STEPS, _GROWTH, _MOST_STEPS = 150, 2.5, 20_000
"""Each run is longer than the last, since no one knows how long the user will wait."""
_GENERATION_WORK, _STEP_WORK, _ELEMENT_WORK = 15_000_000, 20_000, 15
"""In samples of the pattern: about half a second, and what a step and an element cost besides."""
_FIGURES = {False: 3.5, True: 5}
"""The result's figures take so many times as long as its fitness, without `steered` and with it."""
_STEPS_FOR_A_LOOK = 2000
"""So many steps earn a run one more of its layouts evaluated exactly."""


class Found(NamedTuple):
    places: Floats
    fitness: float


class Outcome(NamedTuple):
    array: Array
    generations: int
    has_tried: bool
    improved: bool


def chains(problem: Problem, jobs: int) -> int:
    """As many as there are cores, and as the memory allows."""
    objective = problem.objectives[0]
    count = views.samples(objective, OVERSAMPLING[objective.aperture.is_line][1])
    if count > limits.FREE_SAMPLES:
        raise InputError(
            f"with --free-positions the pattern is past the limit of {limits.FREE_SAMPLES:,} directions; "
            "lower the aperture's size or --scan-range"
        )
    return max(limits.LEAST_CHAINS, min(jobs, int(2 * limits.FREE_SAMPLES / count)))


def antenna_at(problem: Problem, places: Floats) -> Subarray:
    rows = places.T[np.lexsort(places[::-1])]
    return replace(
        problem.array.subarrays[0],
        layout=Layout(rows, np.ones(len(rows)), site=problem.feasible_set.aperture),
    )


def fitness(problem: Problem, places: Floats) -> float:
    return problem.measured([Evaluation(antenna_at(problem, places), problem.conditions[0])])


class _Chain:
    def __init__(
        self,
        problem: Problem,
        ground: PlacementRegion,
        steps: float,
        seed: list[int],
        is_stopped: Callable[[], bool],
    ) -> None:
        self.problem, self.region, self._steps, self._is_stopped = problem, ground, steps, is_stopped
        self._rng, self._limit = np.random.default_rng(seed), problem.feasible_set.max_broadening or math.inf
        self._run: Run | None = None
        self.measuring = 0.0
        """The seconds that its last layout took to judge. One whose lobes are all alike takes longest."""
        samples = views.samples(problem.objectives[0], OVERSAMPLING[ground.axes == 1][0])
        self._at_once = max(4, int(_GENERATION_WORK / (samples + _STEP_WORK + _ELEMENT_WORK * ground.k)))

    def _next_run(self) -> Run:
        """It goes on from where the last ended."""
        start = (
            self._run.places if self._run else self.region.tapered(3 * min(0.3, self._limit - 1), self._rng)
        )
        steps, self._steps = int(min(_MOST_STEPS, self._steps)), self._steps * _GROWTH
        self._run = None  # its tables go before the next one's come
        seed = int(self._rng.integers(2**62))
        return Run(self.problem.objectives[0], self.region, self._limit, start, steps, seed, Tuning())

    def advance(self) -> Found | None:
        run = self._run = self._run if self._run and self._run.done < self._run.steps else self._next_run()
        run.advance(self._at_once, self._is_stopped)
        if run.done < run.steps:
            return None
        each = (self.region.settled(own) for own in run.best_layouts()[: 1 + run.steps // _STEPS_FOR_A_LOOK])
        found = list[Found]()
        for places in each:
            if places is not None and not self._is_stopped():
                began = Clock.now()
                found.append(Found(places, fitness(self.problem, places)))
                self.measuring = Clock.now() - began
        return min(found, key=lambda own: own.fitness, default=None)


def freed(
    problem: Problem, ground: PlacementRegion, rival: Floats, budget: Budget, seed: int, jobs: int
) -> Outcome:
    """The best layout found. That is `rival`, if the ground allows it and nothing beats it."""
    first = rival if ground.allows(rival) else ground.tapered(0, np.random.default_rng(seed))
    best, count, generations, has_tried = (
        Found(first, fitness(problem, first)),
        chains(problem, jobs),
        0,
        False,
    )
    every = [
        _Chain(
            problem, ground, _FIRST_STEPS * _GROWTH ** (at / count), [seed, at], lambda: budget.out_of_time
        )
        for at in range(count)
    ]
    seconds, figures = budget.seconds, _FIGURES[not problem.conditions[0].scan_range_deg]
    with Workers(jobs) as workers:
        while best.fitness > 0 and ground.mobile.any() and budget.used(generations) < 1:
            with closing(workers.run(chain.advance for chain in every)) as finished:
                results = list(filter(None, finished))
            if budget.out_of_time:  # none of this generation counts, since it could not be repeated
                break
            best = min([best, *results], key=lambda own: own.fitness)
            budget.seconds = seconds - figures * min(chain.measuring for chain in every)
            generations, has_tried = generations + 1, has_tried or bool(results)
            progress.advance("Moving the elements", budget.used(generations), in_decibels(best.fitness))
    return Outcome(
        Array((antenna_at(problem, best.places),)), generations, has_tried, best.places is not first
    )
