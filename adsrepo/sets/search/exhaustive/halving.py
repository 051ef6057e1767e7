"""Exhaustive search through the quotient by a shift z of order 2, for even N up to 64.

A set has none, one or both of each pair {x, x + z}. The number of whole pairs is a(z)/2, so it is
known. The single ones are chosen first, up to shifts and the automorphisms that keep z; then the
whole pairs; and only where that fits, which of each single pair is taken.
"""

import math
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from adsrepo.sets.automorphisms import automorphism_count, automorphisms, image
from adsrepo.sets.cell import Cell
from adsrepo.sets.search.exhaustive import words
from adsrepo.sets.search.exhaustive.method import Method, Slices
from adsrepo.sets.shape import Shape

_HEAD_BITS = 21
"""A slice lists the words that differ in so many leading bits."""
_SLICE = 500_000


@lru_cache(maxsize=8)
def _quotient_maps(shape: Shape) -> NDArray[np.uint64]:
    """What the automorphisms that keep z do to the pairs. The identity sorts first."""
    half = shape.n // 2
    images = image(shape, automorphisms(shape, automorphism_count(shape)), np.arange(half + 1))
    return np.unique(images[images[:, half] == half, :half] % half, axis=0).astype(np.uint64)


def _sizes(cell: Cell) -> tuple[int, int]:
    """The numbers of single pairs and of whole ones."""
    doubles = (cell.lambda_ + 1) // 2
    return cell.k - 2 * doubles, doubles


def search(cell: Cell, part: int, parts: int) -> Slices:
    shape, half, (size, doubles) = cell.shape, cell.n // 2, _sizes(cell)
    quotient, slots = Shape(shape.p // 2, shape.q), np.arange(1, half)
    shifts, (low, high) = slots[slots <= quotient.scale(slots, -1)], cell.window()
    tail_bits = min(half, max(half - _HEAD_BITS, parts.bit_length()))
    step = max(1, _SLICE // max(1, math.comb(half - size, doubles)))
    # The least word of a class is nearly always odd, so a part takes an odd tail with each even one.
    for tail in (tail for tail in range(2**tail_bits) if tail // 2 % parts == part):
        singles = words.least_of_classes(
            size, np.uint64(tail), tail_bits, _quotient_maps(shape), words.moves_of(quotient)
        )
        yield None
        for at in range(0, len(singles), step):
            some = singles[at : at + step]
            for word in words.exact_lifts(some, doubles, low, high, shifts, words.moves_of(shape)):
                yield words.subset_of(shape, word)
            yield None


def seconds(cell: Cell) -> float:
    if cell.n % 2 or cell.n > words.BITS:
        return math.inf
    half, (size, doubles) = cell.n // 2, _sizes(cell)
    lifts = math.comb(half - size, doubles) / (half * len(_quotient_maps(cell.shape)))
    return 1e-8 * math.comb(half, size) * (2 + 2 * lifts)


METHOD = Method("halving", search, seconds)
