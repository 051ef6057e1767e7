"""The driver that runs every optimiser, and what it needs to know of one.

An optimiser works in generations, each a fixed amount of work. So a seed and a number of generations decide
its result, whatever the machine's speed.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import ClassVar

import numpy as np

from adsrepo.arrays.constraints.clearance import Clearance
from adsrepo.arrays.constraints.feasible_set import Assignment
from adsrepo.arrays.physics.array import Array
from adsrepo.arrays.synthesis.problem.problem import Problem
from adsrepo.runtime import progress
from adsrepo.runtime.budget import Budget
from adsrepo.runtime.threads import Workers


@dataclass(frozen=True)
class Job:
    """What an optimiser is asked to do."""

    problem: Problem
    starts: Sequence[Assignment]
    """The layouts to start from. The first is returned unless the optimiser beats it."""
    seed: int | np.random.Generator = 0
    target_cost: float | None = None
    """If this is given, the optimiser looks for the fewest elements that reach it."""
    clearance: Clearance = field(default_factory=Clearance)
    """The gap and the footprint, for elements that leave the lattice."""
    first_steps: int | None = None
    """The length of the first run of the relaxation, if that is not the usual one."""


@dataclass(frozen=True, kw_only=True)
class Outcome:
    """The best array that an optimiser found, and how far it got."""

    array: Array
    assignment: Assignment | None
    """The same layout on the aperture's slots. None if the elements have left the lattice."""
    improved: bool
    generations: int
    has_tried: bool
    """False if the budget ended before any other layout had been judged."""
    chains: int | None = None
    """The runs that went side by side, for an optimiser whose result depends on their number."""
    notes: tuple[str, ...] = ()


class Optimiser(ABC):
    """One run of a method that lowers the cost of a layout. To add a method, list it in `optimisers.py`."""

    supports: ClassVar[frozenset[str]]
    """The features of a request that it can work with, among those that tell the optimisers apart."""
    activity: ClassVar[str | None] = "Refining"
    """What the progress bar says that it is doing. None keeps it silent."""

    def __init__(self, job: Job, budget: Budget, workers: Workers) -> None:
        self.job = job
        self.budget = budget
        self.workers = workers
        self.generations = 0

    @classmethod
    def starts_from(cls, start: Assignment, problem: Problem) -> list[Assignment]:
        """Return the layouts to start from, given the best layout of a set."""
        return [start]

    @abstractmethod
    def prepare(self) -> None:
        """Do the work that comes before the first generation. This is skipped if no budget is left."""

    @property
    @abstractmethod
    def is_finished(self) -> bool:
        """Whether more generations could gain nothing."""

    @abstractmethod
    def step(self) -> bool:
        """Run one generation, and tell whether it ended in time. If not, none of it may count."""

    @property
    @abstractmethod
    def status(self) -> str:
        """A few words on the best layout so far, for the progress bar."""

    @abstractmethod
    def outcome(self) -> Outcome:
        """Return the best array so far."""

    def _outcome_on_lattice(self, assignment: Assignment, *, has_tried: bool) -> Outcome:
        return Outcome(
            array=self.job.problem.array.thinned(assignment),
            assignment=assignment,
            improved=not np.array_equal(assignment, self.job.starts[0]),
            generations=self.generations,
            has_tried=has_tried,
        )


def run(method: type[Optimiser], job: Job, budget: Budget, cores: int | None = None) -> Outcome:
    """Run an optimiser on so many cores until it is finished or the budget is spent."""
    with Workers(cores) as workers:
        optimiser = method(job, budget, workers)
        if budget.fraction_used(0) < 1:
            optimiser.prepare()
        while (
            budget.fraction_used(optimiser.generations) < 1 and not optimiser.is_finished and optimiser.step()
        ):
            if optimiser.activity:
                progress.advance(
                    optimiser.activity, budget.fraction_used(optimiser.generations), optimiser.status
                )
    return optimiser.outcome()
