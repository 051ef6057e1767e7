"""The vectors of a given length in an integer lattice, under an integer quadratic form.

The reduction of the basis is that of Lenstra, Lenstra and Lovász (1982), and the listing of the vectors is
that of Fincke and Pohst (1985).
"""

import math

import numpy as np
from numpy.typing import NDArray

from adsrepo.runtime.jit import kernel

_LOVASZ_DELTA = 0.99
_MAX_COEFFICIENT = 0.51
"""A Gram-Schmidt coefficient is reduced if it exceeds this, which is a half with a margin for rounding."""
_MAX_REDUCTION_STEPS = 1_000_000


@kernel
def reduce_basis(basis: NDArray, embedding: NDArray) -> int:
    """LLL-reduce the rows of `basis` in place, and return the number of steps taken.

    The length of a row is the Euclidean length of `row @ embedding`. Rows are only swapped, or lose integer
    multiples of other rows, so rounding errors cannot change the lattice.
    """
    size = len(basis)
    # The Gram-Schmidt vectors, their squared lengths, and the coefficients of each row in those vectors.
    orthogonal = np.zeros((size, size))
    squared_lengths = np.zeros(size)
    coefficients = np.zeros((size, size))
    row = 0
    steps = 0
    while row < size and steps < _MAX_REDUCTION_STEPS:
        steps += 1
        vector = orthogonal[row]
        vector[:] = 0
        for i in range(size):
            for j in range(size):
                vector[j] += basis[row, i] * embedding[i, j]
        for earlier in range(row):
            dot_product = 0.0
            for j in range(size):
                dot_product += vector[j] * orthogonal[earlier, j]
            coefficients[row, earlier] = dot_product / squared_lengths[earlier]
            for j in range(size):
                vector[j] -= coefficients[row, earlier] * orthogonal[earlier, j]
        coefficients[row, row] = 1
        squared_lengths[row] = 0
        for j in range(size):
            squared_lengths[row] += vector[j] ** 2

        for earlier in range(row - 1, -1, -1):
            if abs(coefficients[row, earlier]) > _MAX_COEFFICIENT:
                multiple = round(coefficients[row, earlier])
                for j in range(size):
                    basis[row, j] -= multiple * basis[earlier, j]
                for j in range(earlier + 1):
                    coefficients[row, j] -= multiple * coefficients[earlier, j]

        if (
            row > 0
            and squared_lengths[row]
            < (_LOVASZ_DELTA - coefficients[row, row - 1] ** 2) * squared_lengths[row - 1]
        ):
            for j in range(size):
                basis[row, j], basis[row - 1, j] = basis[row - 1, j], basis[row, j]
            row -= 1
        else:
            row += 1
    return steps


@kernel
def list_points(triangle: NDArray, norm: float, work_left: int, points: NDArray) -> tuple[int, int]:
    """List the integer vectors x for which `x @ triangle` has the squared length `norm`, an integer.

    `triangle` is lower triangular, so the coordinates are chosen from the last to the first. One of each pair
    x and -x is written into a row of `points`. The result is the number of points and the work that is left,
    which is negative if the work or the rows ran out, and the list may then be incomplete.
    """
    size = len(triangle)
    x = np.zeros(size)
    centres = np.zeros(size)  # the real value of each coordinate that would add nothing to the length
    upper_bounds = np.zeros(size)
    partial_norms = np.zeros(size + 1)  # the squared length that the coordinates from each one onward add
    tolerance = 0.25 + 1e-6 * norm
    point_count = 0
    axis = size - 1
    is_first_visit = True
    while axis < size and work_left >= 0:
        work_left -= 1
        if is_first_visit:
            offset = 0.0
            for later in range(axis + 1, size):
                offset += x[later] * triangle[later, axis]
            centres[axis] = -offset / triangle[axis, axis]
            reach = math.sqrt(max(0.0, norm + tolerance - partial_norms[axis + 1])) / triangle[axis, axis]
            upper_bounds[axis] = centres[axis] + reach
            if partial_norms[axis + 1] == 0:
                x[axis] = 0  # Of x and -x, take the one whose last non-zero coordinate is positive.
            else:
                x[axis] = math.ceil(centres[axis] - reach)
        else:
            x[axis] += 1
        partial_norms[axis] = (
            partial_norms[axis + 1] + ((x[axis] - centres[axis]) * triangle[axis, axis]) ** 2
        )

        is_first_visit = False
        if x[axis] > upper_bounds[axis]:
            axis += 1
        elif axis > 0:
            axis -= 1
            is_first_visit = True
        elif abs(partial_norms[0] - norm) < tolerance:
            for i in range(size):
                points[point_count, i] = x[i]
            point_count += 1
            if point_count == len(points):
                work_left = -1
    return point_count, work_left
