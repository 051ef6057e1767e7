"""Slots that the first subarray must fill. Those that are kept out are no part of the aperture at all."""

from adsrepo.arrays.constraints.constraint import Constraint
from adsrepo.arrays.constraints.feasible_set import FeasibleSet


class Kept(Constraint):
    def applied(self, space: FeasibleSet) -> FeasibleSet:
        return space.fixing(space.aperture.kept_mask[space.aperture.mask], 0)
