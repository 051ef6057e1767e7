"""Difference sets with Singer's parameters, on a line of (q^m - 1)/(q - 1) slots.

Slot i stands for α^i in GF(q^m), up to a factor from GF(q). The slots thus form a projective space.
"""

import math
from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np
from sympy import isprime

from adsrepo.sets.constructions.family import Family, Recipe, Recipes, checked_shape, require
from adsrepo.sets.constructions.fields import Field, finite_field, prime_power
from adsrepo.sets.shape import Ints, Shape
from adsrepo.sets.subset import Subset

_MAX_GMW_EXPONENTS = 5
"""The most exponents R that are offered for one subfield."""


def _field_and_line(q: int, m: int) -> tuple[Field, Shape]:
    """Return GF(q^m), and the line that has a slot for each point of its projective space."""
    require(q >= 2 and 3 <= m <= 20, "Q must be a prime power, and M from 3 to 20")
    shape = checked_shape((q**m - 1) // (q - 1))
    return finite_field(q, m), shape


def singer(q: int, m: int = 3) -> Subset:
    """Return the set of the i for which the trace of α^i from GF(q^m) to GF(q) is zero."""
    field, shape = _field_and_line(q, m)
    return Subset(shape, field.powers(shape.n, through=field.trace(q)) == 0)


def _preimage_under_trace(field: Field, shape: Shape, subfield: int, codes: Ints) -> Subset:
    """Return the set of the i for which the trace of α^i onto GF(subfield) is 0 or among `codes`."""
    traces = field.powers(shape.n, through=field.trace(subfield))
    return Subset(shape, np.isin(traces, np.append(codes, 0)))


def gordon_mills_welch(q: int, m: int, degree: int, r: int) -> Subset:
    """Return the set of the i with Tr(T(α^i)^r) = 0.

    T is the trace onto the subfield GF(q^degree), and Tr is the trace from there onto GF(q).
    """
    field, shape = _field_and_line(q, m)
    require(1 < degree < m and m % degree == 0, "L must be a proper divisor of M")
    subfield = q**degree
    unit_count = subfield - 1
    require(math.gcd(r, unit_count) == 1, f"R must be coprime to {unit_count}")
    step = (field.order - 1) // unit_count  # α^step generates the units of the subfield.
    subfield_units = field.powers(unit_count, step)
    twisted_traces = field.powers(unit_count, step * r, through=field.trace(q, over=subfield))
    return _preimage_under_trace(field, shape, subfield, subfield_units[twisted_traces == 0])


def gmw_paley(m: int, degree: int, sign: int) -> Subset:
    """Return the set of Gordon, Mills and Welch with a Paley set in place of the subfield's hyperplane."""
    field, shape = _field_and_line(2, m)
    require(2 < degree < m and m % degree == 0, "L must be a divisor of M from 3 up, and less than M")
    unit_count = 2**degree - 1
    require(isprime(unit_count) and sign < 2, "2^L - 1 must be a prime, and SIGN 0 or 1")
    paley_set = (-1) ** sign * np.arange(1, unit_count) ** 2 % unit_count
    subfield_units = field.powers(unit_count, shape.n // unit_count)
    return _preimage_under_trace(field, shape, 2**degree, subfield_units[paley_set])


# The next families take the values of a polynomial over GF(2^m), where addition is the XOR of the codes.


def _power_map(field: Field, exponent: int) -> Ints:
    """Return the code of x^exponent for each code x."""
    logs = field.log[1:] * exponent % (field.order - 1)
    return np.append(0, field.exp[logs])


def _logs_of_values(field: Field, shape: Shape, values: Ints) -> Subset:
    """Return the set of the logarithms of the nonzero values, or its complement if that is smaller."""
    return Subset.of(shape, field.log[values[values != 0]]).normal()


def _kasami_set(m: int, s: int, constant: int) -> Subset:
    """Return the set from the values of x^d + (x + 1)^d + constant, where d = 4^s - 2^s + 1."""
    field, shape = _field_and_line(2, m)
    x = np.arange(field.order)
    powers = _power_map(field, 4**s - 2**s + 1)
    return _logs_of_values(field, shape, powers ^ powers[x ^ 1] ^ constant)


def _hyperoval_set(m: int, exponent: int) -> Subset:
    """Return Maschietti's set from the values of x^exponent + x, where x^exponent defines a hyperoval."""
    field, shape = _field_and_line(2, m)
    x = np.arange(field.order)
    return _logs_of_values(field, shape, _power_map(field, exponent) ^ x)


def dillon_dobbertin(m: int, s: int) -> Subset:
    """Return the set of Dillon and Dobbertin for the Kasami power 4^s - 2^s + 1."""
    require(0 < s < m <= 20 and math.gcd(s, m) == 1, "S must be below M and coprime to it, and M at most 20")
    return _kasami_set(m, s, constant=1)


def no_chung_yun(m: int) -> Subset:
    """Return the set of No, Chung and Yun, which uses the Kasami power with 3s = ±1 modulo m."""
    require(m % 3 != 0 and 3 < m <= 20, "M must be from 4 to 20, and no multiple of 3")
    s = min(pow(3, -1, m), pow(-3, -1, m))
    return _kasami_set(m, s, constant=0)


def glynn(m: int, kind: int) -> Subset:
    """Return the set from Glynn's hyperoval x^(σ + γ) for kind 1, or x^(3σ + 4) for kind 2.

    Here σ² = 2 and γ⁴ = 2, modulo 2^m - 1.
    """
    require(m % 2 == 1 and 3 <= m <= 19 and kind in (1, 2), "M must be odd and from 3 to 19, and TYPE 1 or 2")
    sigma = 2 ** pow(2, -1, m)
    gamma = 2 ** pow(4, -1, m)
    exponent = sigma + gamma if kind == 1 else 3 * sigma + 4
    return _hyperoval_set(m, exponent)


def segre(m: int) -> Subset:
    """Return the set from Segre's hyperoval x^6."""
    require(m % 2 == 1, "M must be odd")
    return _hyperoval_set(m, 6)


def lin(m: int) -> Subset:
    """Return the set of the i for which x + x^d has trace 0.

    Here x = α^i in GF(3^m), and d = 2*3^((m-1)/2) + 1.
    """
    require(m % 2 == 1, "M must be odd")
    field, shape = _field_and_line(3, m)
    trace = field.trace(3)
    d = 2 * 3 ** (m // 2) + 1
    trace_of_x = field.powers(shape.n, through=trace)
    trace_of_power = field.powers(shape.n, d, through=trace)
    return Subset(shape, (trace_of_x + trace_of_power) % 3 == 0)


class _ProjectiveSpace(NamedTuple):
    """The projective space of GF(q^m) over GF(q), whose hyperplanes have k points."""

    q: int
    m: int
    k: int


def _projective_spaces(shape: Shape) -> Iterator[_ProjectiveSpace]:
    """Yield each projective space that has as many points as this line has slots."""
    if not shape.is_line:
        return
    for m in range(3, shape.n.bit_length() + 1):
        q = int(shape.n ** (1 / (m - 1)))
        if q > 1 and (q**m - 1) // (q - 1) == shape.n and prime_power(q):
            yield _ProjectiveSpace(q, m, (shape.n - 1) // q)


def _recognise_singer(shape: Shape) -> Recipes:
    for q, m, k in _projective_spaces(shape):
        yield Recipe(k, (q, m))


def _recognise_gmw(shape: Shape) -> Recipes:
    for q, m, k in _projective_spaces(shape):
        for degree in range(3, m):
            if m % degree == 0:
                for r in _gmw_exponents(q, degree)[:_MAX_GMW_EXPONENTS]:
                    yield Recipe(k, (q, m, degree, r))


def _gmw_exponents(q: int, degree: int) -> list[int]:
    """Return the least R of each class of exponents that give the same set, apart from Singer's own.

    Two exponents are in one class if they differ by a factor that is a power of the characteristic.
    """
    subfield = finite_field(q, degree)
    point_count = (subfield.order - 1) // (q - 1)
    exponents = []
    for r in range(2, point_count):
        conjugates = (r * subfield.p**power % point_count for power in range(subfield.m))
        if math.gcd(r, subfield.order - 1) == 1 and all(conjugate >= r for conjugate in conjugates):
            exponents.append(r)
    return exponents


# Below the least M that each of the next recognisers accepts, its family gives no class of its own.


def _recognise_dillon_dobbertin(shape: Shape) -> Recipes:
    for q, m, k in _projective_spaces(shape):
        if q == 2:
            for s in range(2, (m + 1) // 2):
                if math.gcd(s, m) == 1:
                    yield Recipe(k, (m, s))


def _recognise_odd_degree(shape: Shape, *, base: int) -> Recipes:
    for q, m, k in _projective_spaces(shape):
        if q == base and m >= 5 and m % 2 == 1:
            yield Recipe(k, (m,))


def _recognise_glynn(shape: Shape) -> Recipes:
    for q, m, k in _projective_spaces(shape):
        if q == 2 and m >= 9 and m % 2 == 1:
            yield Recipe(k, (m, 1))
            yield Recipe(k, (m, 2))


def _recognise_no_chung_yun(shape: Shape) -> Recipes:
    for q, m, k in _projective_spaces(shape):
        if q == 2 and m >= 7 and m % 3 != 0:
            yield Recipe(k, (m,))


def _recognise_gmw_paley(shape: Shape) -> Recipes:
    for q, m, k in _projective_spaces(shape):
        if q == 2 and m >= 10:
            for degree in range(5, m):
                if m % degree == 0 and isprime(2**degree - 1):
                    yield Recipe(k, (m, degree, 0))
                    yield Recipe(k, (m, degree, 1))


SINGER = Family(
    name="singer",
    arguments="Q [M]",
    example=(4, 3),
    summary=(
        "a DS with N = (q^m - 1)/(q - 1) and K = (q^(m-1) - 1)/(q - 1), which is a hyperplane of a "
        "projective space. M is 3 by default"
    ),
    condition="Q is a prime power, and M is at least 3",
    citation="Singer 1938",
    recognise=_recognise_singer,
    build=singer,
)
GMW = Family(
    name="gmw",
    arguments="Q M L R",
    example=(2, 6, 3, 3),
    summary="a DS with Singer's parameters, twisted by the power R in the subfield GF(q^L)",
    condition="Q is a prime power, L is a proper divisor of M, and R is coprime to Q^L - 1",
    citation="Gordon, Mills and Welch 1962",
    recognise=_recognise_gmw,
    build=gordon_mills_welch,
)
DILLON_DOBBERTIN = Family(
    name="dillon-dobbertin",
    arguments="M S",
    example=(7, 2),
    summary="a DS with N = 2^m - 1, from the Kasami power 4^s - 2^s + 1",
    condition="S is below M and coprime to it",
    citation="Dillon and Dobbertin 2004",
    recognise=_recognise_dillon_dobbertin,
    build=dillon_dobbertin,
)
SEGRE = Family(
    name="segre",
    arguments="M",
    example=(7,),
    summary="a DS with N = 2^m - 1, from Segre's hyperoval",
    condition="M is odd",
    citation="Maschietti 1998",
    unconfirmed="the year",
    recognise=partial(_recognise_odd_degree, base=2),
    build=segre,
)
GLYNN = Family(
    name="glynn",
    arguments="M TYPE",
    example=(9, 1),
    summary="a DS with N = 2^m - 1, from Glynn's hyperoval of TYPE 1 or 2",
    condition="M is odd",
    citation="Glynn 1983; Maschietti 1998",
    unconfirmed="the year of Maschietti's paper",
    recognise=_recognise_glynn,
    build=glynn,
)
NO_CHUNG_YUN = Family(
    name="no-chung-yun",
    arguments="M",
    example=(8,),
    summary="a DS with N = 2^m - 1, from the values of (x + 1)^d + x^d for a Kasami power d",
    condition="3 does not divide M",
    citation="No, Chung and Yun 1998; Dillon and Dobbertin 2004",
    recognise=_recognise_no_chung_yun,
    build=no_chung_yun,
)
GMW_PALEY = Family(
    name="gmw-paley",
    arguments="M L SIGN",
    example=(10, 5, 0),
    summary=(
        "a DS with N = 2^m - 1, twisted by a Paley set in the subfield GF(2^L). SIGN chooses that set or "
        "its negative"
    ),
    condition="L is a proper divisor of M, and 2^L - 1 is a prime",
    citation="Gordon, Mills and Welch 1962",
    recognise=_recognise_gmw_paley,
    build=gmw_paley,
)
LIN = Family(
    name="lin",
    arguments="M",
    example=(5,),
    summary="a DS with N = (3^m - 1)/2, from Lin's ternary sequence",
    condition="M is odd",
    citation="Lin 1998",
    recognise=partial(_recognise_odd_degree, base=3),
    build=lin,
)
