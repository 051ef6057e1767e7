"""The interface between the runner and a search strategy, and the length of a strategy's tasks."""

from collections.abc import Callable
from typing import Protocol

from adsrepo.runtime.evolution import Individual
from adsrepo.sets.subset import Subset

Task = Callable[[], Individual]
"""A few milliseconds of work that any thread may run. The cost of its result is a defect."""


class Strategy(Protocol):
    """A method of search that is advanced one generation at a time."""

    name: str

    @property
    def finished(self) -> bool:
        """Whether the strategy has nothing left to try."""

    def ask(self) -> list[Task]:
        """Return the tasks of the next generation."""

    def tell(self, results: list[Individual]) -> Subset | None:
        """Take the tasks' results, in order, and return the best set among them.

        There may be fewer results than tasks, because a generation stops at the first exact set.
        """


def task_ns(generation: int) -> int:
    """Return how long a local search should take in this generation, in estimated nanoseconds.

    The first searches are short, for the easy cells. Later ones are long enough that the work between
    generations, which only one core can do, is negligible.
    """
    milliseconds = min(24, 2 + generation)
    return 1_000_000 * milliseconds
