"""Names for the kinds of NumPy array that travel between the parts, and a way to break ties."""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Flags: TypeAlias = NDArray[np.bool_]


def scattered(numbers: NDArray) -> Floats:
    """Keys in 0..1 that put neighbouring numbers far apart: multiples of the golden ratio."""
    return np.asarray(numbers * 0.6180339887 % 1)
