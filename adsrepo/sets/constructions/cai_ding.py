"""Cai and Ding's almost difference sets, on a line of 2^m - 1 slots for even m."""

import numpy as np

from adsrepo.sets.constructions.family import Family, Recipes, require, sized
from adsrepo.sets.constructions.fields import field
from adsrepo.sets.shape import Shape
from adsrepo.sets.subset import Subset


def cai_ding(m: int) -> Subset:
    """The i for which α^i has trace 0 in GF(2), but not in GF(2^(m/2))."""
    require(m % 2 == 0 and 4 <= m <= 20, "M must be even, and from 4 to 20")
    shape, space = sized(2**m - 1), field(2, m)
    absolute, relative = (space.powers(shape.n, through=space.trace(size)) for size in (2, 2 ** (m // 2)))
    return Subset(shape, np.logical_and(absolute == 0, relative != 0))


def _recognise(shape: Shape) -> Recipes:
    m = shape.n.bit_length()
    if shape.is_line and shape.n == 2**m - 1 and m % 2 == 0 and m >= 4:
        yield 2 ** (m - 1) - 2 ** (m // 2), (m,)


CAI_DING = Family(
    "cai-ding",
    "M",
    (8,),
    "length 2^m - 1 for even m: a Singer set less the zeros of the trace to GF(2^(m/2))",
    "Cai and Ding 2009",
    _recognise,
    cai_ding,
    condition="M is even, and at least 4",
    unconfirmed="that the paper has this family",
)
