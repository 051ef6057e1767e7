"""Sets on a product of two finite fields, made from their quadratic characters χ."""

import itertools
import math
from functools import partial

import numpy as np

from adsrepo.sets.constructions.family import Family, Recipe, Recipes, checked_shape, require
from adsrepo.sets.constructions.fields import (
    additive_shape,
    field_with_plane,
    field_with_shape,
    order_of_plane,
)
from adsrepo.sets.shape import Shape
from adsrepo.sets.subset import Subset


def _product_group(first: Shape, second: Shape) -> Shape:
    """Return the product of two groups whose orders are coprime."""
    return Shape(*map(math.prod, itertools.zip_longest(first.sides, second.sides, fillvalue=1)))


def character_product(q: int, *, gap: int) -> Subset:
    """Return the set of the (x, y) in GF(q) x GF(q + gap) with χ(x)χ(y) = 1 or with y = 0."""
    require(q % 2 == 1, "Q must be odd")
    checked_shape(q * (q + gap))
    small_field, small_shape = field_with_shape(q)
    large_field, large_shape = field_with_shape(q + gap)
    shape = _product_group(small_shape, large_shape)
    coordinates = shape.coordinates(np.arange(shape.n))
    x = small_shape.index(*coordinates)
    y = large_shape.index(*coordinates)
    characters_agree = small_field.quadratic_character[x] * large_field.quadratic_character[y] == 1
    return Subset(shape, characters_agree | (y == 0))


def _recognise_character_product(shape: Shape, *, gap: int) -> Recipes:
    q = math.isqrt(shape.n + gap**2 // 4) - gap // 2
    if q % 2 == 0 or q * (q + gap) != shape.n:
        return
    small_shape = additive_shape(q)
    large_shape = additive_shape(q + gap)
    if small_shape and large_shape and _product_group(small_shape, large_shape) == shape:
        yield Recipe((q - 1) * (q + gap - 1) // 2 + q, (q,))


def squares_product(q: int) -> Subset:
    """Return the set of the (x, y) in GF(q) x GF(q) with χ(x)χ(y) = 1."""
    field, shape = field_with_plane(q)
    return Subset(shape, np.outer(field.quadratic_character, field.quadratic_character) == 1)


def _recognise_squares(shape: Shape) -> Recipes:
    if q := order_of_plane(shape):
        yield Recipe((q - 1) ** 2 // 2, (q,))


TWIN = Family(
    name="twin-prime",
    arguments="Q",
    example=(11,),
    summary="a DS with N = q(q + 2) and K = (N - 1)/2",
    condition="Q and Q + 2 are odd prime powers",
    citation="Stanton and Sprott 1958",
    recognise=partial(_recognise_character_product, gap=2),
    build=partial(character_product, gap=2),
)
COUSIN = Family(
    name="cousin-prime",
    arguments="Q",
    example=(13,),
    summary="an ADS with N = q(q + 4) and K = (N - 3)/2",
    condition="Q and Q + 4 are odd prime powers",
    citation="Ding 1998",
    unconfirmed="the paper",
    recognise=partial(_recognise_character_product, gap=4),
    build=partial(character_product, gap=4),
)
SQUARES = Family(
    name="squares-product",
    arguments="Q",
    example=(13,),
    summary=(
        "an ADS with N = q² and K = (q - 1)²/2. It has the pairs of two squares, and of two non-squares, of "
        "GF(q)"
    ),
    condition="Q is an odd prime power",
    citation="Zhang, Lei and Zhang 2006",
    unconfirmed="the paper",
    recognise=_recognise_squares,
    build=squares_product,
)
