"""Type aliases for NumPy arrays, and a way to break ties without random numbers."""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Flags: TypeAlias = NDArray[np.bool_]

GOLDEN_SECTION = 0.6180339887
"""The multiples of this number, taken modulo 1, are spread as evenly as those of any number can be."""


def scatter_keys(numbers: NDArray) -> Floats:
    """Return a sort key from 0 to 1 for each number, such that neighbouring numbers get distant keys."""
    return np.asarray(numbers * GOLDEN_SECTION % 1)
