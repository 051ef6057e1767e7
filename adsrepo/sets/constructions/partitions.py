"""Disjoint sets of given sizes, as unions of the cyclotomic classes of one field.

The classes of order e are multiples of each other, and the spectrum of each takes only e values, the Gauss
periods, none above √q. A union of a few has at most so many times that.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from sympy import divisors

_FOR_A_CLASS = 0.4
"""One more class in a union spoils its spectrum about as much as so many misplaced elements do."""
_FEW = 4
"""Unions of up to so many classes that fit exactly are taken before any that do not."""


class Classes(NamedTuple):
    q: int
    order: int
    unions: tuple[int, ...]
    """The number of classes in each set."""
    zero: int | None
    """The set that also has 0."""

    @property
    def sizes(self) -> list[int]:
        return [m * (self.q - 1) // self.order + (i == self.zero) for i, m in enumerate(self.unions)]

    def arguments(self, turn: int) -> list[tuple[int, ...]]:
        """Of the family `cyclotomic`, for each set. Each turn multiplies them all by a primitive element."""
        each = np.split((np.arange(sum(self.unions)) + turn) % self.order, np.cumsum(self.unions)[:-1])
        return [
            (self.q, self.order, int(i == self.zero), *sorted(own.tolist())) for i, own in enumerate(each)
        ]


def _ways(q: int, wanted: Sequence[float]) -> Iterator[Classes]:
    for order in (int(e) for e in divisors(q - 1) if e >= len(wanted)):
        size = (q - 1) // order
        unions = np.maximum(1, np.rint(np.divide(wanted, size))).astype(int)
        while unions.sum() > order:
            unions[np.where(unions > 1, unions * size - wanted, -np.inf).argmax()] -= 1
        short = wanted - unions * size
        yield Classes(q, order, tuple(unions.tolist()), int(short.argmax()) if short.max() > 0.5 else None)


def nearest(counts: Sequence[int], slots: int, fields: dict[int, float]) -> Classes:
    """For so many slots. `fields` has the orders on offer, each with the slots that it would misplace."""

    def misfit(classes: Classes) -> tuple[bool, float]:
        off = abs(np.multiply(classes.sizes, slots / classes.q) - counts).sum()
        off += fields[classes.q] * sum(counts) / slots
        return off > 0 or max(classes.unions) > _FEW, off + _FOR_A_CLASS * sum(classes.unions)

    return min((own for q in fields for own in _ways(q, [k * q / slots for k in counts])), key=misfit)
