"""The short vectors of a lattice, whose basis is in whole numbers, under a whole quadratic form.

The reduction is Lenstra, Lenstra and Lovász's (1982), and the listing is Fincke and Pohst's (1985).
"""

import math

import numpy as np
from numpy.typing import NDArray

from adsrepo.runtime.jit import kernel

_LOVASZ, _MOST_SHARE, _MOST_STEPS = 0.99, 0.51, 1_000_000


@kernel
def reduce(basis: NDArray, axes: NDArray) -> int:
    """Shorten the rows in place, where a row's length is that of `row @ axes`. Returns the steps taken.

    Rows are only swapped, or lose whole multiples of others. So rounding cannot change the lattice.
    """
    size, at, steps = len(basis), 0, 0
    upright, squares, shares = np.zeros((size, size)), np.zeros(size), np.zeros((size, size))
    while at < size and steps < _MOST_STEPS:
        steps += 1
        row = upright[at]
        row[:] = 0
        for i in range(size):
            for j in range(size):
                row[j] += basis[at, i] * axes[i, j]
        for i in range(at):
            along = 0.0
            for j in range(size):
                along += row[j] * upright[i, j]
            shares[at, i] = along / squares[i]
            for j in range(size):
                row[j] -= shares[at, i] * upright[i, j]
        squares[at], shares[at, at] = 0, 1
        for j in range(size):
            squares[at] += row[j] ** 2
        for i in range(at - 1, -1, -1):
            if abs(shares[at, i]) > _MOST_SHARE:
                times = round(shares[at, i])
                for j in range(size):
                    basis[at, j] -= times * basis[i, j]
                    shares[at, j] -= times * shares[i, j] * (j <= i)
        if at and squares[at] < (_LOVASZ - shares[at, at - 1] ** 2) * squares[at - 1]:
            for j in range(size):
                basis[at, j], basis[at - 1, j] = basis[at - 1, j], basis[at, j]
            at -= 1
        else:
            at += 1
    return steps


@kernel
def on_sphere(triangle: NDArray, square: float, work: int, out: NDArray) -> tuple[int, int]:
    """Put into `out` each whole x, or -x, for which `x @ triangle` has this whole square of its length.

    The triangle is lower. Returns the finds, and the work left; that is negative if it or `out` ran short.
    """
    size, found, is_new = len(triangle), 0, True
    x, tops, centres, spent = np.zeros(size), np.zeros(size), np.zeros(size), np.zeros(size + 1)
    at, slack = size - 1, 0.25 + 1e-6 * square
    while at < size and work >= 0:
        work -= 1
        if is_new:
            total = 0.0
            for i in range(at + 1, size):
                total += x[i] * triangle[i, at]
            centres[at] = -total / triangle[at, at]
            reach = math.sqrt(max(0.0, square + slack - spent[at + 1])) / triangle[at, at]
            x[at], tops[at] = math.ceil(centres[at] - reach) if spent[at + 1] else 0, centres[at] + reach
        else:
            x[at] += 1
        spent[at] = spent[at + 1] + ((x[at] - centres[at]) * triangle[at, at]) ** 2
        is_new = x[at] <= tops[at] and at > 0
        if x[at] > tops[at]:
            at += 1
        elif at:
            at -= 1
        elif abs(spent[0] - square) < slack:
            for i in range(size):
                out[found, i] = x[i]
            found += 1
            work = work if found < len(out) else -1
    return found, work
