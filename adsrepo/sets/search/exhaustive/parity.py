"""Exhaustive search by the parity of the autocorrelation, for odd N up to 63. It needs no subgroup.

A set D is a word of the group algebra over GF(2), where D·D̄ is its autocorrelation modulo 2. That
says which shifts have Λ and which Λ + 1, so an exact set has one of few patterns. Squaring only
permutes the slots, so a pattern has a symmetric square root r, and the words with that pattern are
r·u for the units with u·ū = 1: about 2^(N/2) words, and not 2^N. Patterns are taken up to
automorphisms, and units up to shifts and the bar.

Where r vanishes in a pair of fields, D may still be non-zero in one of the two. Such a root is also
tried with the identity of either added.
"""

import math
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from adsrepo.sets.automorphisms import automorphism_count, automorphisms, image
from adsrepo.sets.cell import Cell
from adsrepo.sets.search.exhaustive import words
from adsrepo.sets.search.exhaustive.algebra import Algebra, blocks_of
from adsrepo.sets.search.exhaustive.method import Method, Slices
from adsrepo.sets.shape import Ints, Shape

_MOST_PATTERNS = 5_000_000
"""They are listed before the first slice, and that should not take a second."""
_SLICE = 10_000_000
_ROOTS_AT_ONCE = 2**15
_ROOTS_FOR_A_UNIT = 300
"""Making a unit costs as much as trying it with so many roots."""


def _leaders(shape: Shape) -> Ints:
    """One of each pair of opposite shifts."""
    slots = np.arange(shape.n)
    return slots[slots < shape.scale(slots, -1)]


def _odd_pairs(cell: Cell) -> int:
    return (cell.t if cell.lambda_ % 2 else cell.n - 1 - cell.t) // 2


def _patterns(cell: Cell) -> NDArray[np.uint64]:
    """Which pairs of shifts have an odd autocorrelation: one choice from each class."""
    shape, leaders = cell.shape, _leaders(cell.shape)
    images = image(shape, automorphisms(shape, automorphism_count(shape)), leaders)
    # The identity sorts first.
    maps = np.unique(np.searchsorted(leaders, np.minimum(images, shape.scale(images, -1))), axis=0)
    no_shift = words.moves_of(Shape(len(leaders)))[:1]
    return words.least_of_classes(_odd_pairs(cell), np.uint64(0), 0, maps.astype(np.uint64), no_shift)


@lru_cache(maxsize=4)
def _roots(cell: Cell) -> tuple[NDArray[np.uint64], NDArray[np.uint64]]:
    """A basis, and for each root the flags of the basis words that it sums."""
    algebra = Algebra(cell.shape)
    symmetric = [1 << int(slot) | algebra.bar(1 << int(slot)) for slot in _leaders(cell.shape)] + [1]
    basis, roots = list(symmetric), _patterns(cell) | np.uint64(cell.k % 2 << len(symmetric) - 1)
    for block in blocks_of(cell.shape):
        if block.halves:
            inside = np.zeros_like(roots)
            for flag, word in enumerate(symmetric):
                inside ^= (roots >> flag & 1) * np.uint64(algebra.times(word, block.halves[0]))
            vanishing = roots[inside == 0]
            roots = np.concatenate([roots, vanishing | 1 << len(basis), vanishing | 2 << len(basis)])
            basis += block.halves
    return np.array(basis, np.uint64), np.sort(roots)


def _units(shape: Shape) -> tuple[NDArray[np.uint64], Ints]:
    """Generators, and how many powers of each are needed; the longest range first.

    A shift brings the first block's exponent below order/shifts. The bar negates every exponent, so it
    halves that range, or, if the exponent is 0 already, the next block's.
    """
    blocks = blocks_of(shape)
    ranges = np.array([block.order for block in blocks])
    ranges[0] //= blocks[0].shifts
    halved = int(ranges[0] == 1 and len(blocks) > 1)
    ranges[halved] = ranges[halved] // 2 + 1
    order = np.argsort(-ranges, kind="stable")
    return np.array([block.generator for block in blocks], np.uint64)[order], ranges[order]


def search(cell: Cell, part: int, parts: int) -> Slices:
    shape, moves = cell.shape, words.moves_of(cell.shape)
    (basis, roots), (generators, ranges), shifts = _roots(cell), _units(shape), _leaders(shape)
    first, last = (int(ranges.prod()) * end // parts for end in (part, part + 1))
    step = 256 * max(1, _SLICE // (len(roots) + _ROOTS_FOR_A_UNIT) // 256)
    for start in range(first, last, step):
        units = words.products_of_powers(generators, ranges, start, min(last, start + step), moves)
        for at in range(0, len(roots), _ROOTS_AT_ONCE):
            some = roots[at : at + _ROOTS_AT_ONCE]
            for word in words.exact_products(units, basis, some, cell.k, cell.lambda_, shifts, moves):
                yield words.subset_of(shape, word)
            yield None


def seconds(cell: Cell) -> float:
    if cell.n % 2 == 0 or cell.n > words.BITS:
        return math.inf
    patterns = math.comb(cell.n // 2, _odd_pairs(cell))
    if patterns > _MOST_PATTERNS:
        return math.inf
    roots, units = 2 * patterns // automorphism_count(cell.shape) + 1, 2 ** (cell.n // 2) / cell.shape.p / 2
    units *= 1 if cell.shape.q % 3 else 10  # four of its fields are GF(4), whose one bit has three units
    of_right_size = 2 * math.comb(cell.n, cell.k) / 2**cell.n
    return float(3e-8 * patterns + units * (roots + _ROOTS_FOR_A_UNIT) * (6e-10 + 1e-8 * of_right_size))


METHOD = Method("parity", search, seconds)
