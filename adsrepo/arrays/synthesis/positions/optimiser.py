"""Lowering the cost of elements that leave the lattice: a chain of ever longer descents on each core."""

import math
from collections.abc import Callable
from contextlib import closing, suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from adsrepo import limits
from adsrepo.arrays.constraints import element_sizes
from adsrepo.arrays.constraints.clearance import Clearance
from adsrepo.arrays.evaluation.evaluator import Evaluation
from adsrepo.arrays.geometry.layout import Layout
from adsrepo.arrays.physics.array import Array, Subarray
from adsrepo.arrays.synthesis.driver import Job, Optimiser, Outcome
from adsrepo.arrays.synthesis.positions import gradients
from adsrepo.arrays.synthesis.positions.descent import OVERSAMPLING, DescentRun, DescentTuning
from adsrepo.arrays.synthesis.positions.region import PlacementRegion
from adsrepo.arrays.synthesis.problem.problem import Problem, describe_cost
from adsrepo.errors import InputError
from adsrepo.naming import option
from adsrepo.runtime.budget import Budget, Clock
from adsrepo.runtime.threads import Workers
from adsrepo.vectors import Floats

_FIRST_STEPS = 150
_GROWTH = 2.5
_MAX_STEPS = 20_000
"""Each descent is longer than the last, since no one knows how long the user will wait."""
_GENERATION_WORK = 15_000_000
"""The work of one generation, about half a second, counted in samples of the pattern."""
_STEP_WORK = 20_000
_ELEMENT_WORK = 15
"""What a step costs besides its samples: so much in all, and so much for each element."""
_STEPS_PER_EXACT_COST = 2000
"""For so many steps of a descent, one more of its layouts is evaluated exactly."""
_MEASURING_FACTOR_STEERED = 3.5
_MEASURING_FACTOR_FIXED = 5
"""The result's figures take so many times as long as its cost. A fixed beam's include the steered PSL."""


class _Candidate(NamedTuple):
    positions: Floats
    """A row of x and a row of y."""
    cost: float


def _chain_count(problem: Problem, cores: int) -> int:
    """Return how many chains run side by side: one for each core, as far as the memory allows."""
    objective = problem.objectives[0]
    _, finest = OVERSAMPLING[objective.aperture.is_line]
    samples = gradients.count_samples(objective, finest)
    if samples > limits.FREE_POSITION_SAMPLES:
        raise InputError(
            f"with {option('free_positions')} the pattern is past the limit of "
            f"{limits.FREE_POSITION_SAMPLES:,} directions; "
            f"lower the aperture's size or {option('scan_range')}"
        )
    return max(limits.MIN_CHAINS, min(cores, int(2 * limits.FREE_POSITION_SAMPLES / samples)))


def placement_region(problem: Problem, clearance: Clearance, k: int) -> PlacementRegion:
    """Return where K elements may stand. This is refused if they do not fit, or the pattern is too large.

    Built-in elements keep clear of each other if they can. If they cannot, the design fails that check.
    """
    _chain_count(problem, 1)
    (size,) = element_sizes.sizes_of(problem.array.subarrays)
    if math.hypot(*size) > clearance.gap:
        width, height = map(max, size, clearance.footprint)
        with suppress(InputError):
            return _region_that_fits(problem, replace(clearance, footprint=(width, height)), k)
    return _region_that_fits(problem, clearance, k)


def _region_that_fits(problem: Problem, clearance: Clearance, k: int) -> PlacementRegion:
    region = PlacementRegion(problem.feasible_set.aperture, clearance, k)
    _ = region.sites  # This raises InputError if there is no room for K elements.
    return region


def _subarray_at(problem: Problem, positions: Floats) -> Subarray:
    """Return the problem's subarray with its elements at these positions, sorted by x and then by y."""
    rows = positions.T[np.lexsort(positions[::-1])]
    layout = Layout(rows, np.ones(len(rows)), former_aperture=problem.feasible_set.aperture)
    return replace(problem.array.subarrays[0], layout=layout)


def _exact_cost(problem: Problem, positions: Floats) -> float:
    return problem.exact_cost([Evaluation(_subarray_at(problem, positions), problem.conditions[0])])


class _Chain:
    """A sequence of descents, each of which goes on from where the last one ended."""

    def __init__(
        self,
        problem: Problem,
        region: PlacementRegion,
        first_steps: float,
        seed: list[int],
        is_stopped: Callable[[], bool],
    ) -> None:
        self._problem = problem
        self._region = region
        self._next_steps = first_steps
        self._is_stopped = is_stopped
        self._rng = np.random.default_rng(seed)
        self._max_broadening = problem.feasible_set.max_broadening or math.inf
        self._descent: DescentRun | None = None
        coarsest, _ = OVERSAMPLING[region.axes == 1]
        step_work = (
            gradients.count_samples(problem.objectives[0], coarsest) + _STEP_WORK + _ELEMENT_WORK * region.k
        )
        self._steps_per_generation = max(4, int(_GENERATION_WORK / step_work))
        self.seconds_to_judge = 0.0
        """How long the last exact cost took. A layout whose lobes are all alike takes longest."""

    def _begin_descent(self) -> DescentRun:
        if self._descent:
            start = self._descent.positions
        else:
            # The wider the beam may be, the more the first layout's density falls toward the rim.
            start = self._region.random_layout(3 * min(0.3, self._max_broadening - 1), self._rng)
        steps = int(min(_MAX_STEPS, self._next_steps))
        self._next_steps *= _GROWTH
        self._descent = None  # Its tables are freed before those of the next are made.
        seed = int(self._rng.integers(2**62))
        objective = self._problem.objectives[0]
        self._descent = DescentRun(
            objective, self._region, self._max_broadening, start, steps, seed, DescentTuning()
        )
        return self._descent

    def advance(self) -> _Candidate | None:
        """Do one generation's steps. If that ends a descent, return the best of its layouts."""
        if self._descent is None or self._descent.done >= self._descent.steps:
            descent = self._begin_descent()
        else:
            descent = self._descent
        descent.advance(self._steps_per_generation, self._is_stopped)
        if descent.done < descent.steps:
            return None
        candidates = []
        for rough_positions in descent.best_layouts()[: 1 + descent.steps // _STEPS_PER_EXACT_COST]:
            positions = self._region.repair_layout(rough_positions)
            if positions is not None and not self._is_stopped():
                began = Clock.now()
                candidates.append(_Candidate(positions, _exact_cost(self._problem, positions)))
                self.seconds_to_judge = Clock.now() - began
        return min(candidates, key=lambda candidate: candidate.cost, default=None)


class FreePositions(Optimiser):
    """Moves the elements of one array anywhere within its outline. The start's layout is the one to beat."""

    supports = frozenset({"free_positions"})
    activity = "Moving the elements"

    def __init__(self, job: Job, budget: Budget, workers: Workers) -> None:
        super().__init__(job, budget, workers)
        assert isinstance(job.seed, int)
        self._seed = job.seed
        self._seconds = budget.seconds
        aperture = job.problem.feasible_set.aperture
        slots = aperture.slots[job.starts[0] == 0]
        kept_first = np.argsort(~aperture.kept_mask[slots], kind="stable")
        self._start = aperture.positions(slots[kept_first]).T.copy()
        self._region = placement_region(job.problem, job.clearance, len(slots))
        self._has_random_start = not self._region.allows(self._start)
        if self._has_random_start:
            self._start = self._region.random_layout(0, np.random.default_rng(job.seed))
        self._best = _Candidate(self._start, math.inf)
        self._chain_count = _chain_count(job.problem, workers.jobs)
        self._chains: list[_Chain] = []
        self._has_judged_another = False

    def prepare(self) -> None:
        problem = self.job.problem
        self._best = _Candidate(self._start, _exact_cost(problem, self._start))
        for index in range(self._chain_count):
            # The chains end their descents at different times, so that little is lost when time runs out.
            first_steps = _FIRST_STEPS * _GROWTH ** (index / self._chain_count)
            seed = [self._seed, index]
            self._chains.append(
                _Chain(problem, self._region, first_steps, seed, lambda: self.budget.out_of_time)
            )

    @property
    def is_finished(self) -> bool:
        return self._best.cost == 0 or not self._region.mobile.any()

    def step(self) -> bool:
        with closing(self.workers.run(chain.advance for chain in self._chains)) as finished:
            candidates = [candidate for candidate in finished if candidate]
        if self.budget.out_of_time:
            return False
        if candidates:
            self._has_judged_another = True
            self._best = min(self._best, *candidates, key=lambda candidate: candidate.cost)
        self.generations += 1
        self._leave_time_to_measure()
        return True

    def _leave_time_to_measure(self) -> None:
        is_steered = bool(self.job.problem.conditions[0].scan_range_deg)
        factor = _MEASURING_FACTOR_STEERED if is_steered else _MEASURING_FACTOR_FIXED
        self.budget.seconds = self._seconds - factor * min(chain.seconds_to_judge for chain in self._chains)

    @property
    def status(self) -> str:
        return describe_cost(self._best.cost)

    def outcome(self) -> Outcome:
        improved = self._best.positions is not self._start
        notes = []
        if self._has_random_start and not improved:
            notes.append("The start is a random layout that keeps the gap, since the set's does not.")
        return Outcome(
            array=Array((_subarray_at(self.job.problem, self._best.positions),)),
            assignment=None,
            improved=improved,
            generations=self.generations,
            has_tried=self._has_judged_another,
            chains=self._chain_count,
            notes=tuple(notes),
        )
