"""Sets on a product of two fields, made from their quadratic characters."""

import math

import numpy as np

from adsrepo.sets.constructions.family import Family, Recipes, require, sized
from adsrepo.sets.constructions.fields import additive_shape, planar_field
from adsrepo.sets.shape import Shape
from adsrepo.sets.subset import Subset


def _product_group(first: Shape, second: Shape) -> Shape:
    """The product of two groups of coprime orders."""
    return Shape(first.p * second.p, first.q * second.q)


def _character_product(q: int, gap: int) -> Subset:
    """The (x, y) in GF(q) x GF(q + gap) with χ(x)χ(y) = 1, or with y = 0."""
    require(q % 2, "Q must be odd")
    sized(q * (q + gap))
    (small, small_shape), (large, large_shape) = planar_field(q), planar_field(q + gap)
    shape = _product_group(small_shape, large_shape)
    row, column = np.divmod(np.arange(shape.n), shape.q)
    x, y = small_shape.index(row, column), large_shape.index(row, column)
    return Subset(shape, (small.quadratic_character[x] * large.quadratic_character[y] == 1) | (y == 0))


def _recognise_pair(shape: Shape, gap: int) -> Recipes:
    q = math.isqrt(shape.n + gap**2 // 4) - gap // 2
    if q % 2 and q * (q + gap) == shape.n:
        small, large = additive_shape(q), additive_shape(q + gap)
        if small and large and _product_group(small, large) == shape:
            yield (q - 1) * (q + gap - 1) // 2 + q, (q,)


def squares_product(p: int) -> Subset:
    shape = sized(p, p)
    field, line = planar_field(p)
    require(line.is_line and p > 2, "P must be an odd prime")
    return Subset(shape, np.outer(field.quadratic_character, field.quadratic_character) == 1)


def _recognise_squares(shape: Shape) -> Recipes:
    if shape.p > 2 and additive_shape(shape.n) == shape and not shape.is_line:
        yield (shape.p - 1) ** 2 // 2, (shape.p,)


TWIN = Family(
    "twin-prime",
    "Q",
    (11,),
    "a Hadamard difference set from the prime powers q and q + 2",
    "Stanton and Sprott 1958",
    lambda shape: _recognise_pair(shape, 2),
    lambda q: _character_product(q, 2),
    condition="Q and Q + 2 are each an odd prime or the square of one",
)
COUSIN = Family(
    "cousin-prime",
    "Q",
    (13,),
    "the same product for the prime powers q and q + 4",
    "Ding 1998",
    lambda shape: _recognise_pair(shape, 4),
    lambda q: _character_product(q, 4),
    condition="Q and Q + 4 are each an odd prime or the square of one",
    unconfirmed="the paper",
)
SQUARES = Family(
    "squares-product",
    "P",
    (13,),
    "squares x squares with non-squares x non-squares, on p x p",
    "Zhang, Lei and Zhang 2006",
    _recognise_squares,
    squares_product,
    condition="P is an odd prime",
    unconfirmed="the paper",
)
