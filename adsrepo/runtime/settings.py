"""The user's settings for an optimiser: its time, generations, seed and number of threads."""

import math
from dataclasses import dataclass, field

from adsrepo import limits
from adsrepo.naming import option
from adsrepo.runtime.budget import DEFAULT_SECONDS, Budget, Clock
from adsrepo.runtime.threads import job_count


def _start_of_request() -> float:
    """Return when the command began, or the present time for a call from Python."""
    return Clock.command_began or Clock.now()


@dataclass(frozen=True)
class SearchSettings:
    """Checked settings for an optimiser. A limit that the user did not set is infinite."""

    seconds: float
    generations: float
    seed: int
    jobs: int
    began: float = field(default_factory=_start_of_request, compare=False)
    """The reading of the clock from which `seconds` count."""

    @classmethod
    def parse(
        cls, time: float | None, generations: int | None, seed: int, jobs: int | None
    ) -> "SearchSettings":
        """Check the user's options, and fill in the defaults.

        Zero generations are allowed. A design then keeps its starting layout, just as it does when its time
        runs out before the first generation.
        """
        if time is not None:
            seconds = limits.real_number(time, option("time"), 0)
        elif generations is not None:
            seconds = math.inf
        else:
            seconds = DEFAULT_SECONDS
        max_generations = math.inf
        if generations is not None:
            max_generations = limits.whole_number(generations, option("generations"), 0)
        return cls(seconds, max_generations, limits.whole_number(seed, option("seed"), 0), job_count(jobs))

    def start_budget(self, reserve: float = 0.0) -> Budget:
        """Return a budget that has run since the request began, and that ends `reserve` seconds early."""
        return Budget.since(self.began, self.seconds - reserve, self.generations)
