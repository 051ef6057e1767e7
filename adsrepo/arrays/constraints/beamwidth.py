"""No beam may be more than so many times as wide as the filled aperture's, in any azimuth."""

from dataclasses import dataclass, replace

from adsrepo.arrays.constraints.constraint import Constraint
from adsrepo.arrays.constraints.feasible_set import FeasibleSet


@dataclass(frozen=True)
class Beamwidth(Constraint):
    max_broadening: float = 1.3

    def applied(self, space: FeasibleSet) -> FeasibleSet:
        return replace(space, max_broadening=self.max_broadening)
