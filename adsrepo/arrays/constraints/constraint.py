"""The interface of a constraint on layouts, and the simplest constraints.

A constraint only narrows a `FeasibleSet`. The optimisers see just that set, so a new constraint needs no
change to any of them.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace

from adsrepo.arrays.constraints.feasible_set import EMPTY, FeasibleSet


class Constraint(ABC):
    """A condition that every layout of a design must meet."""

    @abstractmethod
    def apply_to(self, feasible_set: FeasibleSet) -> FeasibleSet:
        """Return the feasible set without the layouts that break this constraint."""


@dataclass(frozen=True)
class Beamwidth(Constraint):
    """No beam may be more than `max_broadening` times as wide as the filled aperture's, in any azimuth."""

    max_broadening: float = 1.3

    def apply_to(self, feasible_set: FeasibleSet) -> FeasibleSet:
        return replace(feasible_set, max_broadening=self.max_broadening)


class Complement(Constraint):
    """No slot stays empty, so the last subarray takes all the slots that the others leave."""

    def apply_to(self, feasible_set: FeasibleSet) -> FeasibleSet:
        choices = tuple(owner for owner in feasible_set.choices if owner != EMPTY)
        return replace(feasible_set, choices=choices)


class KeptSlots(Constraint):
    """The first subarray must fill the aperture's kept slots.

    Slots that are kept out need no constraint, since they are no part of the aperture.
    """

    def apply_to(self, feasible_set: FeasibleSet) -> FeasibleSet:
        aperture = feasible_set.aperture
        return feasible_set.with_fixed(aperture.kept_mask[aperture.mask], 0)
