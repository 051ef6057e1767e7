"""Difference sets with Singer's parameters, on a line of (q^m - 1)/(q - 1) slots."""

import math
from collections.abc import Iterator

import numpy as np
from sympy import isprime

from adsrepo.sets.constructions.family import Family, Recipes, require, sized
from adsrepo.sets.constructions.fields import Field, field, prime_power
from adsrepo.sets.shape import Shape
from adsrepo.sets.subset import Subset


def _space(q: int, m: int) -> tuple[Field, Shape]:
    require(q >= 2 and 3 <= m <= 20, "Q must be a prime power, and M from 3 to 20")
    shape = sized((q**m - 1) // (q - 1))
    return field(q, m), shape


def singer(q: int, m: int = 3) -> Subset:
    """The i for which the trace of α^i from GF(q^m) to GF(q) is zero."""
    space, shape = _space(q, m)
    return Subset(shape, space.powers(shape.n, through=space.trace(q)) == 0)


def gordon_mills_welch(q: int, m: int, degree: int, r: int) -> Subset:
    """The i for which Tr(T(α^i)^r) = 0, where T maps onto GF(q^degree) and Tr from there onto GF(q)."""
    space, shape = _space(q, m)
    require(1 < degree < m and m % degree == 0, "L must be a proper divisor of M")
    units = q**degree - 1
    require(math.gcd(r, units) == 1, f"R must be coprime to {units}")
    step = (space.order - 1) // units
    traces = space.powers(units, step * r, through=space.trace(q, over=q**degree))
    zeros = np.append(space.powers(units, step)[traces == 0], 0)
    return Subset(shape, np.isin(space.powers(shape.n, through=space.trace(q**degree)), zeros))


def gmw_paley(m: int, degree: int, sign: int) -> Subset:
    """The twist of Gordon, Mills and Welch, with a Paley set in the place of the subfield's hyperplane."""
    space, shape = _space(2, m)
    require(2 < degree < m and m % degree == 0, "L must be a divisor of M from 3 up, and less than M")
    require(isprime(units := 2**degree - 1) and sign < 2, "2^L - 1 must be a prime, and SIGN 0 or 1")
    squares = (-1) ** sign * np.arange(1, units) ** 2 % units
    zeros = np.append(space.powers(units, shape.n // units)[squares], 0)
    return Subset(shape, np.isin(space.powers(shape.n, through=space.trace(2**degree)), zeros))


def _missing_logs(m: int, exponent: int, *, kasami: bool, constant: int = 0) -> Subset:
    """The logarithms of the non-zero values that a map of GF(2^m) takes, or of the others if they are fewer.

    The map is x^d + x; with `kasami`, x^d + (x + 1)^d + constant.
    """
    space, shape = _space(2, m)
    x = np.arange(space.order)
    power = np.append(0, space.exp[space.log[1:] * exponent % shape.n])
    values = power ^ power[x ^ 1] ^ constant if kasami else power ^ x
    taken = Subset.of(shape, space.log[values[values != 0]])
    return taken.normal()


def dillon_dobbertin(m: int, s: int) -> Subset:
    require(0 < s < m <= 20 and math.gcd(s, m) == 1, "S must be below M and coprime to it, and M at most 20")
    return _missing_logs(m, 4**s - 2**s + 1, kasami=True, constant=1)


def no_chung_yun(m: int) -> Subset:
    require(m % 3 and 3 < m <= 20, "M must be from 4 to 20, and no multiple of 3")
    s = min(pow(3, -1, m), pow(-3, -1, m))
    return _missing_logs(m, 4**s - 2**s + 1, kasami=True)


def glynn(m: int, kind: int) -> Subset:
    """With s² = 2 and g⁴ = 2 modulo 2^m - 1, the hyperoval of x^(s + g), or of x^(3s + 4)."""
    require(m % 2 and 3 <= m <= 19 and kind in (1, 2), "M must be odd and from 3 to 19, and TYPE 1 or 2")
    s, g = 2 ** pow(2, -1, m), 2 ** pow(4, -1, m)
    return _missing_logs(m, s + g if kind == 1 else 3 * s + 4, kasami=False)


def segre(m: int) -> Subset:
    require(m % 2, "M must be odd")
    return _missing_logs(m, 6, kasami=False)


def lin(m: int) -> Subset:
    """The i for which x + x^d has trace zero, with x = α^i in GF(3^m) and d = 2*3^((m-1)/2) + 1."""
    require(m % 2, "M must be odd")
    space, shape = _space(3, m)
    terms = [space.powers(shape.n, step, space.trace(3)) for step in (1, 2 * 3 ** (m // 2) + 1)]
    return Subset(shape, (terms[0] + terms[1]) % 3 == 0)


def _spaces(shape: Shape) -> Iterator[tuple[int, int, int]]:
    """Each (q, m, K) whose projective space has as many points as this line has slots."""
    for m in range(3, shape.n.bit_length() + 1 if shape.is_line else 0):
        q = int(shape.n ** (1 / (m - 1)))
        if q > 1 and (q**m - 1) // (q - 1) == shape.n and prime_power(q):
            yield q, m, (shape.n - 1) // q


def _recognise_singer(shape: Shape) -> Recipes:
    return [(k, (q, m)) for q, m, k in _spaces(shape)]


def _recognise_gmw(shape: Shape) -> Recipes:
    """One R for each class of exponents that give the same set; the first five where there are more."""
    for q, m, k in _spaces(shape):
        p, e = prime_power(q) or (q, 1)
        for degree in (d for d in range(3, m) if m % d == 0):
            points = (q**degree - 1) // (q - 1)
            leaders = [
                r
                for r in range(2, points)
                if math.gcd(r, q**degree - 1) == 1 and all(r * p**j % points >= r for j in range(e * degree))
            ]
            yield from ((k, (q, m, degree, r)) for r in leaders[:5])


def _recognise_dillon_dobbertin(shape: Shape) -> Recipes:
    for q, m, k in _spaces(shape):
        yield from ((k, (m, s)) for s in range(2, (m + 1) // 2) if q == 2 and math.gcd(s, m) == 1)


def _binary_degrees(shape: Shape, least: int) -> list[tuple[int, int]]:
    """(M, K), from the least M at which a family has a class of its own."""
    return [(m, k) for q, m, k in _spaces(shape) if q == 2 and m >= least]


def _recognise_gmw_paley(shape: Shape) -> Recipes:
    for m, k in _binary_degrees(shape, 10):
        degrees = [own for own in range(5, m) if m % own == 0 and isprime(2**own - 1)]
        yield from ((k, (m, degree, sign)) for degree in degrees for sign in (0, 1))


def _odd_degrees(shape: Shape, over: int) -> Recipes:
    return [(k, (m,)) for q, m, k in _spaces(shape) if q == over and m % 2 and m >= 5]


SINGER = Family(
    "singer",
    "Q [M]",
    (4, 3),
    "a hyperplane of the projective space of GF(q^m); M is 3 unless given",
    "Singer 1938",
    _recognise_singer,
    singer,
    condition="Q is a prime power, and M at least 3",
)
GMW = Family(
    "gmw",
    "Q M L R",
    (2, 6, 3, 3),
    "Singer's parameters, twisted by the power R in the subfield GF(q^L)",
    "Gordon, Mills and Welch 1962",
    _recognise_gmw,
    gordon_mills_welch,
    condition="Q is a prime power, L a proper divisor of M, and R coprime to Q^L - 1",
)
DILLON_DOBBERTIN = Family(
    "dillon-dobbertin",
    "M S",
    (7, 2),
    "length 2^m - 1, from the Kasami power 4^s - 2^s + 1",
    "Dillon and Dobbertin 2004",
    _recognise_dillon_dobbertin,
    dillon_dobbertin,
    condition="S is below M and coprime to it",
)
SEGRE = Family(
    "segre",
    "M",
    (7,),
    "length 2^m - 1 for odd m, from Segre's hyperoval",
    "Maschietti 1998",
    lambda shape: _odd_degrees(shape, 2),
    segre,
    condition="M is odd",
    unconfirmed="the year",
)
GLYNN = Family(
    "glynn",
    "M TYPE",
    (9, 1),
    "length 2^m - 1 for odd m, from Glynn's hyperoval x^(σ+γ), TYPE 1, or x^(3σ+4), TYPE 2",
    "Glynn 1983; Maschietti 1998",
    lambda shape: [(k, (m, kind)) for m, k in _binary_degrees(shape, 9) if m % 2 for kind in (1, 2)],
    glynn,
    condition="M is odd",
    unconfirmed="the year of Maschietti's paper",
)
NO_CHUNG_YUN = Family(
    "no-chung-yun",
    "M",
    (8,),
    "length 2^m - 1, from the values of (x + 1)^d + x^d for a Kasami power d",
    "No, Chung and Yun 1998; Dillon and Dobbertin 2004",
    lambda shape: [(k, (m,)) for m, k in _binary_degrees(shape, 7) if m % 3],
    no_chung_yun,
    condition="M is no multiple of 3",
)
GMW_PALEY = Family(
    "gmw-paley",
    "M L SIGN",
    (10, 5, 0),
    "length 2^m - 1: the twist of gmw, with a Paley set or its negative in the subfield GF(2^L)",
    "Gordon, Mills and Welch 1962",
    _recognise_gmw_paley,
    gmw_paley,
    condition="L is a proper divisor of M, and 2^L - 1 a prime",
)
LIN = Family(
    "lin",
    "M",
    (5,),
    "length (3^m - 1)/2 for odd m, from Lin's ternary sequence",
    "Lin 1998",
    lambda shape: _odd_degrees(shape, 3),
    lin,
    condition="M is odd",
)
