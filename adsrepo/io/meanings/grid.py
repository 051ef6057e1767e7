"""Rows of numbers, still as text."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from adsrepo.errors import InputError, excerpt
from adsrepo.sets.shape import Ints

Rows = list[list[str]]


@dataclass(frozen=True)
class Grid:
    rows: Rows
    bracketed: bool = False
    """Each row has brackets of its own, so rows are not just wrapped lines."""
    braces: bool = False
    """Written as a set in braces, and so not a sequence of bits."""
    has_gaps: bool = False
    """A cell between two others is empty."""

    @cached_property
    def tokens(self) -> list[str]:
        return [token for row in self.rows for token in row]


def _whole(token: str) -> int:
    try:
        value = float(token)
    except ValueError:
        raise InputError(f"{excerpt(token)} is not a number") from None
    if not abs(value) < 1e15:
        raise InputError(f"{excerpt(token)} is out of the range of any shape")
    if value % 1:
        raise InputError(f"{excerpt(token)} is not a whole number")
    return int(value)


def numbers_in(tokens: list[str]) -> Ints:
    padded = [token for token in tokens if len(token) > 1 and token[0] == "0" and token.isdigit()]
    if padded and len(set(map(len, tokens))) > 1:
        raise InputError(f"{excerpt(padded[0])} has a leading zero; remove any separator of thousands")
    return np.array(
        [int(token) if len(token) < 15 and token.isdecimal() else _whole(token) for token in tokens]
    )
