"""Menon-Hadamard difference sets (perfect binary arrays), McFarland's sets, and Davis's kin of both."""

import math

import numpy as np
from numpy.typing import NDArray
from sympy import isprime

from adsrepo.sets.constructions.family import Family, Recipes, require, sized
from adsrepo.sets.shape import Ints, Shape
from adsrepo.sets.subset import Subset


def _quarters(rows: int, columns: int, cosets: Ints) -> NDArray[np.bool_]:
    """Four cosets of Z_m x Z_m, for m a power of 3, each holding a set of m(m - 1)/2 slots.

    Each set is a union of lines whose slopes agree modulo 3, and every character but the trivial one
    vanishes on all but one of the four. For m = 3 they are the four lines through 0.
    """
    (x, y), m = np.indices((rows, columns)), _odd_part(columns)
    across, along = np.choose(cosets, [x, y, x + y, x + 2 * y]), np.where(cosets == 0, y, x)
    inverses = np.array([pow(3 * step + 1, -1, m) for step in range(m)])
    return np.asarray(across * inverses[along % m] % m < m // 2)


def _turyn(rows: int, columns: int, cosets: Ints) -> Ints:
    """A perfect array of ±1: those four sets, with the first negated."""
    return np.where(_quarters(rows, columns, cosets) == (cosets == 0), 1, -1)


def _odd_part(number: int) -> int:
    return number // (number & -number)


def _weave(even: Ints, odd: Ints) -> Ints:
    """Rows taken in turn from two arrays."""
    return np.stack([even, odd], axis=1).reshape(-1, even.shape[1])


def _square(side: int) -> tuple[Ints, Ints]:
    """A perfect array, and one that is perfect when it changes sign on wrapping down its rows.

    Weaving a periodic array with an antiperiodic one doubles both sides: every character of the
    larger group vanishes on one of the two and sees a flat spectrum in the other.
    """
    if side == 1:
        return np.ones((1, 1), np.int64), np.ones((1, 1), np.int64)
    if side % 4 == 2 and side > 2:
        x, y = np.indices((side, side))
        lines = _turyn(side, side, x % 2 * 2 + y % 2)
        return lines, lines * (1 - x % 4 // 2 * 2)
    perfect, twisted = _square(side // 2)
    x, y = np.indices((side // 2, side))
    both_signs = np.vstack([twisted, -twisted])
    sheared = both_signs[(x + y) % side, y % (side // 2)]
    return _weave(np.tile(perfect.T, 2), both_signs.T).T, _weave(np.tile(twisted, 2), sheared)


def _fits(p: int, q: int) -> bool:
    short, long = sorted((p, q))
    return 3**13 % _odd_part(short) == 0 and long in (short, 4 * short) and p * q % 4 == 0


def menon(p: int, q: int) -> Subset:
    shape = sized(p, q)
    require(_fits(p, q), "the sides must be s x s or s x 4s, with s of the form 2^a*3^b")
    short = min(p, q)
    if p == q:
        signs = _square(p)[0]
    elif short % 2 and short > 1:
        signs = _turyn(4 * short, short, np.indices((4 * short, short))[0] % 4)
    else:
        perfect, twisted = _square(short)
        signs = _weave(np.vstack([perfect, perfect]), np.vstack([twisted, -twisted]))
    return Subset(shape.group, signs * signs.sum() < 0).folded(shape)


def _recognise_menon(shape: Shape) -> Recipes:
    if _fits(shape.p, shape.q):
        yield (shape.n - math.isqrt(shape.n)) // 2, (shape.q, shape.p)


def mcfarland(p: int) -> Subset:
    """Each of the p + 1 lines of Z_p x Z_p in a coset of its own, with one coset left empty."""
    shape = sized(p, p * (p + 2))
    require(p > 2 and isprime(p), "P must be an odd prime")
    x, y = np.indices(shape.sides)
    coset = y % (p + 2)
    return Subset(shape, np.where(coset < p, (y - coset * x) % p == 0, (coset == p) & (x == 0)))


def _recognise_mcfarland(shape: Shape) -> Recipes:
    if (p := shape.q) > 2 and shape.p == p * (p + 2) and isprime(p):
        yield p * (p + 1), (p,)


def davis(p: int) -> Subset:
    """McFarland's set with no empty coset."""
    shape = sized(p, p * (p + 1))
    require(isprime(p), "P must be a prime")
    x, y = np.indices(shape.sides)
    coset = y % (p + 1)
    return Subset(shape, np.where(coset < p, (y - coset * x) % p == 0, x == 0))


def _recognise_davis(shape: Shape) -> Recipes:
    if shape.p == (p := shape.q) * (p + 1) and isprime(p):
        yield p * (p + 1), (p,)


def davis_ternary(p: int, q: int) -> Subset:
    """The Menon set's four quarters, with none negated."""
    shape, group = sized(p, q), sized(p, q).group
    require(_recognise_davis_ternary(group), "the sides must be 2m x 2m or m x 4m, with m a power of 3")
    x, y = np.indices(group.sides)
    cosets = x % 2 * 2 + y % 2 if group.p == group.q else x % 4
    return Subset(group, _quarters(group.p, group.q, cosets)).folded(shape)


def _recognise_davis_ternary(shape: Shape) -> Recipes:
    m = _odd_part(shape.q)
    fits = m > 1 and _fits(shape.p, shape.q) and shape.n == 4 * m * m
    return [(2 * m * (m - 1), (shape.q, shape.p))] * fits


MENON = Family(
    "menon",
    "P Q",
    (6, 24),
    "a Menon-Hadamard difference set on s x s or s x 4s, for s = 2^a*3^b",
    "Menon 1962; Turyn 1965; Jedwab and Mitchell 1988",
    _recognise_menon,
    menon,
    condition="the sides are s and s, or s and 4s, with no prime above 3 and an even N",
    unconfirmed="the year of Jedwab and Mitchell's paper, and the source for powers of 3 above the first",
)
MCFARLAND = Family(
    "mcfarland",
    "P",
    (5,),
    "a difference set of p(p + 1) elements on p x p(p + 2)",
    "McFarland 1973",
    _recognise_mcfarland,
    mcfarland,
    condition="P is an odd prime",
)


DAVIS = Family(
    "davis",
    "P",
    (13,),
    "p(p + 1) elements on p x p(p + 1): each line of Z_p x Z_p in a coset of its own",
    "Davis 1992",
    _recognise_davis,
    davis,
    condition="P is a prime",
    unconfirmed="that the paper has this family",
)
DAVIS_TERNARY = Family(
    "davis-ternary",
    "P Q",
    (18, 18),
    "2m(m - 1) elements on 2m x 2m or m x 4m, for m a power of 3",
    "Davis 1992",
    _recognise_davis_ternary,
    davis_ternary,
    condition="the sides are 2m and 2m, or m and 4m, with m a power of 3",
    unconfirmed="that the paper has this family",
)
