"""CST's `.ffs`. Its values count by position, and each row has φ, θ, Eθ and Eφ."""

import re
from collections.abc import Iterator

import numpy as np

from adsrepo.errors import InputError
from adsrepo.io.far_fields.samples import Block, count_of, numbers, rows_of


def recognises(text: str) -> bool:
    return bool(re.search(r"(?im)^\s*Farfield\s*$", text[:2000]))


def read(text: str) -> Iterator[Block]:
    values = numbers(re.split(r"(?im)^\s*Farfield\s*$", re.sub(r"//.*", "", text), maxsplit=1)[-1])
    count = count_of(values[0]) if len(values) else 1
    at, notes = 10 + 4 * count, []
    if len(values) < at:
        raise InputError("it is cut off within its header")
    if not np.allclose(values[4:10], [0, 0, 1, 1, 0, 0]):
        notes.append("Not used: its own z and x axes. θ = 0 was taken as broadside.")
    for hertz in values[13:at:4]:
        if len(values) < at + 2:
            raise InputError("it is cut off before one of its frequencies")
        size = count_of(*values[at : at + 2])
        rows, at = rows_of(values[at + 2 : at + 2 + 6 * size], size, 6), at + 2 + 6 * size
        yield Block.of_parts(hertz, rows[:, 1], rows[:, 0], rows[:, 2:], notes=tuple(notes))
    if at < len(values):
        raise InputError("the table is longer than its header says")
