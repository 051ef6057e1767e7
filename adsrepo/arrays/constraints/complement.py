"""No slot stays empty: the last subarray takes all that the others leave."""

from dataclasses import replace

from adsrepo.arrays.constraints.constraint import Constraint
from adsrepo.arrays.constraints.feasible_set import EMPTY, FeasibleSet


class Complement(Constraint):
    def applied(self, space: FeasibleSet) -> FeasibleSet:
        return replace(space, choices=tuple(owner for owner in space.choices if owner != EMPTY))
