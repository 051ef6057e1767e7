"""A short mark by which a reader sees whether some numbers of a file have been edited."""

import zlib

import numpy as np
from numpy.typing import ArrayLike


def of_numbers(*arrays: ArrayLike) -> str:
    content = b"".join((np.asarray(array, "<f8").round(7) + 0.0).tobytes() for array in arrays)
    return f"{zlib.crc32(content):08x}"
