"""Turning units on in some order, so that no two clash."""

import itertools
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from adsrepo.runtime.jit import kernel
from adsrepo.sets.shape import Ints

_MOST_INDEX = 400
"""Slots for each element of a sublattice. Where elements stand further apart, rows pack nearly as well."""


@kernel
def greedy(order: NDArray, count: int, rivals: NDArray, rivals_from: NDArray, on: NDArray) -> None:
    for unit in order:
        is_free = count > 0
        for at in range(rivals_from[unit], rivals_from[unit + 1]):
            is_free &= not on[rivals[at]]
        on[unit], count = is_free, count - is_free


@kernel
def crowding(fill: NDArray, clashes: NDArray, weight: float, slope: NDArray) -> None:
    """Add to `slope` the gradient of `weight` times the sum of the products of each pair's fills."""
    for pair in range(len(clashes)):
        first, second = clashes[pair, 0], clashes[pair, 1]
        slope[first] += np.float32(weight) * fill[second]
        slope[second] += np.float32(weight) * fill[first]


def dense_keys(coordinates: Ints, clashes: Ints) -> Iterator[Ints]:
    """Taken from the highest, the slots pack rows, columns, or the densest sublattice that is clear."""
    x, y = coordinates.T
    rows, columns = (np.argsort(np.lexsort(order)) for order in ((x, y), (y, x)))
    yield from (-rows, -columns, rows, columns)
    dx, dy = np.unique(coordinates[clashes[:, 0]] - coordinates[clashes[:, 1]], axis=0).T
    for index in range(2, _MOST_INDEX):
        for a in (a for a in range(1, index + 1) if index % a == 0):
            b, twists = index // a, np.arange(a)[:, None]
            for twist in itertools.compress(
                range(a), ((dy % b != 0) | ((dx - twists * (dy // b)) % a != 0)).all(axis=1)
            ):
                cosets = y % b * a + (x - twist * (y // b)) % a
                yield len(x) * (cosets == np.bincount(cosets).argmax()) - rows
                return
