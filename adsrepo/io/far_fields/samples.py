"""The samples that every format of far field is read into, and the parsing of numbers that they share."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from enum import Enum
from typing import Any

import numpy as np
from numpy.typing import NDArray

from adsrepo import limits
from adsrepo.errors import InputError, excerpt
from adsrepo.vectors import Floats

_MAX_MAGNITUDE = 1e100
_NUMBER_WITH_DECIMAL_COMMA = re.compile(r'(?<![^\s;"])([-+]?\d++),(\d++(?:[eE][-+]?\d++)?)(?![^\s;"])')
"""A word such as `-1,5`. If it was meant as two numbers, the count that each format states gives an error."""


class Basis(Enum):
    """The two polarisations of a complex field. Each value describes the power that such a file gives."""

    SPHERICAL = "θ + φ field"
    CIRCULAR = "RHCP + LHCP field"
    LUDWIG_3 = "co + cross field"
    ELLIPSE_AXES = "major + minor field"
    NEC = "total gain"
    """NEC also gives Eθ and Eφ, but the power comes from its column of the total gain."""

    @property
    def reverses_at_pole(self) -> bool:
        """Whether the components change sign when (-θ, φ) is written as (θ, φ + 180°)."""
        return self not in (Basis.CIRCULAR, Basis.LUDWIG_3)


@dataclass(frozen=True, eq=False)
class SampledPattern:
    """The samples of one pattern at one frequency. The angles are in degrees."""

    frequency_hz: float | None
    theta: Floats
    phi: Floats
    power: Floats
    description: str
    """What the power is, in a few words for the user."""
    notes: tuple[str, ...] = ()
    variables: Mapping[str, str] = field(default_factory=dict)
    """The values that tell this pattern from those of other designs in the same file."""
    request: str = ""
    """The name that tells this set of directions from others of the same design, as in Feko."""
    fields: NDArray | None = None
    """A complex column for each of two polarisations, if the file has phases."""
    basis: Basis | None = None
    """The polarisations of `fields`."""
    columns: str = ""
    """For a table, the columns of the levels and how their values were taken, in words."""

    @classmethod
    def from_fields(
        cls,
        frequency_hz: float | None,
        theta: Floats,
        phi: Floats,
        parts: Floats,
        basis: Basis = Basis.SPHERICAL,
        **attributes: Any,
    ) -> "SampledPattern":
        """Make a pattern from four columns, which are the real and imaginary parts of each polarisation."""
        return cls(
            float(frequency_hz) if frequency_hz else None,
            theta,
            phi,
            power=(parts**2).sum(axis=1),
            description=basis.value,
            fields=np.ascontiguousarray(parts).view(complex),
            basis=basis,
            **attributes,
        )

    def select(self, rows: NDArray) -> "SampledPattern":
        """Return the pattern with only these samples."""
        fields = None if self.fields is None else self.fields[rows]
        return replace(
            self, theta=self.theta[rows], phi=self.phi[rows], power=self.power[rows], fields=fields
        )

    def with_note(self, note: str) -> "SampledPattern":
        """Return the pattern with one more note."""
        return replace(self, notes=(*self.notes, note))


def normalise_separators(text: str) -> str:
    """Return the text with spaces between its numbers, and decimal points within them."""
    if "," in text:
        text = _NUMBER_WITH_DECIMAL_COMMA.sub(r"\1.\2", text)
    return text.replace(",", " ").replace(";", " ").replace('"', " ")


def _is_number(token: str) -> bool:
    try:
        float(token)
    except ValueError:
        return False
    return True


def parse_numbers(text: str) -> Floats:
    """Return all the numbers of a text, which must hold nothing else."""
    tokens = normalise_separators(text).split()
    try:
        values = np.array(tokens, float)
    except ValueError:
        bad_token = next(token for token in tokens if not _is_number(token))
        raise InputError(f"{excerpt(bad_token)} is not a number") from None
    is_finite = abs(values) < _MAX_MAGNITUDE
    if not is_finite.all():
        raise InputError(f"{excerpt(tokens[int(is_finite.argmin())])} is not a number")
    return values


def checked_count(*sides: float) -> int:
    """Return the number of directions in a grid with these sides, if they are valid and within the limit."""
    if any(side < 1 or side % 1 for side in sides):
        raise InputError("its numbers of samples must be whole and above 0")
    count = np.prod(sides)
    if count > limits.ELEMENT_SAMPLES:
        raise InputError(f"it is past the limit of {limits.ELEMENT_SAMPLES:,} directions; use a coarser step")
    return int(count)


def as_rows(values: Floats, count: int, width: int) -> Floats:
    """Arrange numbers in `count` rows of `width`, which they must fill exactly."""
    if len(values) != count * width:
        fault = "is cut off" if len(values) < count * width else "is longer than its header says"
        raise InputError(
            f"the table {fault}: it has {len(values) / width:g} rows, where {count:,} are expected"
        )
    return values.reshape(count, width)
