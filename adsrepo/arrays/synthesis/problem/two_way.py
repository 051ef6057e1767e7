"""A transmitter and a receiver that are judged by the product of their patterns."""

from dataclasses import dataclass
from functools import cached_property

from adsrepo.arrays.evaluation.criteria.first_null import FirstNull
from adsrepo.arrays.physics.array import Array
from adsrepo.arrays.physics.patterns.virtual import virtual
from adsrepo.arrays.synthesis.problem.compromises import COMPROMISES
from adsrepo.arrays.synthesis.problem.problem import Problem


@dataclass(frozen=True, eq=False)
class TwoWayProblem(Problem):
    """It has two subarrays, and one duty, ceiling and objective: those of their virtual array."""

    def radiating(self, hardware: Array) -> Array:
        return Array((virtual(hardware),))

    @cached_property
    def one_way(self) -> Problem:
        """With each pattern judged alone, which lowers their product too."""
        return Problem(
            self.array, self.conditions * 2, (FirstNull(),) * 2, self.feasible_set, COMPROMISES["sum"]
        )
