"""What the runner needs from a method of search."""

from collections.abc import Callable
from typing import Protocol

from adsrepo.runtime.evolution import Individual
from adsrepo.sets.subset import Subset

Task = Callable[[], Individual]


class Strategy(Protocol):
    """A method, advanced a generation at a time. A task's cost is a defect; each takes milliseconds."""

    name: str

    @property
    def finished(self) -> bool:
        """Nothing is left for it to try."""

    def ask(self) -> list[Task]: ...

    def tell(self, results: list[Individual]) -> Subset | None:
        """Take the results, which stop short at an exact set, and give the best set among them."""


def task_ns(generation: int) -> int:
    """The length of a walk, in nanoseconds by estimate.

    The first are short, for the easy cells. Later ones are long enough that the steps between them,
    which only one core can take, do not count.
    """
    return 1_000_000 * min(24, 2 + generation)
