"""NumPy's .npy and .npz."""

import io
import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from adsrepo.errors import InputError
from adsrepo.io import unpacking
from adsrepo.io.formats import variables
from adsrepo.io.item import Found, Hints
from adsrepo.io.unpacking import MOST_CELLS, TOO_MANY


def recognises(content: bytes, _: Hints) -> bool:
    if content.startswith(unpacking.ZIP):
        return all(name.endswith(".npy") for name in unpacking.archive(content).namelist())
    return content.startswith(b"\x93NUMPY")


def read(content: bytes, hints: Hints) -> Iterator[Found]:
    with unpacking.guarded():
        if content.startswith(unpacking.ZIP):
            archive = unpacking.archive(content)
            arrays = {name[:-4]: _array(archive.read(name)) for name in archive.namelist()}
        else:
            arrays = {variables.NAMELESS: _array(content)}
    return variables.found_in(arrays, hints)


def _array(content: bytes) -> NDArray:
    stream, npy = io.BytesIO(content), np.lib.format
    header = npy.read_array_header_1_0 if npy.read_magic(stream) == (1, 0) else npy.read_array_header_2_0
    sides, _, dtype = header(stream)
    if dtype.kind not in "biufcU":
        raise InputError(f"it holds {dtype} values, and only numbers are read; nothing is ever unpickled")
    if math.prod(sides) > MOST_CELLS or math.prod(sides) * dtype.itemsize > len(content):
        raise InputError(TOO_MANY if math.prod(sides) > MOST_CELLS else "the array is cut short")
    return np.load(io.BytesIO(content), allow_pickle=False)
