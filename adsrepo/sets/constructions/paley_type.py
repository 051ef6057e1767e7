"""Sets with Paley's parameters on m x m, for m a power of an odd prime that is no prime itself."""

import numpy as np

from adsrepo.sets.constructions.family import Family, Recipes, require, sized
from adsrepo.sets.constructions.fields import prime_power
from adsrepo.sets.shape import Shape
from adsrepo.sets.subset import Subset


def paley_type(m: int) -> Subset:
    """The generators of half the cyclic subgroups of each order.

    One of order p^j lies in p of the next order. Of those, (p + 1)/2 are taken if it was taken, and
    (p - 1)/2 if not. The digits of the slope in base p say which they are.
    """
    shape = sized(m, m)
    require(m % 2 and prime_power(m), "M must be a power of an odd prime")
    p, exponent = prime_power(m) or (m, 1)
    x, y = np.indices(shape.sides)
    common = np.gcd(np.gcd(x, y), m)
    x, y, order = x // common, y // common, m // common
    steep = x % p == 0
    inverses = np.array([pow(unit, -1, m) if unit % p else 0 for unit in range(m)])
    slope = np.where(steep, x * inverses[y], y * inverses[x]) % m
    taken = ~steep & (slope % p <= p // 2)
    for place in p ** np.arange(1, exponent):
        taken = np.where(place < order, slope // place % p < p // 2 + taken, taken)
    return Subset(shape, taken & (order > 1))


def _recognise(shape: Shape) -> Recipes:
    if shape.p == shape.q and shape.p % 2 and (power := prime_power(shape.p)) and power[1] > 1:
        yield shape.n // 2, (shape.p,)


PALEY_TYPE = Family(
    "paley-type",
    "M",
    (27,),
    "Paley's parameters on m x m, for m a power of an odd prime",
    "Davis 1994; Leung and Ma 1995",
    _recognise,
    paley_type,
    condition="M is a power of an odd prime",
    unconfirmed="both papers",
)
