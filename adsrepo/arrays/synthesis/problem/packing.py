"""Packing elements so that no two clash: a greedy rule, a penalty's gradient, and some dense orders."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from adsrepo.runtime.jit import kernel
from adsrepo.sets.shape import Ints

_MAX_INDEX = 400
"""The most slots per element of a sublattice. In a sparser layout, rows pack nearly as well."""


@kernel
def turn_on_greedily(order: NDArray, count: int, rivals: NDArray, rivals_from: NDArray, on: NDArray) -> None:
    """Take the units in `order`, and turn on each that has no rival on, until `count` are on.

    Unit i's rivals are `rivals[rivals_from[i] : rivals_from[i + 1]]`. `on` has a flag for each unit, all
    false at first, and receives the result.
    """
    for unit in order:
        if count <= 0:
            break
        is_free = True
        for index in range(rivals_from[unit], rivals_from[unit + 1]):
            is_free &= not on[rivals[index]]
        if is_free:
            on[unit] = True
            count -= 1


@kernel
def add_crowding_gradient(fill: NDArray, clashes: NDArray, weight: float, gradient: NDArray) -> None:
    """Add to `gradient` that of a penalty: `weight` times the sum of the products of each pair's fills.

    `fill` says how full each unit is, from 0 to 1, and each row of `clashes` is a pair of units.
    """
    for pair in range(len(clashes)):
        first, second = clashes[pair, 0], clashes[pair, 1]
        gradient[first] += np.float32(weight) * fill[second]
        gradient[second] += np.float32(weight) * fill[first]


def _densest_sublattice(dx: Ints, dy: Ints) -> tuple[int, int, int] | None:
    """Return the densest sublattice that holds none of the steps (dx, dy), if one is within _MAX_INDEX.

    The result (a, b, shear) stands for the basis (a, 0) and (shear, b). That is the Hermite normal form, so
    each sublattice is tried once.
    """
    for index in range(2, _MAX_INDEX):
        for a in range(1, index + 1):
            if index % a:
                continue
            b = index // a
            shears = np.arange(a)[:, None]
            holds_step = (dy % b == 0) & ((dx - shears * (dy // b)) % a == 0)
            clear_shears = np.flatnonzero(~holds_step.any(axis=1))
            if len(clear_shears):
                return a, b, int(clear_shears[0])
    return None


def dense_keys(coordinates: Ints, clashes: Ints) -> Iterator[Ints]:
    """Yield keys for the slots at these coordinates, such that taking the highest first packs densely.

    The keys go by rows and by columns from either end, and last by the densest sublattice without a clash.
    """
    x, y = coordinates.T
    rank_by_rows = np.argsort(np.lexsort((x, y)))
    rank_by_columns = np.argsort(np.lexsort((y, x)))
    yield from (-rank_by_rows, -rank_by_columns, rank_by_rows, rank_by_columns)
    clashing_steps = np.unique(coordinates[clashes[:, 0]] - coordinates[clashes[:, 1]], axis=0)
    sublattice = _densest_sublattice(*clashing_steps.T)
    if sublattice:
        a, b, shear = sublattice
        cosets = y % b * a + (x - shear * (y // b)) % a
        in_largest_coset = cosets == np.bincount(cosets).argmax()
        yield np.where(in_largest_coset, len(x), 0) - rank_by_rows
