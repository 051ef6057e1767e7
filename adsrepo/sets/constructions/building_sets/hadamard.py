"""Hadamard difference sets, with N = 4u² and K = 2u² - u, in the product of a 2-group and an odd group.

The blocks here are arrays of ±1. They have the axes of the 2-group, whose `sides` the functions take, and
then one axis for all the slots of the odd group. t blocks *cover* some characters if just one block has a
nonzero sum at each of those, of the same modulus, and none has at any other. One block that covers all the
characters is a Hadamard set.

The recursion is Davis and Jedwab's. Blocks that cover the characters of a subgroup of index 2 can be joined
in pairs. And the characters of a group are those of its quotient by an element z of order 2, together with
those that are -1 at z.
"""

import math

import numpy as np

from adsrepo.sets.constructions.building_sets.cosets import (
    Sides,
    coordinate_grids,
    halve,
    join_cosets,
    lift,
    sylow_sides,
)
from adsrepo.sets.constructions.building_sets.quadruples import has_quadruple, quadruple_of
from adsrepo.sets.constructions.family import Family, Recipe, Recipes, checked_shape, require
from adsrepo.sets.shape import Ints, Shape
from adsrepo.sets.subset import Subset


def _longest_axis(sides: Sides, avoided: int | None = None) -> int:
    """Return the first axis with the longest side, but `avoided` only if it has no equal."""
    return max(range(len(sides)), key=lambda axis: (sides[axis], axis != avoided))


def _perfect_block(sides: Sides, quadruple: Ints) -> Ints:
    """Return one block that covers all the characters, for the order 4^d and an exponent up to 2^(d+1)."""
    if math.prod(sides) == 4:
        blocks = quadruple * np.array([[-1], [1], [1], [1]])
        return join_cosets(blocks.reshape(4, *[1] * len(sides), -1), sides)
    return join_cosets(_two_blocks(halve(sides, _longest_axis(sides)), quadruple), sides)


def _two_blocks(sides: Sides, quadruple: Ints) -> Ints:
    """Return two blocks that cover all the characters, for the order 4^d / 2 and an exponent up to 2^d."""
    if math.prod(sides) == 2:
        return (quadruple * np.array([[1], [1], [1], [-1]])).reshape(2, *sides, -1)
    subgroup = halve(sides, _longest_axis(sides))
    axis = _longest_axis(subgroup)
    from_quotient = lift(_two_blocks(halve(subgroup, axis), quadruple), coordinate_grids(subgroup))
    return join_cosets(np.concatenate([from_quotient, _two_odd_blocks(subgroup, axis, quadruple)]), sides)


def _two_odd_blocks(sides: Sides, axis: int, quadruple: Ints) -> Ints:
    """Return two blocks that cover the characters that are -1 at z, the element of order 2 on this axis.

    The order must be 4^d, and the exponent at most 2^d. If y has order 2 on another axis, then each of those
    characters is 1 either at y or at y + z. So the quotients by these two elements give a block each.
    """
    coordinates = coordinate_grids(sides)
    if math.prod(sides) == 4:
        blocks = lift(_two_blocks(halve(sides, axis), quadruple), coordinates)
        return blocks * np.where(coordinates[axis] == 0, 1, -1)[..., None]

    def block_from(quotient: Sides, z_axis: int, images: list[Ints]) -> Ints:
        subgroup = halve(quotient, _longest_axis(quotient, avoided=z_axis))
        return lift(join_cosets(_two_odd_blocks(subgroup, z_axis, quadruple), quotient), images)

    y_axis = max((other for other in range(len(sides)) if other != axis), key=sides.__getitem__)
    # After this shear, y + z lies on the shorter of the two axes.
    short, long = sorted((y_axis, axis), key=sides.__getitem__)
    sheared = list(coordinates)
    sheared[long] = coordinates[long] - sides[long] // sides[short] * coordinates[short]
    by_y = block_from(halve(sides, y_axis), axis, coordinates)
    by_y_plus_z = block_from(halve(sides, short), long, sheared)
    return np.concatenate([by_y, by_y_plus_z])


def _meets_turyns_bound(group: Shape) -> bool:
    """Return whether the group's even part has an order 4^d > 1, and an exponent up to 2^(d+1)."""
    sides = sylow_sides(group, 2)
    root = math.isqrt(math.prod(sides))
    return root > 1 and root**2 == math.prod(sides) and sides[0] <= 2 * root


def hadamard(side: int, *other_sides: int) -> Subset:
    """Return a Hadamard difference set: the slots of a perfect block that have the rarer sign."""
    shape = checked_shape(side, *other_sides)
    group = shape.group
    require(
        _meets_turyns_bound(group),
        "the even part of the group must have the order 4^d, and no side above 2^(d+1), for some d > 0",
    )
    require(
        has_quadruple(group),
        "the odd part of the group must be a product of Z_m² for powers m of 3, and Z_p⁴ for primes p",
    )
    even_sides = sylow_sides(group, 2)
    quadruple = quadruple_of(group)
    signs = _perfect_block(even_sides, quadruple.signs)
    return Subset(Shape(*even_sides, *quadruple.sides), signs * signs.sum() < 0).folded(shape)


def _recognise(group: Shape) -> Recipes:
    # The family `menon` has every plane that this one could fill.
    if not group.is_flat and _meets_turyns_bound(group) and has_quadruple(group):
        yield Recipe((group.n - math.isqrt(group.n)) // 2, group.sides)


HADAMARD = Family(
    name="hadamard",
    arguments="SIDE...",
    example=(8, 4, 2),
    summary="a DS with N = 4u² and K = 2u² - u, in a group with any number of axes",
    condition=(
        "the even part of the group has the order 4^d and no side above 2^(d+1). Its odd part is a product "
        "of groups Z_(3^a)² and Z_p⁴"
    ),
    citation="Kraemer 1993; Davis and Jedwab 1997; Chen 1997",
    unconfirmed="the year of Kraemer's paper",
    recognise=_recognise,
    build=hadamard,
)
