"""Almost difference sets of length 2p: two unions of quartic classes on Z_2 x Z_p."""

import itertools
import math

import numpy as np
from sympy import isprime

from adsrepo.sets.constructions.family import Family, Recipes, require, sized
from adsrepo.sets.constructions.fields import field
from adsrepo.sets.shape import Shape
from adsrepo.sets.subset import Subset


def _is_suitable(p: int) -> bool:
    """p = s² + 4t² is 5 modulo 8, with s or t equal to 1."""
    return p % 8 == 5 and any(math.isqrt(x) ** 2 == x for x in (p - 4, p // 4)) and bool(isprime(p))


def ding_helleseth_martinsen(p: int, zero: int = 0) -> Subset:
    """Which three classes serve depends on the primitive root, so the six choices are tried."""
    shape = sized(2 * p)
    require(_is_suitable(p), "P must be a prime that is 5 modulo 8, and either s² + 4 or 4t² + 1")
    require(zero in (0, 1), "ZERO is 1 to include 0, or 0 to leave it out")
    slots = np.arange(shape.n)
    label = field(p).log[slots % p] % 4
    for even, odd in itertools.permutations((1, 2, 3), 2):
        mask = ((label == 0) | (label == np.where(slots % 2, odd, even))) & (slots % p != 0)
        mask[0] = zero
        if (subset := Subset(shape, mask)).is_exact:
            break
    return subset


def _recognise(shape: Shape) -> Recipes:
    if shape.is_line and shape.n % 2 == 0 and _is_suitable(p := shape.n // 2):
        yield from ((p - 1 + zero, (p, zero)) for zero in (0, 1))


DHM = Family(
    "dhm",
    "P [ZERO]",
    (53,),
    "two unions of quartic classes, of length 2p; ZERO = 1 adds 0",
    "Ding, Helleseth and Martinsen 2001",
    _recognise,
    ding_helleseth_martinsen,
    condition="P is a prime x² + 4y², 5 modulo 8, with x or y equal to ±1",
)
