"""Slots are filled in whole tiles, counted from slot 0. A tile that the outline cuts stays empty."""

from dataclasses import dataclass, replace

import numpy as np

from adsrepo.arrays.constraints.constraint import Constraint
from adsrepo.arrays.constraints.feasible_set import EMPTY, FeasibleSet
from adsrepo.arrays.geometry.aperture import Aperture
from adsrepo.errors import InputError
from adsrepo.sets.shape import Ints
from adsrepo.vectors import Flags


@dataclass(frozen=True)
class Tiles(Constraint):
    sides: tuple[int, int]

    @property
    def size(self) -> int:
        return self.sides[0] * self.sides[1]

    def check(self, aperture: Aperture) -> None:
        (a, b), shape = self.sides, aperture.shape
        if aperture.lattice.is_staggered:
            raise InputError("--tile is for a square lattice, and this one is triangular")
        if self.are_cut(aperture, aperture.slots).all() or (
            aperture.is_full and (shape.p % a or shape.q % b)
        ):
            raise InputError(
                f"a --tile of {a}x{b} does not fit the lattice of {shape} a whole number of times"
            )

    def numbers(self, aperture: Aperture, slots: Ints) -> Ints:
        x, y = np.divmod(slots, aperture.shape.q)
        return np.asarray(x // self.sides[0] * -(-aperture.shape.q // self.sides[1]) + y // self.sides[1])

    def are_cut(self, aperture: Aperture, slots: Ints) -> Flags:
        """Whether each of these slots lacks part of its tile among them."""
        numbers = self.numbers(aperture, slots)
        return np.asarray(np.bincount(numbers)[numbers] < self.size)

    def applied(self, space: FeasibleSet) -> FeasibleSet:
        aperture = space.aperture
        if (self.are_cut(aperture, aperture.slots) & aperture.kept_mask[aperture.mask]).any():
            raise InputError("--keep has a slot in a --tile that the outline cuts; move one of them")
        tied = replace(space, ties=(*space.ties, self.numbers(aperture, aperture.slots)), has_tiles=True)
        return tied.fixing(self.are_cut(aperture, aperture.slots), EMPTY)
