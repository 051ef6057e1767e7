"""Almost difference sets that are made from a difference set of another family."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from adsrepo.errors import InputError
from adsrepo.sets.cell import Cell
from adsrepo.sets.constructions.family import Family, Recipe, Recipes, checked_shape, require
from adsrepo.sets.shape import Shape
from adsrepo.sets.subset import Subset, half_dft, integer_inverse_dft

_ADD = 1
_REMOVE = -1
_ONE_ELEMENT_CITATION = "Arasu et al. 2001; Ding, Pott and Wang 2014; Gordon 2024"
_ONE_ELEMENT_UNCONFIRMED = "the first two papers for this family"


@dataclass(frozen=True)
class DerivedSets:
    """The builders and recognisers of the derived families.

    The registry knows the other families, so it supplies the difference sets.
    """

    difference_set_sizes: Callable[[Shape], set[int]]
    """A function that returns each K for which a group has a recipe for a difference set."""
    difference_sets: Callable[[Cell], Iterator[Subset]]
    """A function that yields the difference sets of a cell in normal form."""

    def _base_sets(self, cell: Cell) -> list[Subset]:
        """Return the difference sets of any cell, or raise InputError if no family gives one."""
        base_sets = []
        if cell.k <= cell.n:
            base_sets = [subset.in_cell(cell) for subset in self.difference_sets(cell.normal)]
        require(len(base_sets) > 0, f"no family gives a difference set on {cell}")
        return base_sets

    def arasu(self, side: int, *other_sides: int) -> Subset:
        """Return the set that interleaves a Hadamard set on this shape with three of its complement.

        Its first side is four times as long.
        """
        shape = checked_shape(4 * side, *other_sides)
        base_shape = checked_shape(side, *other_sides)
        require(base_shape.n % 4 == 3, "the shape must have 3 modulo 4 slots")
        hadamard_set = self._base_sets(Cell(base_shape, base_shape.n // 2 + 1))[0]
        slots = np.arange(shape.n)
        x = slots // (base_shape.n // side)
        is_in_hadamard_set = hadamard_set.mask[slots % base_shape.n]
        return Subset(shape, np.where(x % 4 == 0, is_in_hadamard_set, ~is_in_hadamard_set))

    def _recognise_arasu(self, shape: Shape) -> Recipes:
        side, *other_sides = shape.sides
        if side % 4 == 0 and shape.n % 16 == 12:
            base_shape = Shape(side // 4, *other_sides)
            if base_shape.n // 2 in self.difference_set_sizes(base_shape):
                yield Recipe(2 * base_shape.n - 1, base_shape.sides)

    def change_one_element(self, change: int, k: int, side: int, *other_sides: int) -> Subset:
        """Return a difference set of K elements on this shape, with one element added or removed.

        The differences that an element d brings or takes away are distinct if 2d is not a sum of two other
        elements. The result is then an almost difference set.
        """
        shape = checked_shape(side, *other_sides)
        doubles = shape.scale(np.arange(shape.n), 2)
        for base_set in self._base_sets(Cell(shape, k)):
            sum_counts = integer_inverse_dft(half_dft(base_set.mask, shape) ** 2, shape)
            if change == _ADD:
                is_suitable = ~base_set.mask & (sum_counts[doubles] == 0)
            else:
                is_suitable = base_set.mask & (sum_counts[doubles] == 1)  # The one sum is d + d.
            if is_suitable.any():
                mask = base_set.mask.copy()
                mask[is_suitable.argmax()] = change == _ADD
                return Subset(shape, mask)
        verb = "added" if change == _ADD else "removed"
        raise InputError(f"no element can be {verb} on {shape} with K = {k}")

    def _recognise_one_changed(self, change: int, shape: Shape) -> Recipes:
        for k in sorted(self.difference_set_sizes(shape)):
            if 2 * (k + change) <= shape.n:
                yield Recipe(k + change, (k, *shape.sides))

    def families(self) -> list[Family]:
        """Return the derived families."""
        return [
            Family(
                name="arasu",
                arguments="SIDE...",
                example=(19,),
                summary=(
                    "an ADS on four times as many slots, from a DS on this shape and three copies of "
                    "its complement"
                ),
                condition="another family gives a DS with K = (N - 1)/2 on this shape, so N is 3 modulo 4",
                citation="Arasu, Ding, Helleseth, Kumar and Martinsen 2001",
                recognise=self._recognise_arasu,
                build=self.arasu,
            ),
            Family(
                name="ds-plus-one",
                arguments="K SIDE...",
                example=(12, 133),
                summary="an ADS with one element more than the DS of K elements on this shape",
                condition="twice the new element is no sum of two elements of the difference set",
                citation=_ONE_ELEMENT_CITATION,
                unconfirmed=_ONE_ELEMENT_UNCONFIRMED,
                recognise=partial(self._recognise_one_changed, _ADD),
                build=partial(self.change_one_element, _ADD),
            ),
            Family(
                name="ds-minus-one",
                arguments="K SIDE...",
                example=(9, 37),
                summary="an ADS with one element fewer than the DS of K elements on this shape",
                condition="twice the removed element is no sum of two others",
                citation=_ONE_ELEMENT_CITATION,
                unconfirmed=_ONE_ELEMENT_UNCONFIRMED,
                recognise=partial(self._recognise_one_changed, _REMOVE),
                build=partial(self.change_one_element, _REMOVE),
            ),
        ]
