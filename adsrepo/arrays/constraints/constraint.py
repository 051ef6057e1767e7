"""What a problem needs to know of a rule."""

from abc import ABC, abstractmethod

from adsrepo.arrays.constraints.feasible_set import FeasibleSet


class Constraint(ABC):
    @abstractmethod
    def applied(self, space: FeasibleSet) -> FeasibleSet:
        """With only the layouts that keep to it."""
