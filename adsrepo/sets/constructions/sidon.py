"""Sidon sets, in which no difference occurs twice: the exact sets with Λ = 0."""

import math
from functools import lru_cache

import numpy as np
from sympy import isprime, nextprime

from adsrepo.sets.automorphisms import automorphisms, image
from adsrepo.sets.constructions.family import Family, Recipes, require, sized
from adsrepo.sets.constructions.fields import additive_shape, field, planar_field, prime_power
from adsrepo.sets.shape import Ints, Shape
from adsrepo.sets.subset import Subset, transform, whole_inverse


def bose(q: int) -> Subset:
    """The logarithms of the elements of GF(q²) with trace 1."""
    require(q >= 2, "Q must be a prime power")
    shape, plane = sized(q * q - 1), field(q, 2)
    return Subset(shape, plane.powers(shape.n, through=plane.trace(q)) == 1)


def welch(q: int) -> Subset:
    """The pairs (i, α^i), on Z_(q-1) times the additive group of GF(q)."""
    sized(q * (q - 1))
    numbers, additive = planar_field(q)
    shape = Shape((q - 1) * additive.p, additive.q)
    row, column = np.divmod(np.arange(shape.n), shape.q)
    subset = Subset(shape, numbers.exp[row % (q - 1)] == additive.index(row, column))
    return subset.folded(Shape(q - 1, q)) if additive.is_line else subset


def ruzsa(p: int) -> Subset:
    require(isprime(p), "P must be a prime")
    return welch(p).normal()


def golomb(q: int) -> Subset:
    """The pairs (i, j) with α^j = α^i + 1."""
    require(q > 3, "Q must be a prime power above 3")
    shape, numbers = sized(q - 1, q - 1), field(q)
    j = numbers.log[numbers.plus_one(numbers.exp)]
    return Subset.of(shape, shape.index(np.arange(q - 1), j)[j >= 0])


def parabola(p: int) -> Subset:
    shape = sized(p, p)
    require(p > 2 and isprime(p), "P must be an odd prime")
    return Subset.of(shape, shape.index(np.arange(p), np.arange(p) ** 2))


@lru_cache(maxsize=64)
def _shortest_rulers(p: int) -> list[Ints]:
    """For each number of marks, the shortest run found in the multiples of a Bose set."""
    source = bose(p)
    n = source.shape.n
    marks = np.sort(image(source.shape, automorphisms(source.shape, 40_000 // p), source.indices))
    marks = np.hstack([marks, marks + n])
    rulers = []
    for count in range(1, p + 1):
        row, first = divmod(int((marks[:, count - 1 : count - 1 + p] - marks[:, :p]).argmin()), p)
        rulers.append(marks[row, first : first + count] - marks[row, first])
    return rulers


def ruler(p: int, q: int = 1) -> Subset:
    """A Golomb ruler shorter than half the longest cycle, then every slot that still fits in turn."""
    target = sized(p, q)
    shape = target.group
    primes = [nextprime(math.isqrt(shape.p // 2), nth) for nth in (1, 2, 3)]
    rulers = [marks for prime in primes for marks in _shortest_rulers(int(prime))]
    elements = max((marks for marks in rulers if 2 * marks[-1] < shape.p), key=len) * shape.q
    # A new element y repeats a difference if y = a + b - c, or if 2y = a + b, for elements a, b and c.
    sums, blocked, free = np.zeros(shape.n, bool), np.zeros(shape.n, bool), np.arange(shape.n)
    sums[shape.add(elements[:, None], elements)] = True
    counts = whole_inverse(
        transform(sums, shape) * transform(Subset.of(shape, elements).mask, shape).conj(), shape
    )
    free, doubled = free[counts == 0], shape.scale(free, 2)
    while len(free := free[~blocked[free] & ~sums[doubled[free]]]):
        elements = np.append(elements, free[0])
        sums[shape.add(elements, free[0])] = True
        for sign in (1, -1):
            blocked[shape.add(shape.add(elements, free[0], sign)[:, None], elements, -sign)] = True
    return Subset.of(shape, elements).folded(target)


def _recognise_bose(shape: Shape) -> Recipes:
    q = math.isqrt(shape.n + 1)
    if shape == Shape(q * q - 1) and prime_power(q):
        yield q, (q,)


def _recognise_welch(shape: Shape, *, cyclic: bool) -> Recipes:
    q = math.isqrt(shape.n) + 1
    additive = additive_shape(q) if q * (q - 1) == shape.n else None
    if additive and additive.q == shape.q and shape.is_line == cyclic:
        yield q - 1, (q,)


def _recognise_golomb(shape: Shape) -> Recipes:
    if shape.p == shape.q > 2 and prime_power(shape.p + 1):
        yield shape.p - 1, (shape.p + 1,)


def _recognise_parabola(shape: Shape) -> Recipes:
    if shape.p == shape.q > 2 and isprime(shape.p):
        yield shape.p, (shape.p,)


def _recognise_ruler(shape: Shape) -> Recipes:
    if shape.n > 200 or not shape.is_line:  # for shorter lines the seeds hold larger Sidon sets
        yield None, shape.sides


BOSE = Family(
    "bose",
    "Q",
    (11,),
    "a Sidon set of q elements and length q² - 1",
    "Bose 1942",
    _recognise_bose,
    bose,
    condition="Q is a prime power",
)
RUZSA = Family(
    "ruzsa",
    "P",
    (11,),
    "a Sidon set of p - 1 elements and length p(p - 1)",
    "Ruzsa 1993",
    lambda shape: _recognise_welch(shape, cyclic=True),
    ruzsa,
    condition="P is a prime",
)
WELCH = Family(
    "welch",
    "Q",
    (9,),
    "the pairs (i, α^i): on (p - 1) x p, or on p(p² - 1) x p from GF(p²)",
    "Welch, in Golomb 1984",
    lambda shape: _recognise_welch(shape, cyclic=False),
    welch,
    condition="Q is a prime or the square of one",
)
GOLOMB = Family(
    "golomb",
    "Q",
    (9,),
    "a Sidon set of q - 2 elements on (q - 1) x (q - 1)",
    "Golomb 1984",
    _recognise_golomb,
    golomb,
    condition="Q is a prime power",
)
PARABOLA = Family(
    "parabola",
    "P",
    (13,),
    "the pairs (x, x²) on p x p",
    "Erdős and Turán 1941",
    _recognise_parabola,
    parabola,
    condition="P is an odd prime",
)
RULER = Family(
    "ruler",
    "P [Q]",
    (1000,),
    "a Sidon set on any shape: a short run of a Bose set, extended greedily",
    "after Bose 1942",
    _recognise_ruler,
    ruler,
    condition="any shape",
)
