"""Small matrix products in single precision, as kernels.

BLAS would start threads of its own for them, which would compete with ours.
"""

import numpy as np
from numpy.typing import NDArray

from adsrepo.runtime.jit import kernel


@kernel
def real_product(left: NDArray, right: NDArray) -> NDArray:
    """Return the product of two real matrices, skipping the zeros of `left`."""
    result = np.zeros((len(left), right.shape[1]), np.float32)
    for i in range(len(left)):
        for k in range(len(right)):
            factor = left[i, k]
            if factor == 0:
                continue
            for j in range(right.shape[1]):
                result[i, j] += factor * right[k, j]
    return result


@kernel
def complex_product(left: NDArray, right: NDArray) -> NDArray:
    """Return the product of two complex matrices.

    `left` is a complex array. `right` and the result are real arrays, whose rows hold real and imaginary
    parts in turn, so that the inner loop vectorises.
    """
    result = np.zeros((len(left), right.shape[1]), np.float32)
    right_times_j = np.empty_like(right)
    for k in range(len(right)):
        for j in range(0, right.shape[1], 2):
            right_times_j[k, j] = -right[k, j + 1]
            right_times_j[k, j + 1] = right[k, j]
    for i in range(len(left)):
        for k in range(len(right)):
            real = left[i, k].real
            imaginary = left[i, k].imag
            for j in range(right.shape[1]):
                result[i, j] += real * right[k, j] + imaginary * right_times_j[k, j]
    return result
