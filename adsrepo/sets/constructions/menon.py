"""Menon-Hadamard difference sets on a plane, and Davis's almost difference sets that resemble them.

A Menon-Hadamard set is the same thing as a *perfect binary array*: an array of ±1 whose periodic
autocorrelation is zero at every nonzero shift. An array is *quasi-perfect* if that holds when the array
changes its sign on wrapping around from its last row to its first.
"""

import math

import numpy as np

from adsrepo.sets.constructions.building_sets.cosets import sylow_sides
from adsrepo.sets.constructions.building_sets.quadruples import has_quadruple, quadruple_of, ternary_quadruple
from adsrepo.sets.constructions.family import Family, Recipe, Recipes, checked_shape, require
from adsrepo.sets.shape import Ints, Shape, coprime_part
from adsrepo.sets.subset import Subset
from adsrepo.vectors import Flags


def _odd_part(number: int) -> int:
    """Return the largest odd divisor of a positive number."""
    return coprime_part(number, 2)


def _coset_numbers(rows: int, columns: int) -> Ints:
    """Number the four cosets of Z_m x Z_m in the group 2m x 2m or 4m x m, and return each slot's number."""
    x, y = np.indices((rows, columns))
    if rows == columns:
        return x % 2 * 2 + y % 2
    return x % 4


def _four_blocks(rows: int, columns: int) -> Flags:
    """Return a mask with a block of the quadruple in each coset of Z_m x Z_m, where m is a power of 3."""
    m = _odd_part(columns)
    x, y = np.indices((rows, columns))
    blocks = ternary_quadruple(m).signs.reshape(4, m, m) < 0
    return np.asarray(blocks[_coset_numbers(rows, columns), x % m, y % m])


def _turyn_array(rows: int, columns: int) -> Ints:
    """Return a perfect array on 2m x 2m or 4m x m: the four blocks, with the first of them negated."""
    signs = np.where(_four_blocks(rows, columns), -1, 1)
    signs[_coset_numbers(rows, columns) == 0] *= -1
    return signs


def _interleave_rows(even_rows: Ints, odd_rows: Ints) -> Ints:
    """Return the array whose rows are taken in turn from two arrays."""
    return np.stack([even_rows, odd_rows], axis=1).reshape(-1, even_rows.shape[1])


def _square_arrays(side: int) -> tuple[Ints, Ints]:
    """Return a perfect array and a quasi-perfect array, both square.

    Interleaving a periodic array with an antiperiodic one doubles both sides. Every character of the larger
    group vanishes on one of the two arrays, and sees a flat spectrum in the other.
    """
    if side == 1:
        return np.ones((1, 1), np.int64), np.ones((1, 1), np.int64)
    if side % 4 == 2 and side > 2:
        perfect = _turyn_array(side, side)
        row_signs = np.where(np.arange(side) % 4 < 2, 1, -1)
        return perfect, perfect * row_signs[:, None]

    half = side // 2
    small_perfect, small_quasi_perfect = _square_arrays(half)
    antiperiodic = np.vstack([small_quasi_perfect, -small_quasi_perfect])
    perfect = _interleave_rows(np.tile(small_perfect.T, 2), antiperiodic.T).T
    x, y = np.indices((half, side))
    sheared = antiperiodic[(x + y) % side, y % half]
    quasi_perfect = _interleave_rows(np.tile(small_quasi_perfect, 2), sheared)
    return perfect, quasi_perfect


def _has_menon_sides(p: int, q: int) -> bool:
    """Return whether the sides are s x s or s x 4s, with s = 2^a * 3^b and N a multiple of 4."""
    short, long = sorted((p, q))
    return long in (short, 4 * short) and p * q % 4 == 0 and coprime_part(short, 2 * 3) == 1


def menon(p: int, q: int) -> Subset:
    """Return a Menon-Hadamard difference set: the slots of a perfect array that have the rarer sign."""
    shape = checked_shape(p, q)
    require(_has_menon_sides(p, q), "the sides must be s x s or s x 4s, with s of the form 2^a*3^b")
    short = min(p, q)
    if p == q:
        signs, _ = _square_arrays(p)
    elif short % 2 == 1 and short > 1:
        signs = _turyn_array(4 * short, short)
    else:
        perfect, quasi_perfect = _square_arrays(short)
        signs = _interleave_rows(np.vstack([perfect, perfect]), np.vstack([quasi_perfect, -quasi_perfect]))
    return Subset(shape.group, signs * signs.sum() < 0).folded(shape)


def _recognise_menon(shape: Shape) -> Recipes:
    if shape.is_flat and _has_menon_sides(shape.p, shape.q):
        yield Recipe((shape.n - math.isqrt(shape.n)) // 2, (shape.q, shape.p))


def _has_ternary_sides(group: Shape) -> bool:
    """Return whether the group has the order 4m² for an odd m > 1, with a quadruple in its odd part."""
    return group.n % 8 == 4 and group.n > 4 and has_quadruple(group)


def davis_ternary(side: int, *other_sides: int) -> Subset:
    """Return the almost difference set that has the four blocks of a Menon set, with none negated."""
    shape = checked_shape(side, *other_sides)
    group = shape.group
    require(_has_ternary_sides(group), f"the group is unsuitable: {DAVIS_TERNARY.condition}")
    if group.is_flat:
        return Subset(group, _four_blocks(group.p, group.q)).folded(shape)
    quadruple = quadruple_of(group)
    return Subset(Shape(*sylow_sides(group, 2), *quadruple.sides), quadruple.signs < 0).folded(shape)


def _recognise_davis_ternary(shape: Shape) -> Recipes:
    if not shape.is_line and _has_ternary_sides(shape):
        m = math.isqrt(shape.n) // 2
        yield Recipe(2 * m * (m - 1), (shape.q, shape.p) if shape.is_flat else shape.sides)


MENON = Family(
    name="menon",
    arguments="P Q",
    example=(6, 24),
    summary="a DS with N = 4u² and K = 2u² - u, on a plane with the sides P and Q",
    condition="the sides are s and s, or s and 4s. N is even, and has no prime factor above 3",
    citation="Menon 1962; Turyn 1965; Jedwab and Mitchell 1988",
    unconfirmed="the year of Jedwab and Mitchell's paper, and the source for powers of 3 above the first",
    recognise=_recognise_menon,
    build=menon,
)
DAVIS_TERNARY = Family(
    name="davis-ternary",
    arguments="SIDE...",
    example=(18, 18),
    summary="an ADS with N = 4m² and K = 2m(m - 1), such as on 2m x 2m for a power m of 3",
    condition="N must be 4m² for an odd m > 1, and the group one that the family hadamard covers",
    citation="Davis 1992",
    unconfirmed="that the paper has this family",
    recognise=_recognise_davis_ternary,
    build=davis_ternary,
)
