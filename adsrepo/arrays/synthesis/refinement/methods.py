"""The two methods of refinement, each as a source of tasks that any thread may run.

A generation is a fixed amount of work, so the seed and the number of generations decide the result.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy import fft

from adsrepo.arrays.constraints.feasible_set import Assignment
from adsrepo.arrays.synthesis.problem.exchange import Exchange
from adsrepo.arrays.synthesis.problem.problem import BROKEN, Problem
from adsrepo.arrays.synthesis.refinement import coupled_search
from adsrepo.arrays.synthesis.refinement.memetic import Genetics, Genome
from adsrepo.arrays.synthesis.refinement.relaxation import Run, Tuning
from adsrepo.arrays.synthesis.refinement.tabu_search import TabuSearch
from adsrepo.arrays.synthesis.refinement.turns import Turns
from adsrepo.runtime import evolution

_TUNINGS = Tuning(multiplier_mean=0.0013, cap_share=0.25), Tuning()
"""For runs in turn: the first suits a PSL that a first sidelobe sets, the second the thinning's noise."""
_MENDINGS, _MENDING_TURNS, _STRICTER = 4, 6, 1.4
"""One local search seldom meets a limit, so each mending goes on while the limits' weight rises."""
_TWO_CHAINS_FROM = 4000
"""Slots. With fewer, a step is mostly Python, and two threads would only wait for each other."""
FIRST_STEPS, _GROWTH, _MOST_STEPS = 300, 3.0, 12_000
"""Each run is longer than the last, since no one knows how long the user will wait."""
_STEPS_FOR_A_LOOK = 700
"""So many steps earn a run one more of its layouts evaluated exactly, at a small part of its cost."""
_GENERATION_WORK, _STEP_WORK = 40_000_000, 50_000
"""In samples of the pattern: about a third of a second, and what a step costs besides its samples."""


class Found(NamedTuple):
    assignment: Assignment
    fitness: float


Task = Callable[[], Found | None]


class Relaxing:
    """Chains of runs of `relaxation`, side by side."""

    def __init__(
        self,
        problem: Problem,
        rng: np.random.Generator,
        is_stopped: Callable[[], bool],
        jobs: int,
        steps: int,
    ) -> None:
        self.problem, self._rng, self._is_stopped, self.started = problem, rng, is_stopped, 0
        self._first_tuning = int(rng.integers(len(_TUNINGS))) if steps > FIRST_STEPS else 1
        self._turns = Turns(problem.one_way, rng) if len(problem.one_way.pairs) > 1 else None
        is_large = problem.feasible_set.aperture.count >= _TWO_CHAINS_FROM
        chains = 1 + (is_large and not self._turns)
        self._threads = max(1, jobs // chains) if is_large else 1
        # The chains end their runs at different times, so that little is lost when time runs out.
        self._lengths = [steps * _GROWTH ** (chain / chains) for chain in range(chains)]
        self._runs: list[Run | None] = [None] * chains

    @property
    def has_finished_one(self) -> bool:
        return self.started > len(self._runs) or any(run and run.done == run.steps for run in self._runs)

    def ask(self, best: Assignment) -> list[Task]:
        """A new run deals the slots of one pair of owners afresh, and leaves the rest as they are."""
        problem = self.problem.one_way
        for chain, run in enumerate(self._runs):
            if run is None or run.done == run.steps:
                turn, steps = self.started, min(_MOST_STEPS, self._lengths[chain])
                exchange = (
                    self._turns.next(best)
                    if self._turns
                    else Exchange(problem.feasible_set, best, problem.pairs[0])
                )
                self._lengths[chain] *= _GROWTH ** (1 / len(problem.pairs))
                self.started += 1
                seed = int(self._rng.integers(2**62))
                self._runs[chain] = Run(
                    problem, exchange, int(steps), seed, _TUNINGS[(turn + self._first_tuning) % 2]
                )
        return [partial(self._advance, run) for run in self._runs if run]

    def _advance(self, run: Run) -> Found | None:
        with fft.set_workers(self._threads):
            run.advance(max(10, _GENERATION_WORK // (2 * run.samples + _STEP_WORK)), self._is_stopped)
        if run.done < run.steps:
            return None
        best = None
        for owners in run.best_layouts()[: 1 + run.steps // _STEPS_FOR_A_LOOK]:
            if not best or (not self._is_stopped() and self.problem.unlimited.cost(owners) < best.fitness):
                found = Found(owners, self.problem.cost(owners))
                best = found if not best or found.fitness < best.fitness else best
        if best and self._turns:
            self._turns.offer(best.assignment)
        return best


class Evolving:
    """The memetic algorithm, which takes in what the other method finds."""

    def __init__(self, starts: Sequence[Assignment], problem: Problem, rng: np.random.Generator) -> None:
        search = (
            coupled_search.CoupledSearch(problem) if coupled_search.applies(problem) else TabuSearch(problem)
        )
        self._genetics, self._rng = Genetics(starts, problem, search), rng
        # A large layout, or one of many subarrays, is far from converged after one local search: there, two
        # lines are carried on.
        is_small = search.steps >= problem.feasible_set.aperture.count and len(problem.conditions) <= 2
        tuning = evolution.Tuning(12, 6) if is_small else evolution.Tuning(2, 2, crossover=0, patience=200)
        self._evolution = evolution.Evolution(self._genetics, tuning, rng)
        self._children: list[evolution.Individual | None] = []
        self._waiting: list[Callable[[], evolution.Individual]] = []

    def ask(self) -> list[Task]:
        if self._children:
            self._evolution.tell([child for child in self._children if child])
        tasks, self._waiting = [*self._waiting, *self._evolution.ask()], []
        self._children = [None] * len(tasks)
        return [partial(self._improve, place, task) for place, task in enumerate(tasks)]

    def _improve(self, place: int, task: Callable[[], evolution.Individual]) -> Found:
        child = self._children[place] = task()
        return Found(child.genome.assignment, child.cost)

    def adopt(self, found: Found) -> None:
        if found.fitness < math.inf:
            genome = self._genetics.adopted(found.assignment, self._rng)
            self._children.append(evolution.Individual(genome, evolution.Cost((found.fitness,))))
            if found.fitness > BROKEN:  # it would not live to be a parent, and a few swaps may mend it
                seeds = self._rng.integers(2**31, size=_MENDINGS).tolist()
                self._waiting += [partial(self._mended, genome, seed) for seed in seeds]

    def _mended(self, genome: Genome, seed: int) -> evolution.Individual:
        aim = genome.aim * 2 ** (seed % 3 - 1)
        for turn in range(_MENDING_TURNS):
            genome, cost = self._genetics.improve(replace(genome, aim=aim * _STRICTER**turn), seed + turn)
            if cost < BROKEN:
                break
        return evolution.Individual(genome, evolution.Cost((cost,)))
