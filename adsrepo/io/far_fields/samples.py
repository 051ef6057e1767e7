"""What every layout of a far field is read into."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from adsrepo import limits
from adsrepo.errors import InputError, excerpt
from adsrepo.vectors import Floats

SPHERICAL = "θ + φ field"


@dataclass(frozen=True, eq=False)
class Block:
    """The samples of one pattern at one frequency, with their angles in degrees."""

    frequency_hz: float | None
    theta: Floats
    phi: Floats
    power: Floats
    taken: str
    """What the power is, in a few words."""
    notes: tuple[str, ...] = ()
    variables: Mapping[str, str] = field(default_factory=dict)
    """What tells it from the patterns of other designs in its file."""
    request: str = ""
    """What tells it from other sets of directions of the same design."""
    fields: NDArray | None = None
    """A complex column for each of two polarisations, if the file has phases."""

    @classmethod
    def of_parts(
        cls,
        hertz: float | None,
        theta: Floats,
        phi: Floats,
        parts: Floats,
        taken: str = SPHERICAL,
        **more: Any,
    ) -> "Block":
        """From four columns: the real and imaginary parts of each polarisation."""
        fields = np.ascontiguousarray(parts).view(complex)
        return cls(
            float(hertz or 0) or None, theta, phi, (parts**2).sum(axis=1), taken, fields=fields, **more
        )

    def only(self, rows: NDArray) -> "Block":
        fields = None if self.fields is None else self.fields[rows]
        return replace(
            self, theta=self.theta[rows], phi=self.phi[rows], power=self.power[rows], fields=fields
        )

    def noting(self, note: str) -> "Block":
        return replace(self, notes=(*self.notes, note))


def spaced(text: str) -> str:
    """With spaces between the numbers, and decimal points within them."""
    head = text[:3000] + text[-1000:]
    if ";" in head or (re.search(r"\d,\d+(?:[eE][-+]?\d+)?[ \t]+[-+]?\d", head) and "." not in head):
        return text.replace(",", ".").replace(";", " ").replace('"', " ")
    return text.replace(",", " ").replace('"', " ")


def numbers(text: str) -> Floats:
    tokens = spaced(text).split()
    try:
        values = np.array(tokens, float)
    except ValueError as error:
        raise InputError(f"{excerpt(str(error).partition(': ')[2].strip(chr(39)))} is not a number") from None
    if not (abs(values) < 1e100).all():
        raise InputError(f"{excerpt(tokens[int((abs(values) < 1e100).argmin())])} is not a number")
    return values


def count_of(*sides: float) -> int:
    if any(side < 1 or side % 1 for side in sides):
        raise InputError("its numbers of samples must be whole and above 0")
    if np.prod(sides) > limits.ELEMENT_SAMPLES:
        raise InputError(f"it is past the limit of {limits.ELEMENT_SAMPLES:,} directions; use a coarser step")
    return int(np.prod(sides))


def rows_of(values: Floats, count: int, width: int) -> Floats:
    if len(values) != count * width:
        what = "is cut off" if len(values) < count * width else "is longer than its header says"
        raise InputError(f"the table {what}: it has {len(values) / width:g} rows of {count:,}")
    return values.reshape(count, width)
