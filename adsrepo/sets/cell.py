"""A cell: a shape and a number of elements, with the parameters that they force."""

from dataclasses import dataclass

import numpy as np

from adsrepo import limits
from adsrepo.errors import InputError
from adsrepo.sets.shape import Ints, Shape


@dataclass(frozen=True, order=True, slots=True)
class Cell:
    shape: Shape
    k: int

    @classmethod
    def checked(cls, shape: Shape, k: object) -> "Cell":
        count = limits.whole_number(k, "--k", 1)
        if count > shape.n:
            raise InputError(f"K = {count} is more than the {shape.n} slots of shape {shape}; lower --k")
        return cls(shape, count)

    @property
    def n(self) -> int:
        return self.shape.n

    @property
    def lambda_(self) -> int:
        """The lower of the two off-peak values of an exact set's autocorrelation."""
        return self.k * (self.k - 1) // (self.n - 1)

    @property
    def t(self) -> int:
        """The number of shifts at which an exact set has the lower value."""
        return (self.n - 1) * (self.lambda_ + 1) - self.k * (self.k - 1)

    @property
    def is_difference_set(self) -> bool:
        return self.t == self.n - 1

    @property
    def normal(self) -> "Cell":
        """The cell that holds the same sets, up to isomorphism and complement, with K <= N/2."""
        return Cell(self.shape.group, min(self.k, self.shape.n - self.k))

    @property
    def parameters(self) -> str:
        """(N,K,Λ) for a difference set, else (N,K,Λ,t)."""
        tail = "" if self.is_difference_set else f",{self.t}"
        return f"({self.n},{self.k},{self.lambda_}{tail})"

    def window(self) -> tuple[Ints, Ints]:
        """The least and the greatest autocorrelation that an exact set can have at each shift.

        At a shift of order 2 the differences come in pairs, so the value there is even.
        """
        low = np.full(self.n, self.lambda_)
        high = low + (not self.is_difference_set)
        paired = self.shape.scale(np.arange(self.n), 2) == 0
        low[paired] += low[paired] % 2
        high[paired] -= high[paired] % 2
        low[0] = high[0] = self.k
        return low, high

    def __str__(self) -> str:
        return f"{self.shape} with K = {self.k}"
