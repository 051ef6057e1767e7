"""Slots that are filled in whole rectangular tiles."""

import math
from dataclasses import dataclass, replace

import numpy as np

from adsrepo.arrays.constraints.constraint import Constraint
from adsrepo.arrays.constraints.feasible_set import EMPTY, FeasibleSet
from adsrepo.arrays.geometry.aperture import Aperture
from adsrepo.errors import InputError
from adsrepo.naming import option
from adsrepo.sets.shape import Ints
from adsrepo.vectors import Flags


@dataclass(frozen=True)
class Tiles(Constraint):
    """All the slots of a tile have one owner. Tiles start at slot 0, and one that is cut stays empty."""

    sides: tuple[int, int]
    """The number of slots of a tile along x and along y."""

    @property
    def size(self) -> int:
        """The number of slots in a tile."""
        return self.sides[0] * self.sides[1]

    def check(self, aperture: Aperture) -> None:
        """Raise InputError unless the aperture can be divided into these tiles."""
        if aperture.lattice.is_staggered:
            raise InputError(f"{option('tile')} is for a square lattice, and this one is triangular")
        width, height = self.sides
        shape = aperture.shape
        leaves_remainder = aperture.is_full and (shape.p % width != 0 or shape.q % height != 0)
        if leaves_remainder or self.are_cut(aperture, aperture.slots).all():
            raise InputError(
                f"a {option('tile')} of {width}x{height} does not fit the lattice of {shape} "
                "a whole number of times"
            )

    def numbers(self, aperture: Aperture, slots: Ints) -> Ints:
        """Return the number of the tile that each of these slots is in."""
        width, height = self.sides
        x, y = np.divmod(slots, aperture.shape.q)
        tiles_along_y = math.ceil(aperture.shape.q / height)
        return np.asarray(x // width * tiles_along_y + y // height)

    def are_cut(self, aperture: Aperture, slots: Ints) -> Flags:
        """Tell, for each of these slots, whether part of its tile is missing from them."""
        numbers = self.numbers(aperture, slots)
        return np.asarray(np.bincount(numbers)[numbers] < self.size)

    def apply_to(self, feasible_set: FeasibleSet) -> FeasibleSet:
        aperture = feasible_set.aperture
        are_cut = self.are_cut(aperture, aperture.slots)
        if (are_cut & aperture.kept_mask[aperture.mask]).any():
            raise InputError(
                f"{option('keep')} has a slot in a {option('tile')} that the outline cuts; move one of them"
            )
        ties = (*feasible_set.ties, self.numbers(aperture, aperture.slots))
        return replace(feasible_set, ties=ties, has_tiles=True).with_fixed(are_cut, EMPTY)
