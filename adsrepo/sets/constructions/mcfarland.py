"""McFarland's difference sets and their relatives: those of Spence, of Davis and Jedwab, and of Chen.

Each has a block in each coset of a subgroup, and the rest of the group may be any abelian group of the right
order. `building_sets` makes the blocks. This file says which groups each family covers.
"""

import math

import numpy as np
from sympy import isprime

from adsrepo.errors import InputError
from adsrepo.sets.constructions.building_sets import hyperplanes, two_groups
from adsrepo.sets.constructions.building_sets.cosets import set_of_blocks, sylow_sides
from adsrepo.sets.constructions.family import Family, Recipe, Recipes, checked_shape, require
from adsrepo.sets.shape import Shape
from adsrepo.sets.subset import Subset


def _lines_in_cosets(shape: Shape, coset_count: int) -> Subset:
    """Return the set that has each of the p + 1 lines through 0 of Z_p x Z_p in a coset of its own.

    Coset i holds the line of slope i, and coset p the vertical line. Any further coset stays empty.
    """
    p = shape.p
    x, y = np.indices(shape.sides)
    coset = y % coset_count
    is_on_sloping_line = (coset < p) & ((y - coset * x) % p == 0)
    is_on_vertical_line = (coset == p) & (x == 0)
    return Subset(shape, is_on_sloping_line | is_on_vertical_line)


def _arguments_for(group: Shape, space: hyperplanes.Space) -> tuple[int, ...]:
    """Return the prime p alone if the group is Z_p x Z_p times a cyclic group, and otherwise its sides."""
    return (space.prime,) if group.sides[1:] == (space.prime,) else group.sides


def mcfarland(first: int, *other_sides: int) -> Subset:
    """Return McFarland's set, which has a hyperplane in each coset of a vector space but one.

    The arguments are the sides of the group, or else a prime p, which stands for p x p(p + 2).
    """
    if not other_sides:
        shape = checked_shape(first, first * (first + 2))
        require(first > 2 and isprime(first), "P must be an odd prime; for any other group, give its sides")
        return _lines_in_cosets(shape, first + 2)
    shape = checked_shape(first, *other_sides)
    space = hyperplanes.mcfarland_space(shape.group)
    if space is None and _has_mcfarland_blocks(shape.group):
        raise InputError("this group has too many factors Z_4, but the family mcfarland-z4 covers it")
    if space is None:
        raise InputError("the group must hold GF(q)^m, for an m > 1, with the index (q^m - 1)/(q - 1) + 1")
    return hyperplanes.hyperplanes_in_cosets(shape, space)


def _recognise_mcfarland(group: Shape) -> Recipes:
    space = hyperplanes.mcfarland_space(group)
    if space and space.q > 2:  # For q = 2, these are the parameters of a Hadamard set.
        yield Recipe(space.hyperplane_count * space.hyperplane_size, _arguments_for(group, space))


def davis(first: int, *other_sides: int) -> Subset:
    """Return Davis's almost difference set, which is McFarland's set of lines without the empty coset.

    The arguments are the sides of the group, or else a prime p, which stands for p x p(p + 1).
    """
    if not other_sides:
        shape = checked_shape(first, first * (first + 1))
        require(isprime(first), "P must be a prime; for any other group, give its sides")
        return _lines_in_cosets(shape, first + 1)
    shape = checked_shape(first, *other_sides)
    space = hyperplanes.full_space(shape.group)
    if space is None or space.dimension != 2:
        raise InputError("the group must hold GF(q) x GF(q) with the index q + 1")
    return hyperplanes.hyperplanes_in_cosets(shape, space)


def _recognise_davis(group: Shape) -> Recipes:
    space = hyperplanes.full_space(group)
    if space and space.dimension == 2 and group != Shape(6, 6):  # There `davis-ternary` has the same lines.
        yield Recipe(space.q * (space.q + 1), _arguments_for(group, space))


def spence(side: int, *other_sides: int) -> Subset:
    """Return Spence's set, which has a hyperplane or its complement in each coset of a space over GF(3)."""
    shape = checked_shape(side, *other_sides)
    space = hyperplanes.full_space(shape.group)
    if space is None or space.q != 3:
        raise InputError("the group must hold Z_3^m, for an m > 1, with the index (3^m - 1)/2")
    return hyperplanes.spence_set(shape, space)


def _recognise_spence(group: Shape) -> Recipes:
    space = hyperplanes.full_space(group)
    if space and space.q == 3 and space.dimension > 2:  # Two dimensions give a Hadamard set.
        yield Recipe((space.hyperplane_count + 1) * space.hyperplane_size, group.sides)


def _has_even_blocks(group: Shape, q: int) -> bool:
    """Return whether the even part of a group has covering blocks for this q, one for each of its cosets."""
    sides = sylow_sides(group, 2)
    order = math.prod(sides)
    if group.n == order or two_groups.block_count(order, q) != group.n // order:
        return False
    return sides[0] <= 4 and (q == 2 or sides[1] == 2)


def _set_of_even_blocks(shape: Shape, q: int) -> Subset:
    """Return the set that has a block in each coset of the even part of the group."""
    sides = sylow_sides(shape.group, 2)
    return set_of_blocks(shape, sides, two_groups.covering_blocks(sides, q))


def _even_order(group: Shape) -> int:
    """Return the order of the even part of a group."""
    return math.prod(sylow_sides(group, 2))


def _has_mcfarland_blocks(group: Shape) -> bool:
    """Return whether the blocks for q = 2 give McFarland's parameters, which they do for the order 2·4^m."""
    return _has_even_blocks(group, 2) and _even_order(group).bit_length() % 2 == 0


def mcfarland_z4(side: int, *other_sides: int) -> Subset:
    """Return a set with McFarland's parameters for q = 4, in a group whose even part has no side above 4."""
    shape = checked_shape(side, *other_sides)
    require(_has_mcfarland_blocks(shape.group), f"the group is unsuitable: {MCFARLAND_Z4.condition}")
    return _set_of_even_blocks(shape, 2)


def _recognise_mcfarland_z4(group: Shape) -> Recipes:
    if _has_mcfarland_blocks(group) and hyperplanes.mcfarland_space(group) is None:
        vector_count = _even_order(group) // 2
        yield Recipe(vector_count // 4 * (vector_count - 1) // 3, group.sides)


def _chen_size(vector_count: int, q: int) -> int:
    """Return K for Chen's parameters, in which a space over GF(q²) has so many vectors."""
    return vector_count // q * (2 * (vector_count - 1) // (q + 1) + 1)


def _has_davis_jedwab_blocks(group: Shape) -> bool:
    """Return whether the blocks for q = 2 give Davis and Jedwab's parameters, as for the order 4^m."""
    return _has_even_blocks(group, 2) and not _has_mcfarland_blocks(group)


def davis_jedwab(side: int, *other_sides: int) -> Subset:
    """Return a set with Davis and Jedwab's parameters, which are Chen's for q = 2."""
    shape = checked_shape(side, *other_sides)
    require(_has_davis_jedwab_blocks(shape.group), f"the group is unsuitable: {DAVIS_JEDWAB.condition}")
    return _set_of_even_blocks(shape, 2)


def _recognise_davis_jedwab(group: Shape) -> Recipes:
    if _has_davis_jedwab_blocks(group):
        yield Recipe(_chen_size(_even_order(group) // 4, 2), group.sides)


def _even_chen_q(group: Shape) -> int | None:
    """Return the power q > 2 of 2 for which the group has Chen's blocks, if there is one."""
    for exponent in range(2, len(group.sides) // 4 + 1):
        if _has_even_blocks(group, 2**exponent):
            return int(2**exponent)
    return None


def chen(side: int, *other_sides: int) -> Subset:
    """Return Chen's set, with N = 4q^(2m) (q^(2m) - 1)/(q² - 1)."""
    shape = checked_shape(side, *other_sides)
    if space := hyperplanes.chen_space(shape.group):
        return hyperplanes.chen_set(shape, space)
    if q := _even_chen_q(shape.group):
        return _set_of_even_blocks(shape, q)
    raise InputError(f"the group is unsuitable: {CHEN.condition}")


def _recognise_chen(group: Shape) -> Recipes:
    if space := hyperplanes.chen_space(group):
        yield Recipe(_chen_size(space.order, math.isqrt(space.q)), group.sides)
    elif q := _even_chen_q(group):
        yield Recipe(_chen_size(_even_order(group) // 4, q), group.sides)


MCFARLAND = Family(
    name="mcfarland",
    arguments="P | SIDE...",
    example=(5,),
    summary=(
        "a DS with N = q^m (r + 1) and K = q^(m-1) r, where r = (q^m - 1)/(q - 1). P stands for the plane p "
        "x p(p + 2)"
    ),
    condition="P is an odd prime, or the group holds GF(q)^m with the index (q^m - 1)/(q - 1) + 1",
    citation="McFarland 1973",
    recognise=_recognise_mcfarland,
    build=mcfarland,
)
DAVIS = Family(
    name="davis",
    arguments="P | SIDE...",
    example=(13,),
    summary="an ADS with N = q²(q + 1) and K = q(q + 1). P stands for the plane p x p(p + 1)",
    condition="P is a prime, or the group holds GF(q) x GF(q) with the index q + 1",
    citation="Davis 1992",
    unconfirmed="that the paper has this family",
    recognise=_recognise_davis,
    build=davis,
)
MCFARLAND_Z4 = Family(
    name="mcfarland-z4",
    arguments="SIDE...",
    example=(12, 4, 2),
    summary="a DS with McFarland's parameters for q = 4, such as (96,20,4), in a group with factors Z_4",
    condition="N must be 2·4^m (4^m + 2)/6 for an m > 1, and 8 may divide no side",
    citation="Davis and Jedwab 1997",
    recognise=_recognise_mcfarland_z4,
    build=mcfarland_z4,
)
SPENCE = Family(
    name="spence",
    arguments="SIDE...",
    example=(39, 3, 3),
    summary="a DS with N = 3^m r and K = 3^(m-1) (r + 1), where r = (3^m - 1)/2, such as (351,126,45)",
    condition="the group holds Z_3^m with the index (3^m - 1)/2",
    citation="Spence 1977",
    unconfirmed="the year",
    recognise=_recognise_spence,
    build=spence,
)
DAVIS_JEDWAB = Family(
    name="davis-jedwab",
    arguments="SIDE...",
    example=(20, 4, 2, 2),
    summary="a DS with Chen's parameters for q = 2, such as (320,88,24)",
    condition="N must be 4^(m+1) (4^m - 1)/3 for an m > 1, and 8 may divide no side",
    citation="Davis and Jedwab 1997; Arasu and Chen 2001",
    unconfirmed="the second paper, which is for the group 20x4x4",
    recognise=_recognise_davis_jedwab,
    build=davis_jedwab,
)
CHEN = Family(
    name="chen",
    arguments="SIDE...",
    example=(120, 3, 3, 3),
    summary="a DS with K = q^(2m-1) (2q^(2m) + q - 1)/(q + 1), such as (3240,1107,378)",
    condition=(
        "N must be 4q^(2m) (q^(2m) - 1)/(q² - 1) for an m > 1, with GF(q)^(2m) in the group and q a power "
        "of 3 or an odd square, or with Z_2 x GF(q)^(2m) in the group and q a power of 2 above 2"
    ),
    citation="Chen 1997; Chen 1998",
    unconfirmed="that the first paper has this family, and the second paper, which is for an even q",
    recognise=_recognise_chen,
    build=chen,
)
