"""Unions of cyclotomic classes in a finite field GF(q).

For an order e that divides q - 1, class i holds the elements α^(e*j + i). So class 0 holds the e-th powers.
"""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from adsrepo.sets.cell import Cell
from adsrepo.sets.constructions.family import Family, Recipe, Recipes, require
from adsrepo.sets.constructions.fields import additive_shape, field_with_shape
from adsrepo.sets.shape import Ints, Shape
from adsrepo.sets.subset import Subset

HIGHEST_ORDER = 12
"""The highest order at which all unions of classes are tried."""
_MAX_UNIONS_IN_EXTENSION = 2
"""The most unions that are offered for one K unless q is a prime. In GF(p²), nearly all can be exact."""


def cyclotomic(q: int, order: int, zero: int, first_class: int, *other_classes: int) -> Subset:
    """Return the union of these classes of GF(q), with the element 0 if `zero` is 1."""
    classes = (first_class, *other_classes)
    field, shape = field_with_shape(q)
    require(order > 1 and (q - 1) % order == 0, f"ORDER must be above 1 and divide {q - 1}")
    require(zero in (0, 1), "ZERO is 1 to include 0, or 0 to leave it out")
    require(max(classes) < order, f"the classes run from 0 to {order - 1}")
    mask = np.isin(field.log % order, classes)
    mask[0] = zero
    return Subset(shape, mask)


def paley(q: int) -> Subset:
    """Return the nonzero squares of GF(q)."""
    require(q % 2 == 1, "Q must be odd")
    return cyclotomic(q, order=2, zero=0, first_class=0)


def quartic(q: int, zero: int = 0) -> Subset:
    """Return the nonzero fourth powers of GF(q), with the element 0 if `zero` is 1."""
    require(q % 4 == 1, "Q must be 1 modulo 4")
    return cyclotomic(q, order=4, zero=zero, first_class=0)


class _Union(NamedTuple):
    """A union of classes, which has k elements."""

    k: int
    zero: int
    classes: list[int]


def _cyclotomic_numbers(q: int, order: int) -> Ints:
    """Return the matrix whose entry (i, j) counts the x in class i with x + 1 in class j.

    The element 0 counts as one more class, in the last row and column.
    """
    field, _ = field_with_shape(q)
    size = order + 1
    class_of = np.where(field.log < 0, order, field.log % order)
    class_of_successor = class_of[field.plus_one(np.arange(q))]
    return np.bincount(class_of * size + class_of_successor, minlength=size**2).reshape(size, size)


def _exact_unions(shape: Shape, order: int) -> Iterator[_Union]:
    """Yield every exact union with K <= N/2 that no lower order gives, once for all rotations of its classes.

    The cyclotomic numbers give a union's autocorrelation at the shift 1. The autocorrelation is constant on
    each class, and the rotations of the union give its values on the other classes.
    """
    q = shape.n
    if additive_shape(q) != shape or (q - 1) % order != 0:
        return
    numbers = _cyclotomic_numbers(q, order)

    # A union is a bit mask, in which bit i stands for class i.
    unions = np.arange(2**order)
    steps = np.arange(order)[:, None]
    rotations = ((unions >> steps) | (unions << (order - steps))) & (2**order - 1)
    # A union that equals one of its rotations belongs to a lower order, so the comparison is strict.
    least_rotations = unions[(rotations[1:] > unions).all(axis=0)]
    has_class = (unions[:, None] >> steps.T) & 1

    for zero in (0, 1):
        members = np.column_stack([has_class, np.full(len(unions), zero)])
        autocorrelation_at_one = ((members @ numbers) * members).sum(axis=1)
        spread = np.ptp(autocorrelation_at_one[rotations[:, least_rotations]], axis=0)
        for union in least_rotations[spread <= 1]:
            classes = np.flatnonzero(has_class[union]).tolist()
            k = len(classes) * (q - 1) // order + zero
            if Cell(shape, k).normal.k == k:
                yield _Union(k, zero, classes)


def _recognise_paley(shape: Shape) -> Recipes:
    if shape.n % 2 == 1 and additive_shape(shape.n) == shape:
        yield Recipe(shape.n // 2, (shape.n,))


def _recognise_quartic(shape: Shape) -> Recipes:
    for union in _exact_unions(shape, 4):
        if union.classes == [0]:
            yield Recipe(union.k, (shape.n, union.zero))


def _recognise_unions(shape: Shape) -> Recipes:
    unions_of_size: Counter[int] = Counter()
    for order in range(3, HIGHEST_ORDER + 1):
        for union in _exact_unions(shape, order):
            unions_of_size[union.k] += 1
            if shape.is_line or unions_of_size[union.k] <= _MAX_UNIONS_IN_EXTENSION:
                yield Recipe(union.k, (shape.n, order, union.zero, *union.classes))


PALEY = Family(
    name="paley",
    arguments="Q",
    example=(199,),
    summary=(
        "the nonzero squares of the field GF(q), with N = q and K = (q - 1)/2. They form a DS if q is 3 "
        "modulo 4, and otherwise an ADS"
    ),
    condition="Q is an odd prime power",
    citation="Paley 1933",
    recognise=_recognise_paley,
    build=paley,
)
QUARTIC = Family(
    name="quartic",
    arguments="Q [ZERO]",
    example=(109,),
    summary="the nonzero fourth powers of the field GF(q), with N = q. ZERO = 1 adds the element 0",
    condition="Q is a prime power that is 1 modulo 4. Only a few such Q give an exact set",
    citation="Chowla 1944; Lehmer 1953; Ding, Helleseth and Lam 1999",
    unconfirmed="Ding, Helleseth and Lam for this family",
    recognise=_recognise_quartic,
    build=quartic,
)
CYCLOTOMIC = Family(
    name="cyclotomic",
    arguments="Q ORDER ZERO CLASS...",
    example=(73, 8, 0, 0),
    summary=(
        "a union of cyclotomic classes of the field GF(q), such as Hall's sextic sets. ZERO = 1 adds the "
        "element 0"
    ),
    condition="Q is a prime power, and ORDER divides Q - 1. Only a few unions give an exact set",
    citation="Lehmer 1953; Hall 1956; Storer 1967",
    recognise=_recognise_unions,
    build=cyclotomic,
)
