"""Small matrix products as kernels: BLAS would start threads of its own for them, which fight with ours."""

import numpy as np
from numpy.typing import NDArray

from adsrepo.runtime.jit import kernel


@kernel
def product(left: NDArray, right: NDArray) -> NDArray:
    """Of two real matrices in single precision."""
    result = np.zeros((len(left), right.shape[1]), np.float32)
    for i in range(len(left)):
        for k in range(len(right)):
            factor = left[i, k]
            for j in range(right.shape[1] if factor else 0):
                result[i, j] += factor * right[k, j]
    return result


@kernel
def complex_product(left: NDArray, right: NDArray) -> NDArray:
    """Of a complex matrix and one whose rows hold real and imaginary parts in turn, as the result's do."""
    result = np.zeros((len(left), right.shape[1]), np.float32)
    turned = np.empty_like(right)
    for k in range(len(right)):
        for j in range(0, right.shape[1], 2):
            turned[k, j], turned[k, j + 1] = -right[k, j + 1], right[k, j]
    for i in range(len(left)):
        for k in range(len(right)):
            real, imaginary = left[i, k].real, left[i, k].imag
            for j in range(right.shape[1]):
                result[i, j] += real * right[k, j] + imaginary * turned[k, j]
    return result
