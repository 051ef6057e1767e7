"""A short mark by which a reader sees whether the positions or phases in a saved design have been edited."""

import zlib

import numpy as np
from numpy.typing import ArrayLike


def of_numbers(*arrays: ArrayLike) -> str:
    """Return a checksum of the numbers, rounded so that a trip through JSON does not change it."""
    # Adding zero turns a negative zero into zero.
    content = b"".join((np.asarray(array, "<f8").round(7) + 0.0).tobytes() for array in arrays)
    return f"{zlib.crc32(content):08x}"
