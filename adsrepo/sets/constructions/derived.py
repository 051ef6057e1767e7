"""Almost difference sets made from a difference set, which is named by its shape and its K."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from adsrepo.errors import InputError
from adsrepo.sets.cell import Cell
from adsrepo.sets.constructions.family import Family, Recipes, require, sized
from adsrepo.sets.shape import Shape
from adsrepo.sets.subset import Subset, transform, whole_inverse


def _one_off(bases: list[Subset], step: int) -> Subset:
    """The differences that d brings or takes are distinct if 2d is no sum of two other elements."""
    shape, k = bases[0].shape, bases[0].k
    for base in bases:
        sums = whole_inverse(transform(base.mask, shape) ** 2, shape)
        fits = (sums[shape.scale(np.arange(shape.n), 2)] == base.mask) & (base.mask == (step < 0))
        if fits.any():
            return Subset(shape, base.mask ^ (np.arange(shape.n) == fits.argmax()))
    raise InputError(f"no element can be {'added' if step > 0 else 'removed'} on {shape} with K = {k}")


def families(
    sizes: Callable[[Shape], set[int]], difference_sets: Callable[[Cell], Iterator[Subset]]
) -> list[Family]:
    """The derived families, given which K a group's difference sets have and how to build them."""

    def bases(cell: Cell) -> list[Subset]:
        found = [subset.seen_in(cell) for subset in difference_sets(cell.normal)] if cell.k <= cell.n else []
        require(found, f"no family gives a difference set on {cell}")
        return found

    def arasu(p: int, q: int = 1) -> Subset:
        shape, inner = sized(4 * p, q), sized(p, q)
        require(inner.n % 4 == 3, "the shape must have 3 modulo 4 slots")
        rows, columns = np.divmod(np.arange(shape.n), shape.q)
        hadamard = bases(Cell(inner, inner.n // 2 + 1))[0].mask[inner.index(rows, columns)]
        return Subset(shape, hadamard == (rows % 4 == 0))

    def recognise_arasu(shape: Shape) -> Recipes:
        if shape.p % 4 == 0 and shape.n % 16 == 12:
            inner = Shape(shape.p // 4, shape.q)
            if inner.n // 2 in sizes(inner):
                yield 2 * inner.n - 1, inner.sides

    def one_off(step: int, k: int, p: int, q: int = 1) -> Subset:
        return _one_off(bases(Cell(sized(p, q), k)), step)

    def recognise_one_off(step: int, shape: Shape) -> Recipes:
        return [(k + step, (k, *shape.sides)) for k in sorted(sizes(shape)) if 2 * (k + step) <= shape.n]

    return [
        Family(
            "arasu",
            "P [Q]",
            (19,),
            "rows c, 1-c, 1-c, 1-c of a Hadamard difference set c on this shape",
            "Arasu, Ding, Helleseth, Kumar and Martinsen 2001",
            recognise_arasu,
            arasu,
            condition="N is 3 modulo 4, and a family gives a Hadamard set on the shape",
        ),
        Family(
            "ds-plus-one",
            "K P [Q]",
            (12, 133),
            "the difference set with K elements on this shape, with one more",
            "Arasu et al. 2001; Ding, Pott and Wang 2014",
            partial(recognise_one_off, 1),
            partial(one_off, 1),
            condition="twice the new element is no sum of two elements of the difference set",
            unconfirmed="both papers for this family",
        ),
        Family(
            "ds-minus-one",
            "K P [Q]",
            (9, 37),
            "the difference set with K elements on this shape, with one fewer",
            "Arasu et al. 2001; Ding, Pott and Wang 2014",
            partial(recognise_one_off, -1),
            partial(one_off, -1),
            condition="twice the element that goes is no sum of two others",
            unconfirmed="both papers for this family",
        ),
    ]
