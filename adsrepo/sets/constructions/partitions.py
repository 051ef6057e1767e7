"""Disjoint sets of given sizes, made as unions of the cyclotomic classes of one field GF(q).

The classes of order e are multiples of each other. The DFT of each takes only e values off its peak, the
Gauss periods, and none of them exceeds √q in modulus. So a union of a few classes has low sidelobes too: at
most √q for each class in it.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from sympy import divisors

_COST_PER_CLASS = 0.4
"""One more class in a union spoils its spectrum about as much as this many misplaced elements do."""
_MAX_PREFERRED_CLASSES = 4
"""A partition with exactly the right sizes beats all others, if no union has more classes than this."""


class CyclotomicPartition(NamedTuple):
    """A way to share the cyclotomic classes of GF(q) among several sets."""

    q: int
    order: int
    unions: tuple[int, ...]
    """The number of classes in each set."""
    zero: int | None
    """The position of the set that also has the element 0, or None if no set has it."""

    @property
    def sizes(self) -> list[int]:
        """The number of elements in each set."""
        class_size = (self.q - 1) // self.order
        sizes = [class_count * class_size for class_count in self.unions]
        if self.zero is not None:
            sizes[self.zero] += 1
        return sizes

    def arguments(self, turn: int) -> list[tuple[int, ...]]:
        """Return the arguments of the family `cyclotomic` that give each set, multiplied by α^turn."""
        arguments = []
        first_class = turn
        for position, class_count in enumerate(self.unions):
            classes = sorted((first_class + step) % self.order for step in range(class_count))
            has_zero = position == self.zero
            arguments.append((self.q, self.order, int(has_zero), *classes))
            first_class += class_count
        return arguments


def nearest_partition(counts: Sequence[int], slots: int, fields: dict[int, float]) -> CyclotomicPartition:
    """Return the partition that best suits these numbers of elements on an aperture of so many slots.

    `fields` maps the order of each field that may be used to the number of slots that it would misplace.
    """

    def cost(partition: CyclotomicPartition) -> tuple[bool, float]:
        scaled_sizes = np.multiply(partition.sizes, slots / partition.q)
        misplaced = abs(scaled_sizes - counts).sum()
        misplaced += fields[partition.q] * sum(counts) / slots
        is_preferred = misplaced == 0 and max(partition.unions) <= _MAX_PREFERRED_CLASSES
        return not is_preferred, misplaced + _COST_PER_CLASS * sum(partition.unions)

    candidates: list[CyclotomicPartition] = []
    for q in fields:
        candidates.extend(_partitions_near(q, [count * q / slots for count in counts]))
    return min(candidates, key=cost)


def _partitions_near(q: int, target_sizes: Sequence[float]) -> Iterator[CyclotomicPartition]:
    """Yield, for each order that has a class for every set, the partition of GF(q) nearest to these sizes."""
    for order in map(int, divisors(q - 1)):
        if order < len(target_sizes):
            continue
        class_size = (q - 1) // order
        class_counts = np.maximum(1, np.rint(np.divide(target_sizes, class_size))).astype(int)
        while class_counts.sum() > order:
            # Take a class from the set that is most oversized, but leave each set at least one.
            excess = np.where(class_counts > 1, class_counts * class_size - target_sizes, -np.inf)
            class_counts[excess.argmax()] -= 1
        shortfall = target_sizes - class_counts * class_size
        set_with_zero = int(shortfall.argmax()) if shortfall.max() > 0.5 else None
        yield CyclotomicPartition(q, order, tuple(class_counts.tolist()), set_with_zero)
