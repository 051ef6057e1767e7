"""The classes of exact sets that one part of an exhaustive search meets."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from adsrepo.runtime.jit import kernel
from adsrepo.runtime.running import Budget
from adsrepo.sets.automorphisms import automorphism_count, automorphisms
from adsrepo.sets.cell import Cell
from adsrepo.sets.search.exhaustive.method import OutOfReach
from adsrepo.sets.search.exhaustive.plan import Ledger
from adsrepo.sets.shape import Ints, Shape
from adsrepo.sets.subset import Subset


@kernel
def _greatest_image(tiled: NDArray, maps: NDArray, best: NDArray) -> None:
    """Raise `best` to each image of the set that comes later in dictionary order.

    The set is laid out twice each way, so that adding a shift needs no remainder.
    """
    p, q, flat = tiled.shape[0] // 2, tiled.shape[1] // 2, tiled.ravel()
    origins = [x * 2 * q + y for x in range(p) for y in range(q) if tiled[x, y]]
    places = np.zeros(p * q, np.int64)
    for a, b, c, d in maps:
        for x in range(p):
            for y in range(q):
                places[x * q + y] = (a * x + b * y) % p * 2 * q + (c * x + d * y) % q
        for origin in origins:
            at = 0
            while at < p * q and flat[origin + places[at]] == best[at]:
                at += 1
            for later in range(at, p * q if at < p * q and not best[at] else 0):
                best[later] = flat[origin + places[later]]


@lru_cache(maxsize=2)
def _every_map(shape: Shape) -> Ints:
    return automorphisms(shape, automorphism_count(shape))


def canonical(subset: Subset) -> bytes:
    """The bits of the one set that stands for its whole class."""
    shape, best = subset.shape, np.zeros(subset.shape.n, bool)
    for mask in (subset.mask, ~subset.mask)[: 1 + (2 * subset.k == shape.n)]:
        _greatest_image(np.tile(mask.reshape(shape.p, shape.q), (2, 2)), _every_map(shape), best)
    return np.packbits(best).tobytes()


@dataclass(frozen=True)
class Report:
    found: frozenset[bytes]
    ended: bool
    obstacle: str | None = None
    """Why more time would not end it."""


def make(attempt: tuple[Cell, str], seconds: float, is_stopped: Callable[[], bool] = bool) -> Report:
    (cell, part), budget, found = attempt, Budget(seconds), set[bytes]()
    try:
        for met in Ledger(cell).searches[part]():
            if met:
                found.add(canonical(met))
            if budget.out_of_time or is_stopped():
                return Report(frozenset(found), ended=False)
    except OutOfReach as error:
        return Report(frozenset(found), ended=False, obstacle=str(error))
    return Report(frozenset(found), ended=True)
