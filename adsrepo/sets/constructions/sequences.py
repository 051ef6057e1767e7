"""Almost difference sets that fill about half a line, from binary sequences with optimal autocorrelation."""

import itertools
import math

import numpy as np
from sympy import isprime

from adsrepo.sets.constructions.family import Family, Recipe, Recipes, checked_shape, require
from adsrepo.sets.constructions.fields import finite_field, prime_power
from adsrepo.sets.shape import Shape
from adsrepo.sets.subset import Subset


def cai_ding(m: int) -> Subset:
    """Return the set of the i for which α^i in GF(2^m) has trace 0 in GF(2), but not in GF(2^(m/2))."""
    require(m % 2 == 0 and 4 <= m <= 20, "M must be even, and from 4 to 20")
    shape = checked_shape(2**m - 1)
    field = finite_field(2, m)
    absolute_traces = field.powers(shape.n, through=field.trace(2))
    relative_traces = field.powers(shape.n, through=field.trace(2 ** (m // 2)))
    return Subset(shape, (absolute_traces == 0) & (relative_traces != 0))


def _recognise_cai_ding(shape: Shape) -> Recipes:
    m = shape.n.bit_length()
    if shape.is_line and shape.n == 2**m - 1 and m % 2 == 0 and m >= 4:
        yield Recipe(2 ** (m - 1) - 2 ** (m // 2), (m,))


def sidelnikov(q: int) -> Subset:
    """Return the set of the i for which α^i + 1 is a non-square of GF(q), on a line of q - 1 slots."""
    require(q % 2 == 1 and q > 1, "Q must be an odd prime power")
    shape = checked_shape(q - 1)
    field = finite_field(q)
    return Subset(shape, field.quadratic_character[field.plus_one(field.exp)] == -1)


def _recognise_sidelnikov(shape: Shape) -> Recipes:
    if shape.is_line and shape.n % 2 == 0 and prime_power(shape.n + 1):
        yield Recipe(shape.n // 2, (shape.n + 1,))


def _is_square(number: int) -> bool:
    return math.isqrt(number) ** 2 == number


def _is_dhm_prime(p: int) -> bool:
    """Return whether p is a prime that is 5 modulo 8, and has the form s² + 4 or 4t² + 1."""
    return p % 8 == 5 and (_is_square(p - 4) or _is_square(p // 4)) and bool(isprime(p))


def ding_helleseth_martinsen(p: int, zero: int = 0) -> Subset:
    """Return the set on Z_2 x Z_p that has two quartic classes in each row, and the element 0 if `zero` is 1.

    Both rows have class 0. Which other classes they need depends on the primitive root, so all six choices
    are tried.
    """
    shape = checked_shape(2 * p)
    require(_is_dhm_prime(p), "P must be a prime that is 5 modulo 8, and either s² + 4 or 4t² + 1")
    require(zero in (0, 1), "ZERO is 1 to include 0, or 0 to leave it out")
    slots = np.arange(shape.n)
    residues = slots % p
    quartic_class = finite_field(p).log[residues] % 4
    for class_for_even, class_for_odd in itertools.permutations((1, 2, 3), 2):
        second_class = np.where(slots % 2 == 0, class_for_even, class_for_odd)
        mask = (residues != 0) & ((quartic_class == 0) | (quartic_class == second_class))
        mask[0] = zero
        subset = Subset(shape, mask)
        if subset.is_exact:
            break
    return subset


def _recognise_dhm(shape: Shape) -> Recipes:
    p = shape.n // 2
    if shape.is_line and shape.n % 2 == 0 and _is_dhm_prime(p):
        yield Recipe(p - 1, (p, 0))
        yield Recipe(p, (p, 1))


CAI_DING = Family(
    name="cai-ding",
    arguments="M",
    example=(8,),
    summary="an ADS with N = 2^m - 1 and K = 2^(m-1) - 2^(m/2), which is a part of Singer's set",
    condition="M is even, and at least 4",
    citation="Cai and Ding 2009",
    unconfirmed="that the paper has this family",
    recognise=_recognise_cai_ding,
    build=cai_ding,
)
SIDELNIKOV = Family(
    name="sidelnikov",
    arguments="Q",
    example=(61,),
    summary=(
        "an ADS with N = q - 1 and K = N/2. It has each i for which α^i + 1 is no square, where α generates "
        "GF(q)"
    ),
    condition="Q is an odd prime power",
    citation="Sidelnikov 1969; Lempel, Cohn and Eastman 1977",
    recognise=_recognise_sidelnikov,
    build=sidelnikov,
)
DHM = Family(
    name="dhm",
    arguments="P [ZERO]",
    example=(53,),
    summary="an ADS with N = 2p and K = p - 1, from quartic classes. ZERO = 1 adds the element 0",
    condition="P is a prime that is 5 modulo 8, and is x² + 4y² with x or y equal to ±1",
    citation="Ding, Helleseth and Martinsen 2001",
    recognise=_recognise_dhm,
    build=ding_helleseth_martinsen,
)
