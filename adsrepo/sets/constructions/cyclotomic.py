"""Unions of cyclotomic classes in GF(p) and GF(p²). Class i of order e is {α^(e*j + i)}."""

from collections import Counter

import numpy as np

from adsrepo.sets.cell import Cell
from adsrepo.sets.constructions.family import Family, Recipes, require
from adsrepo.sets.constructions.fields import additive_shape, planar_field
from adsrepo.sets.shape import Shape
from adsrepo.sets.subset import Subset

HIGHEST_ORDER = 12


def cyclotomic(q: int, order: int, zero: int, *classes: int) -> Subset:
    field, shape = planar_field(q)
    require(order > 1 and (q - 1) % order == 0, f"ORDER must be above 1 and divide {q - 1}")
    require(zero in (0, 1), "ZERO is 1 to include 0, or 0 to leave it out")
    require(max(classes) < order, f"the classes run from 0 to {order - 1}")
    mask = np.isin(field.log % order, classes)
    mask[0] = zero
    return Subset(shape, mask)


def paley(q: int) -> Subset:
    require(q % 2, "Q must be odd")
    return cyclotomic(q, 2, 0, 0)


def quartic(q: int, zero: int = 0) -> Subset:
    require(q % 4 == 1, "Q must be 1 modulo 4")
    return cyclotomic(q, 4, zero, 0)


def _exact_unions(shape: Shape, order: int) -> Recipes:
    """Every exact union with K <= N/2 that no lower order gives, one for each rotation of classes.

    The cyclotomic numbers (i,j) count the x in class i with x + 1 in class j. They give a union's
    autocorrelation at 1, and its rotations give the autocorrelation on the other classes.
    """
    q = shape.n
    if additive_shape(q) != shape or (q - 1) % order:
        return
    field, _ = planar_field(q)
    label = np.where(field.log < 0, order, field.log % order)
    numbers = np.bincount(label * (order + 1) + label[field.plus_one(np.arange(q))], None, (order + 1) ** 2)
    codes = np.arange(1, 2**order - 1)
    turns = np.arange(order)[:, None]
    rotations = (codes >> turns | codes << order - turns) & 2**order - 1
    leaders = codes[(rotations[1:] > codes).all(axis=0)]
    for zero in (0, 1):
        members = np.column_stack([np.arange(2**order)[:, None] >> turns.T & 1, np.full(2**order, zero)])
        at_one = (members @ numbers.reshape(order + 1, order + 1) * members).sum(axis=1)
        for code in leaders[np.ptp(at_one[rotations[:, leaders - 1]], axis=0) <= 1]:
            classes = np.flatnonzero(members[code, :order]).tolist()
            k = len(classes) * (q - 1) // order + zero
            if Cell(shape, k).normal.k == k:
                yield k, (q, order, zero, *classes)


def _recognise_paley(shape: Shape) -> Recipes:
    if shape.n % 2 and additive_shape(shape.n) == shape:
        yield shape.n // 2, (shape.n,)


def _recognise_quartic(shape: Shape) -> Recipes:
    return [(k, (shape.n, args[2])) for k, args in _exact_unions(shape, 4) if args[3:] == (0,)]


def _recognise_unions(shape: Shape) -> Recipes:
    """Where the order divides p + 1, nearly any union in GF(p²) is exact, so a plane gets two for each K."""
    offered: Counter[int | None] = Counter()
    for order in range(3, HIGHEST_ORDER + 1):
        for k, arguments in _exact_unions(shape, order):
            offered[k] += 1
            if shape.is_line or offered[k] <= 2:
                yield k, arguments


PALEY = Family(
    "paley",
    "Q",
    (199,),
    "the non-zero squares of GF(p), or of GF(p²) on p x p",
    "Paley 1933",
    _recognise_paley,
    paley,
    condition="Q is an odd prime, or the square of one",
)
QUARTIC = Family(
    "quartic",
    "Q [ZERO]",
    (109,),
    "the fourth powers; ZERO = 1 adds 0",
    "Chowla 1944; Lehmer 1953; Ding, Helleseth and Lam 1999",
    _recognise_quartic,
    quartic,
    condition="Q is a prime or its square, 1 modulo 4, whose cyclotomic numbers of order 4 allow it; few do",
    unconfirmed="Ding, Helleseth and Lam for this family",
)
CYCLOTOMIC = Family(
    "cyclotomic",
    "Q ORDER ZERO CLASS...",
    (73, 8, 0, 0),
    "a union of cyclotomic classes, Hall's sextic and the octic sets among them",
    "Lehmer 1953; Hall 1956; Storer 1967",
    _recognise_unions,
    cyclotomic,
    condition="Q is a prime or its square, ORDER divides Q - 1, and the cyclotomic numbers allow the union",
)
