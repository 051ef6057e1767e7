"""Sets with Paley's parameters in groups that are not fields.

Those are Z_m x Z_m, where m is a power of an odd prime, and the products of Z_3² and groups Z_p^4.
"""

import numpy as np

from adsrepo.errors import InputError
from adsrepo.sets.constructions.building_sets.quadruples import has_quadruple, quadruple_of
from adsrepo.sets.constructions.family import Family, Recipe, Recipes, checked_shape, require
from adsrepo.sets.constructions.fields import additive_shape, prime_power
from adsrepo.sets.shape import Shape
from adsrepo.sets.subset import Subset


def paley_type(first: int, *other_sides: int) -> Subset:
    """Return a set with Paley's parameters. The arguments are the sides of the group, or else m for m x m.

    In a product, each element but 0 lies in an odd number of the blocks of the quadruple. So the sum of the
    signs of two blocks, less those of the other two, is ±2, and its spectrum is flat.
    """
    if not other_sides:
        return _set_on_square(first)
    shape = checked_shape(first, *other_sides)
    if shape.group.sides == (shape.exponent, shape.exponent):
        return _set_on_square(shape.exponent).folded(shape)
    require(
        _is_product(shape.group), "the group must be m x m, or a product of Z_3² and Z_p⁴ for odd primes p"
    )
    sides, (a, b, c, d) = quadruple_of(shape.group)
    return Subset(Shape(*sides), a + b > c + d).folded(shape)


def _is_product(group: Shape) -> bool:
    """Return whether a group is a product of any number of Z_3², and of Z_p^4 for odd primes p."""
    return group.n % 2 == 1 and group.exponent % 9 != 0 and has_quadruple(group)


def _set_on_square(m: int) -> Subset:
    """Return the set of the generators of half the cyclic subgroups of each order.

    A cyclic subgroup of order p^j lies in p subgroups of the next order. Of those, (p + 1)/2 are taken if the
    smaller subgroup was taken, and otherwise (p - 1)/2. Each subgroup is a line through 0, and the digits of
    its slope in base p say which of the p it is.
    """
    shape = checked_shape(m, m)
    power = prime_power(m)
    if m % 2 == 0 or power is None:
        raise InputError("M must be a power of an odd prime")
    p = power.prime

    x, y = np.indices(shape.sides)
    common_factor = np.gcd(np.gcd(x, y), m)
    element_order = m // common_factor
    x = x // common_factor
    y = y // common_factor
    # The slope of a line is y/x. If x has no inverse the line is steep, and x/y is used instead.
    is_steep = x % p == 0
    inverses = np.array([pow(residue, -1, m) if residue % p else 0 for residue in range(m)])
    slope = np.where(is_steep, x * inverses[y], y * inverses[x]) % m

    is_taken = ~is_steep & (slope % p <= p // 2)
    for digit_value in p ** np.arange(1, power.exponent):
        digit = slope // digit_value % p
        taken_count = np.where(is_taken, (p + 1) // 2, (p - 1) // 2)
        is_taken = np.where(digit_value < element_order, digit < taken_count, is_taken)
    return Subset(shape, is_taken & (element_order > 1))


def _recognise(shape: Shape) -> Recipes:
    if shape.is_line or shape.n % 2 == 0 or additive_shape(shape.n) == shape:
        return  # In a field, Paley's own family has these parameters.
    m = shape.exponent
    if shape.sides == (m, m) and prime_power(m):
        yield Recipe(shape.n // 2, (m,))
    elif _is_product(shape):
        yield Recipe(shape.n // 2, shape.sides)


PALEY_TYPE = Family(
    name="paley-type",
    arguments="M | SIDE...",
    example=(27,),
    summary="an ADS with K = (N - 1)/2. M stands for the plane m x m",
    condition="M is a power of an odd prime, or the group is a product of groups Z_3² and Z_p⁴",
    citation="Davis 1994; Leung and Ma 1995",
    unconfirmed="both papers, and the source for the products",
    recognise=_recognise,
    build=paley_type,
)
