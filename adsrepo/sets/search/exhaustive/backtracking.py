"""Exhaustive search that adds one element at a time. It is strongest on sparse sets.

A difference may occur only so often, so each element strikes candidates off the list. For symmetry,
the triples of the group are sorted into classes under shifts and automorphisms. Any set has an
equivalent that holds the first triple of its lowest class, and no triple of a lower one.
"""

import itertools
import math
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from adsrepo.runtime.jit import kernel
from adsrepo.sets.automorphisms import automorphisms, image
from adsrepo.sets.cell import Cell
from adsrepo.sets.search.exhaustive.method import Method, Slices, log_classes
from adsrepo.sets.shape import Shape
from adsrepo.sets.subset import Subset

_SLICE = 4_000_000


def search(cell: Cell, part: int, parts: int) -> Slices:
    shape, k, slots = cell.shape, cell.k, np.arange(cell.n)
    if k < 3:
        starts = (Subset.of(shape, [0, other][:k]) for other in range(1 + part, cell.n, parts))
        yield from (start for start in starts if start.is_exact)
        return
    low, high = cell.window()
    if (low > high).any() or low.sum() > k * k or high.sum() < k * k:
        return
    # A shift and its negative rise together, so they share a counter; one of order 2 rises by two.
    paired = shape.scale(slots, 2) == 0
    capacity = (np.where(paired, high // 2, high)).astype(np.int16)
    slack = (high - low).astype(np.int16)
    difference, counter, triple_class, roots = _tables(shape)
    spare = (k * k - int(low.sum())) // 2
    for rank, root in enumerate(roots):
        candidates = np.zeros((k + 1, cell.n), np.uint16)
        candidates[0] = [*root, *np.setdiff1d(slots, root)]
        frames = np.zeros((k + 1, 3), np.int64)
        frames[0] = 0, cell.n, spare
        chosen, room, depth = np.zeros(k, np.uint16), capacity.copy(), 0
        while depth >= 0:
            depth = _descend(
                counter,
                difference,
                triple_class,
                rank,
                slack,
                room,
                chosen,
                candidates,
                frames,
                depth,
                part,
                parts,
            )
            if depth == k:
                yield Subset.of(shape, chosen)
            elif depth >= 0 or rank % 16 == 0:
                yield None


@lru_cache(maxsize=4)
def _tables(shape: Shape) -> tuple[NDArray, NDArray, NDArray, list[tuple[int, int, int]]]:
    slots, triple_class = np.arange(shape.n), np.full((shape.n, shape.n), -1, np.int32)
    difference = shape.add(slots[None, :], slots[:, None], -1).astype(np.uint16)
    return (
        difference,
        np.minimum(difference, difference.T),
        triple_class,
        _classify_triples(shape, triple_class),
    )


def _classify_triples(shape: Shape, table: NDArray) -> list[tuple[int, int, int]]:
    """Fill in the class of each {0, x, y}, and return a triple of each class.

    Any automorphisms will do: with fewer, the classes are finer and the search only takes longer.
    """
    maps = automorphisms(shape, 4096)
    roots: list[tuple[int, int, int]] = []
    generating = np.gcd(np.arange(shape.n) // shape.q, shape.p)
    # Differences that generate the most come first: nearly every set has one, so later roots die early.
    for x in 1 + np.argsort(generating[1:], kind="stable"):
        for y in np.flatnonzero(table[x] < 0)[::-1]:
            if y not in (0, x) and table[x, y] < 0:
                points = image(shape, maps, np.array([0, x, y])).T
                for origin, first, second in itertools.permutations(points):
                    index = shape.add(first, origin, -1), shape.add(second, origin, -1)
                    table[index] = np.where(table[index] < 0, len(roots), table[index])
                roots.append((0, int(x), int(y)))
    return roots


@kernel
def _descend(
    counter: NDArray,
    difference: NDArray,
    triple_class: NDArray,
    rank: int,
    slack: NDArray,
    room: NDArray,
    chosen: NDArray,
    candidates: NDArray,
    frames: NDArray,
    depth: int,
    part: int,
    parts: int,
) -> int:
    """Go on for one slice. Returns the depth reached: K with a set in `chosen`, or -1 at the end.

    A frame holds the next candidate, the number of candidates, and how many more counters may go
    above Λ. Once K elements leave that number at 0 or more, no counter can be below Λ either.
    The choices of a fifth element are dealt out among the parts.
    """
    k, work = len(chosen), 0
    while work < _SLICE or depth == k:
        at, count, spare = frames[depth, 0], frames[depth, 1], frames[depth, 2]
        if count - at < max(1, k - depth) or (depth < 3 and at > 0):
            depth -= 1
            if depth < 0:
                return -1
            for x in range(depth):
                room[counter[chosen[depth], chosen[x]]] += 1
            continue
        y = chosen[depth] = candidates[depth, at]
        frames[depth, 0] += 1
        if depth == min(4, k - 1) and (at + 37 * frames[depth - 1, 0] + 11 * rank) % parts != part:
            continue
        fits = True
        for x in range(depth):
            c = counter[y, chosen[x]]
            room[c] -= 1
            spare -= room[c] < slack[c]
            fits &= room[c] >= 0
        depth += 1
        if fits and spare >= 0 and depth == k:
            frames[k, 0] = frames[k, 1] = 0
            return k
        kept, needed = 0, k - depth
        for i in range(at + 1, count if fits and spare >= 0 else 0):
            if kept + count - i < needed:
                break
            z, left = candidates[depth - 1, i], spare
            for x in range(depth - 1, -1, -1):
                c = counter[chosen[x], z]
                left -= room[c] <= slack[c]
                if room[c] == 0:
                    left = -1
                    break
            for x in range(depth - 1 if rank > 0 and left >= 0 else 0):
                if triple_class[difference[y, chosen[x]], difference[y, z]] < rank:
                    left = -1
                    break
            if left >= 0:
                candidates[depth, kept] = z
                kept += 1
            elif i <= 3 - depth:  # the root triple itself does not fit
                break
        frames[depth, 0], frames[depth, 1], frames[depth, 2] = 0, kept, spare
        work += (count - at + 4) * (depth + 2)
    return depth


def seconds(cell: Cell) -> float:
    """A fit to timings: the denser the set, the later a difference runs out."""
    growth = 0.71 + 0.07 * min(cell.lambda_, 4) if cell.lambda_ else 0.58
    return math.exp(min(200, growth * log_classes(cell) - 15))


METHOD = Method("backtracking", search, seconds)
