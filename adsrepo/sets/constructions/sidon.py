"""Sidon sets, in which no difference occurs twice. They include all the exact sets with Λ = 0."""

import math
from functools import lru_cache, partial

import numpy as np
from sympy import isprime, nextprime

from adsrepo.sets.automorphisms import automorphisms, image
from adsrepo.sets.constructions.family import Family, Recipe, Recipes, checked_shape, require
from adsrepo.sets.constructions.fields import (
    additive_shape,
    field_with_plane,
    field_with_shape,
    finite_field,
    order_of_plane,
    prime_power,
)
from adsrepo.sets.shape import Ints, Shape
from adsrepo.sets.subset import Subset, half_dft, integer_inverse_dft

_MAX_MARKS_SEARCHED = 40_000
"""The most multiples times elements of one Bose set that are searched for short rulers."""
_LONGEST_SEEDED_LINE = 200
"""For lines up to this length, the seeds hold larger Sidon sets than the family `ruler` gives."""


def bose(q: int) -> Subset:
    """Return the set of the logarithms of the elements of GF(q²) whose trace onto GF(q) is 1."""
    require(q >= 2, "Q must be a prime power")
    shape = checked_shape(q * q - 1)
    field = finite_field(q, 2)
    return Subset(shape, field.powers(shape.n, through=field.trace(q)) == 1)


def welch(q: int) -> Subset:
    """Return the set of the pairs (i, α^i), in the product of Z_(q-1) and the additive group of GF(q)."""
    checked_shape(q * (q - 1))
    field, field_shape = field_with_shape(q)
    group = Shape(q - 1, *field_shape.sides).group
    coordinates = group.coordinates(np.arange(group.n))
    subset = Subset(group, field.exp[coordinates[0] % (q - 1)] == field_shape.index(*coordinates))
    if field_shape.is_line:
        return subset.folded(Shape(q - 1, q))
    return subset


def ruzsa(p: int) -> Subset:
    """Return Ruzsa's set, which is Welch's set for a prime, laid out on a line."""
    require(isprime(p), "P must be a prime")
    return welch(p).normal()


def golomb(q: int) -> Subset:
    """Return the set of the pairs (i, j) with α^j = α^i + 1 in GF(q)."""
    require(q > 3, "Q must be a prime power above 3")
    shape = checked_shape(q - 1, q - 1)
    field = finite_field(q)
    i = np.arange(q - 1)
    j = field.log[field.plus_one(field.exp)]
    has_logarithm = j >= 0
    return Subset.of(shape, shape.index(i[has_logarithm], j[has_logarithm]))


def parabola(q: int) -> Subset:
    """Return the set of the pairs (x, x²) in GF(q) x GF(q)."""
    field, shape = field_with_plane(q)
    x = np.arange(q)
    return Subset.of(shape, x * q + field.multiply(x, x))


def ruler(side: int, *other_sides: int) -> Subset:
    """Return a Sidon set on any shape: a Golomb ruler along the group's long axis, extended greedily.

    The ruler is shorter than half that axis, so it repeats no difference even when the axis wraps around.
    """
    shape = checked_shape(side, *other_sides)
    group = shape.group
    length = group.sides[0]
    rulers: list[Ints] = []
    for nth in (1, 2, 3):
        prime = int(nextprime(math.isqrt(length // 2), nth))
        rulers.extend(marks for marks in _shortest_rulers(prime) if 2 * marks[-1] < length)
    marks = max(rulers, key=len)
    elements = _extend_greedily(group, marks * (group.n // length))
    return Subset.of(group, elements).folded(shape)


@lru_cache(maxsize=64)
def _shortest_rulers(p: int) -> list[Ints]:
    """Return, for each number of marks up to p, the shortest run of marks in the multiples of a Bose set."""
    bose_set = bose(p)
    shape = bose_set.shape
    multiples = np.sort(image(shape, automorphisms(shape, _MAX_MARKS_SEARCHED // p), bose_set.indices))
    two_periods = np.hstack([multiples, multiples + shape.n])
    rulers = []
    for mark_count in range(1, p + 1):
        last_marks = two_periods[:, mark_count - 1 : mark_count - 1 + p]
        lengths = last_marks - multiples
        row, start = divmod(int(lengths.argmin()), p)
        run = two_periods[row, start : start + mark_count]
        rulers.append(run - run[0])
    return rulers


def _extend_greedily(group: Shape, elements: Ints) -> Ints:
    """Add to a Sidon set, in the order of their indices, all the slots that repeat no difference.

    A new element y repeats a difference if y = a + b - c or 2y = a + b, for some elements a, b and c.
    """
    slots = np.arange(group.n)
    doubles = group.scale(slots, 2)
    is_sum = np.zeros(group.n, bool)
    is_sum[group.add(elements[:, None], elements)] = True
    # One correlation finds every a + b - c at the start. Each new element then adds its own.
    element_spectrum = half_dft(Subset.of(group, elements).mask, group)
    is_blocked = integer_inverse_dft(half_dft(is_sum, group) * element_spectrum.conj(), group) != 0

    free_slots = slots[~is_blocked]
    while True:
        free_slots = free_slots[~is_blocked[free_slots] & ~is_sum[doubles[free_slots]]]
        if not len(free_slots):
            return elements
        new_element = free_slots[0]
        elements = np.append(elements, new_element)
        sums = group.add(elements, new_element)
        differences = group.add(elements, new_element, sign=-1)
        is_sum[sums] = True
        is_blocked[group.add(sums[:, None], elements, sign=-1)] = True
        is_blocked[group.add(differences[:, None], elements)] = True


def _recognise_bose(shape: Shape) -> Recipes:
    q = math.isqrt(shape.n + 1)
    if shape == Shape(q * q - 1) and prime_power(q):
        yield Recipe(q, (q,))


def _recognise_welch(shape: Shape, *, cyclic: bool) -> Recipes:
    q = math.isqrt(shape.n) + 1
    if q * (q - 1) != shape.n or shape.is_line != cyclic:
        return
    field_shape = additive_shape(q)
    if field_shape and Shape(q - 1, *field_shape.sides).group == shape:
        yield Recipe(q - 1, (q,))


def _recognise_golomb(shape: Shape) -> Recipes:
    side = shape.sides[0]
    if shape.sides == (side, side) and side > 2 and prime_power(side + 1):
        yield Recipe(side - 1, (side + 1,))


def _recognise_parabola(shape: Shape) -> Recipes:
    if q := order_of_plane(shape):
        yield Recipe(q, (q,))


def _recognise_ruler(shape: Shape) -> Recipes:
    if shape.n > _LONGEST_SEEDED_LINE or not shape.is_line:
        yield Recipe(None, shape.sides)


BOSE = Family(
    name="bose",
    arguments="Q",
    example=(11,),
    summary="a Sidon set with N = q² - 1 and K = q",
    condition="Q is a prime power",
    citation="Bose 1942",
    recognise=_recognise_bose,
    build=bose,
)
RUZSA = Family(
    name="ruzsa",
    arguments="P",
    example=(11,),
    summary="a Sidon set with N = p(p - 1) and K = p - 1",
    condition="P is a prime",
    citation="Ruzsa 1993",
    recognise=partial(_recognise_welch, cyclic=True),
    build=ruzsa,
)
WELCH = Family(
    name="welch",
    arguments="Q",
    example=(9,),
    summary="a Sidon set with K = q - 1, in the group Z_(q-1) x GF(q)",
    condition="Q is a prime power",
    citation="Welch, in Golomb 1984",
    recognise=partial(_recognise_welch, cyclic=False),
    build=welch,
)
GOLOMB = Family(
    name="golomb",
    arguments="Q",
    example=(9,),
    summary="a Sidon set with K = q - 2, on the plane (q - 1) x (q - 1)",
    condition="Q is a prime power",
    citation="Golomb 1984",
    recognise=_recognise_golomb,
    build=golomb,
)
PARABOLA = Family(
    name="parabola",
    arguments="Q",
    example=(13,),
    summary="a Sidon set with K = q, which has the pairs (x, x²) of GF(q)",
    condition="Q is an odd prime power",
    citation="Erdős and Turán 1941",
    recognise=_recognise_parabola,
    build=parabola,
)
RULER = Family(
    name="ruler",
    arguments="SIDE...",
    example=(1000,),
    summary="a Sidon set that starts from a part of Bose's set, and is extended greedily",
    condition="the shape may be any",
    citation="after Bose 1942",
    recognise=_recognise_ruler,
    build=ruler,
)
