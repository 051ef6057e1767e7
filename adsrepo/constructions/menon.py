"""Menon-Hadamard difference sets (perfect binary arrays) and McFarland's sets."""

import math

import numpy as np
from sympy import isprime

from adsrepo.constructions.family import Family, Recipes, require, sized
from adsrepo.sets.shape import Ints, Shape
from adsrepo.sets.subset import Subset


def _turyn(rows: int, columns: int, cosets: Ints) -> Ints:
    """A ±1 array whose four cosets of Z_3 x Z_3 each hold one of its four lines, the first negated."""
    x, y = np.indices((rows, columns))
    on_line = np.choose(cosets, [x, y, x + y, x + 2 * y]) % 3 == 0
    return np.where(on_line == (cosets == 0), 1, -1)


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
    if side == 6:
        x, y = np.indices((6, 6))
        lines = _turyn(6, 6, x % 2 * 2 + y % 2)
        return lines, lines * (1 - x % 4 // 2 * 2)
    perfect, twisted = _square(side // 2)
    x, y = np.indices((side // 2, side))
    both_signs = np.vstack([twisted, -twisted])
    sheared = both_signs[(x + y) % side, y % (side // 2)]
    return _weave(np.tile(perfect.T, 2), both_signs.T).T, _weave(np.tile(twisted, 2), sheared)


def _fits(p: int, q: int) -> bool:
    short, long = sorted((p, q))
    odd_part = short // math.gcd(short, 2**20)
    return odd_part in (1, 3) and long in (short, 4 * short) and p * q % 4 == 0


def menon(p: int, q: int) -> Subset:
    shape = sized(p, q)
    require(_fits(p, q), "the sides must be s x s or s x 4s, with s a power of 2 or three times one")
    short = min(p, q)
    if p == q:
        signs = _square(p)[0]
    elif short == 3:
        signs = _turyn(12, 3, np.indices((12, 3))[0] % 4)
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


MENON = Family(
    "menon", "P Q", (6, 24),
    "a Menon-Hadamard difference set on s x s or s x 4s, for s = 2^a or 3*2^a",
    "Menon 1962; Turyn 1965; Jedwab and Mitchell 1988",
    _recognise_menon, menon,
)  # fmt: skip
MCFARLAND = Family(
    "mcfarland", "P", (5,),
    "a difference set of p(p + 1) elements on p x p(p + 2)",
    "McFarland 1973",
    _recognise_mcfarland, mcfarland,
)  # fmt: skip
