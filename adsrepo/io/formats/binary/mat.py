"""MATLAB's MAT-files, up to version 7."""

import io
import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from adsrepo.errors import InputError
from adsrepo.io import unpacking
from adsrepo.io.contents import ParsedEntry, ReadingHints, note_unused
from adsrepo.io.formats import variables

_READABLE_CLASSES = {
    "double",
    "single",
    "logical",
    "char",
    *(f"int{bits}" for bits in (8, 16, 32, 64)),
    *(f"uint{bits}" for bits in (8, 16, 32, 64)),
}


def recognises(content: bytes, _: ReadingHints) -> bool:
    """Tell whether the content has the header of a MAT-file, which ends with a mark of the byte order."""
    return content.startswith(b"MATLAB ") and content[126:128] in (b"IM", b"MI")


def read(content: bytes, hints: ReadingHints) -> Iterator[ParsedEntry]:
    """Yield the sets or the layout that the variables hold, and a note on those that are not plain arrays."""
    with unpacking.reporting_damage():
        arrays, other_names = _load_variables(content)
    yield from note_unused("variable", other_names, ", as only full numeric arrays and text are read")
    yield from variables.read_arrays(arrays, hints)


def _load_variables(content: bytes) -> tuple[dict[str, NDArray], list[str]]:
    """Return the plain arrays by name, and the names of the other variables. Sizes are checked first."""
    from scipy.io import loadmat, whosmat

    if content.startswith(b"MATLAB 7.3"):
        raise InputError("a version 7.3 MAT-file is not read; save it with save(..., '-v7')")
    directory = whosmat(io.BytesIO(content))
    sizes = {name: math.prod(sides) for name, sides, kind in directory if kind in _READABLE_CLASSES}
    if not sizes:
        raise InputError("it has no plain numeric variable; save the set as a vector or a full matrix")
    if sum(sizes.values()) > unpacking.MAX_CELLS:
        raise InputError(unpacking.TOO_MANY_CELLS)
    values = loadmat(io.BytesIO(content), variable_names=list(sizes))
    arrays = {name: np.asarray(values[name]) for name in sizes}
    other_names = [name for name, _, _ in directory if name not in sizes]
    return arrays, other_names
