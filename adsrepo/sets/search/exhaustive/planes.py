"""Exhaustive search for the cyclic difference sets with Λ = 1 and an order that is a power of a prime.

A shift of such a set is a union of its multipliers' orbits, and no difference repeats; so each orbit that is
added strikes most of the others off the list. For symmetry, each orbit has a place on a circle: its logarithm
modulo the largest prime of N, up to the multipliers. Units turn that circle, and of any T points on a circle,
one has the i-th after it within i/T of a turn, for every i (the cycle lemma of Dvoretzky and Motzkin, 1947).
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from sympy import factorint, primefactors, primitive_root

from adsrepo.runtime.jit import kernel
from adsrepo.sets import multiplier_theorems as theorems
from adsrepo.sets.cell import Cell
from adsrepo.sets.search.exhaustive import words
from adsrepo.sets.search.exhaustive.method import Method, OutOfReach, Slices
from adsrepo.sets.search.exhaustive.orbits import Orbits
from adsrepo.sets.shape import Ints, Shape
from adsrepo.sets.subset import Subset

_MOST_ORBITS = 1000
"""Those of order 53, which would take some weeks of one core."""
_SLICE, _SPLIT_AT = 1_000_000, 3
"""Orbits that one call looks at; and the orbits with a place after which the parts go their own ways."""


class Tables(NamedTuple):
    """The orbits come by their places; a *class* is an orbit of differences together with its negative."""

    sizes: Ints
    between: NDArray
    """The classes of each pair of orbits, or of one alone, ended by 0; or -1 if a difference repeats."""
    may_lead: NDArray
    """Whether it is the first of its images under the symmetries that keep every place."""
    places: Ints
    """-1 for the multiples of the prime, which have none, and so come first."""
    length: int
    """Of the circle."""
    step: int
    """It divides the size of each orbit that has a place."""


def _places(orbits: Orbits, prime: int) -> tuple[Ints, int]:
    """And the length of the circle."""
    length, root = (prime - 1) // len(np.unique(orbits.group % prime)), primitive_root(prime)
    places = np.full(prime, -1)
    places[[pow(root, power, prime) for power in range(prime - 1)]] = np.arange(prime - 1) % length
    return places[orbits.firsts % prime], length


@kernel
def _fill_between(members: NDArray, classes: NDArray, class_sizes: NDArray, between: NDArray) -> None:
    """`members` has a row for each orbit, padded with -1."""
    n, counts = len(classes), np.zeros(len(class_sizes), np.int64)
    for a in range(len(members)):
        for b in range(len(members)):
            found, out = 0, between[a, b]
            for x in members[a]:
                for y in members[b]:
                    if min(x, y) >= 0 and x != y:
                        own = classes[(x - y) % n]
                        out[found], found = own, found + (counts[own] == 0)
                        counts[own] += 1 if a == b else 2
            out[found], repeats = 0, False
            for own in out[:found]:
                repeats, counts[own] = repeats or counts[own] > class_sizes[own], 0
            out[0] = -1 if repeats else out[0]


@lru_cache(maxsize=2)
def _tables(n: int, group: tuple[int, ...]) -> tuple[Tables, NDArray]:
    """And the members of each orbit."""
    orbits, prime = Orbits((n, 1), np.array(group)), primefactors(n)[-1]
    if len(orbits.sizes) > _MOST_ORBITS:
        raise OutOfReach(f"The multipliers of Z_{n} leave too many orbits for an exhaustive search")
    places, length = _places(orbits, prime)
    leaders = orbits.symmetries[(places[orbits.symmetries] == places).all(axis=1)].min(axis=0)
    order = np.lexsort((leaders, places))
    members = np.full((len(order), len(group)), -1)
    for row, own in zip(members, order, strict=True):
        row[: orbits.sizes[own]] = np.flatnonzero(orbits.numbers == own)
    signed = Orbits((n, 1), theorems.generated([*group, -1], n))
    between = np.zeros((len(order), len(order), len(group) + 1), np.int16)
    _fill_between(members, signed.numbers, signed.sizes, between)
    step = int(np.gcd.reduce(orbits.sizes[places >= 0]))
    return Tables(orbits.sizes[order], between, leaders[order] == order, places[order], length, step), members


@kernel
def _advance(
    tables: Tables, frames: NDArray, lists: NDArray, masks: NDArray, depth: int, part: int, parts: int
) -> int:
    """It gives the depth to go on from, which is -1 at the end. A union is complete if no element is left.

    A frame holds the next index in its list, the list's length, the elements left, the orbits so far that
    have a place, and the fewest of those that there will be. Each orbit of a list has a mask of the classes
    that it would add, and the last mask of a depth has those that are used.
    """
    sizes, between, may_lead, places, length, step = tables
    work, largest, one = 0, sizes.max(), np.uint64(1)
    while work < _SLICE:
        at, count, left, placed, fewest = frames[depth]
        orbit, fewest = lists[depth, at], fewest if placed else -(-left // largest)
        is_late = places[orbit] >= 0 and (left % step > 0 or places[orbit] * fewest > placed * length)
        if not left or (count - at) * largest < left or is_late:
            depth -= 1
            if depth < 0:
                return -1
            continue
        frames[depth, 0], left, kept, work = at + 1, left - sizes[orbit], 0, work + count - at
        is_split = places[orbit] >= 0 and placed == _SPLIT_AT
        if is_split and (at + 37 * frames[depth - 1, 0]) % parts != part:
            continue
        if left < 0 or not (placed or places[orbit] < 0 or may_lead[orbit]):
            continue
        old, new, row = masks[depth], masks[depth + 1], between[orbit]
        for word in range(old.shape[1]):
            new[-1, word] = old[-1, word] | old[at, word]
        for i in range(at + 1, count):
            if (kept + count - i) * largest < left:
                break
            other, clash = lists[depth, i], np.uint64(0)
            for word in range(old.shape[1]):
                new[kept, word], clash = old[i, word], clash | old[i, word] & old[at, word]
            fits, j = not clash and row[other, 0] > 0, 0
            while fits and row[other, j]:
                word, bit = row[other, j] >> 6, one << np.uint64(row[other, j] & 63)
                fits, j = not (new[kept, word] | new[-1, word]) & bit, j + 1
                new[kept, word] |= bit
            lists[depth + 1, kept], kept = other, kept + fits
        depth += 1
        frames[depth, 0], frames[depth, 1], frames[depth, 2] = 0, kept, left
        frames[depth, 3], frames[depth, 4] = placed + (places[orbit] >= 0), fewest
        if not left:
            break
    return depth


def unions(n: int, group: Ints, k: int, part: int, parts: int) -> Slices:
    """Of K elements with no difference twice: one of each class at least, under units and fixed shifts."""
    tables, members = _tables(n, tuple(group.tolist()))
    count, width = len(members), int(tables.between.max()) // 64 + 1
    frames, lists = np.zeros((k + 1, 5), np.int64), np.zeros((k + 1, count + 1), np.int64)
    masks, usable = (
        np.zeros((k + 1, count + 1, width), np.uint64),
        np.flatnonzero(tables.between[:, :, 0].diagonal() >= 0),
    )
    for mask, orbit in zip(masks[0], usable, strict=False):
        for own in np.trim_zeros(tables.between[orbit, orbit]).tolist():
            mask[own >> 6] |= np.uint64(1 << (own & 63))
    frames[0, 1:3], lists[0, : len(usable)], depth = (len(usable), k), usable, 0
    while (depth := _advance(tables, frames, lists, masks, depth, part, parts)) >= 0:
        chosen = members[lists[np.arange(depth), frames[:depth, 0] - 1]]
        yield None if frames[depth, 2] else Subset.of(Shape(n), chosen[chosen >= 0])


def search(cell: Cell, part: int, parts: int) -> Slices:
    yield from unions(cell.n, theorems.fixing(cell, (cell.n, 1)), cell.k, part, parts)


def seconds(cell: Cell) -> float:
    """A fit to timings. The order p^e has 3e multipliers, so a set has about K/3e orbits."""
    is_planar = cell.shape.is_line and cell.is_difference_set and cell.lambda_ == 1 and cell.n > words.BITS
    if not is_planar or len(powers := list(factorint(cell.k - 1).values())) > 1:
        return math.inf
    return math.exp(min(200, 1.73 * (cell.k // (3 * powers[0])) - 17.3))


METHOD = Method("planes", search, seconds)
