"""MATLAB's .mat, up to version 7."""

import io
import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from adsrepo.errors import InputError
from adsrepo.io import unpacking
from adsrepo.io.formats import variables
from adsrepo.io.item import Found, Hints, unused
from adsrepo.io.unpacking import MOST_CELLS, TOO_MANY

_NUMERIC = {"double", "single", "logical", "char"} | {
    f"{u}int{bits}" for u in ("", "u") for bits in (8, 16, 32, 64)
}


def recognises(content: bytes, _: Hints) -> bool:
    return content.startswith(b"MATLAB ") and content[126:128] in (b"IM", b"MI")


def read(content: bytes, hints: Hints) -> Iterator[Found]:
    with unpacking.guarded():
        arrays, others = _arrays(content)
    yield from unused("variable", others, ", as only full numeric arrays and text are read")
    yield from variables.found_in(arrays, hints)


def _arrays(content: bytes) -> tuple[dict[str, NDArray], list[str]]:
    from scipy.io import loadmat, whosmat

    if content.startswith(b"MATLAB 7.3"):
        raise InputError("a version 7.3 MAT-file is not read; save it with save(..., '-v7')")
    every = whosmat(io.BytesIO(content))
    listed = {name: sides for name, sides, kind in every if kind in _NUMERIC}
    if not listed:
        raise InputError("it has no plain numeric variable; save the set as a vector or a full matrix")
    if sum(map(math.prod, listed.values())) > MOST_CELLS:
        raise InputError(TOO_MANY)
    loaded = loadmat(io.BytesIO(content), variable_names=list(listed))
    return {name: np.asarray(loaded[name]) for name in listed}, [
        name for name, *_ in every if name not in listed
    ]
