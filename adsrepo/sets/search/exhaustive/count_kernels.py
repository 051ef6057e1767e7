"""The compiled loop of `quotients`."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from adsrepo.runtime.jit import kernel


class Lifting(NamedTuple):
    """A count is sought for each orbit, in this order."""

    sizes: NDArray
    products: NDArray
    """For each pair of orbits, and each orbit of shifts but 0: how many pairs have that difference."""
    rows: NDArray
    weights: NDArray
    """For each smaller quotient and each orbit: the orbit that it maps to, and how many times over."""
    most: int
    correlation: int
    is_sparse: bool
    """Whether a part of the counts often has too high a correlation already, so that it pays to look."""
    alike: int
    """The units take each of so many leading orbits to the first, so that one may have the highest count."""


class Place(NamedTuple):
    """How far the search has come."""

    left: NDArray
    """Of the sums in the smaller quotients."""
    counts: NDArray
    tops: NDArray
    spent: NDArray
    correlations: NDArray

    @classmethod
    def first(cls, lifting: Lifting, sums: NDArray) -> "Place":
        size, _, shifts = lifting.products.shape
        counts, tops = np.zeros((2, size), np.int64)
        return cls(sums, counts, tops, np.zeros(size + 1), np.zeros((size + 1, shifts), np.int32))


@kernel
def _add(lifting: Lifting, counts: NDArray, at: int, correlations: NDArray) -> bool:
    """Extend the correlation of the counts before this one, and say whether it is nowhere too high."""
    row, products = correlations[at + 1], lifting.products[at]
    for shift in range(len(row)):
        row[shift] = correlations[at, shift]
    for j in range(at + 1 if counts[at] else 0):
        factor = np.int32(counts[at] * counts[j])
        for shift in range(len(row) if factor else 0):
            row[shift] += factor * products[j, shift]
    top = np.int32(0)
    for shift in range(len(row) if counts[at] else 0):
        top = max(top, row[shift])
    return bool(top <= lifting.correlation)


@kernel
def _has_correlation(lifting: Lifting, counts: NDArray) -> bool:
    for shift in range(lifting.products.shape[2]):
        total = 0
        for i in range(len(counts)):
            for j in range(i + 1 if counts[i] else 0):
                total += lifting.products[i, j, shift] * counts[i] * counts[j]
        if total != lifting.correlation:
            return False
    return True


@kernel
def lift(
    lifting: Lifting, centre: NDArray, radius: float, place: Place, at: int, work: int, out: NDArray
) -> tuple[int, int, int]:
    """Put into `out` counts with the sums that are asked in the smaller quotients, and the right correlation.

    They lie on a sphere of this squared radius round `centre`. It goes on from the orbit `at` until the
    work or `out` is used up. Returns the orbit to go on from (-1 at the end), the finds, and the work left.
    """
    sizes, rows, weights, size = lifting.sizes, lifting.rows, lifting.weights, len(lifting.sizes)
    later, least, room = np.zeros_like(weights), np.zeros(size + 1), np.zeros_like(rows)
    for i in range(size - 1, -1, -1):
        least[i] = least[i + 1] + sizes[i] * (centre[i] - min(lifting.most, max(0, round(centre[i])))) ** 2
        for m in range(len(rows)):
            later[m, i] = room[m, rows[m, i]]
            room[m, rows[m, i]] += weights[m, i] * lifting.most
    (left, counts, tops, spent, correlations), found, is_new = place, 0, True
    while at >= 0 and not (is_new and work < 0):
        work -= 1
        if is_new:
            reach = math.sqrt(max(0.0, radius - spent[at] - least[at + 1]) / sizes[at]) + 1e-6
            low, high = (
                max(0, math.ceil(centre[at] - reach)),
                min(lifting.most, math.floor(centre[at] + reach)),
            )
            high = min(high, counts[0]) if 0 < at < lifting.alike else high
            for m in range(len(rows)):
                rest = left[m, rows[m, at]]
                low, high = (
                    max(low, -((later[m, at] - rest) // weights[m, at])),
                    min(high, rest // weights[m, at]),
                )
            change, counts[at], tops[at] = low, low, high
        else:
            change, counts[at] = 1, counts[at] + 1
        is_over = counts[at] > tops[at]
        for m in range(len(rows)):
            left[m, rows[m, at]] -= weights[m, at] * (change - counts[at] * is_over)
        if is_over:
            at, is_new = at - 1, False
            continue
        spent[at + 1] = spent[at] + sizes[at] * (counts[at] - centre[at]) ** 2
        fits = spent[at + 1] + least[at + 1] < radius + 1e-5
        if fits and lifting.is_sparse:
            fits, work = _add(lifting, counts, at, correlations), work - 1 - counts[at] * size // 10
        is_new = fits and at + 1 < size
        if fits and at + 1 == size and abs(spent[size] - radius) < 1e-5:
            work -= size
            if _has_correlation(lifting, counts):
                out[found], found = counts, found + 1
                work = work if found < len(out) else -1  # the last count is forced, so it now pauses
        at += is_new
    return at, found, work
