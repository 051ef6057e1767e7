"""What a complete method of search provides."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from adsrepo.sets.automorphisms import automorphism_count
from adsrepo.sets.cell import Cell
from adsrepo.sets.subset import Subset

Slices = Iterator[Subset | None]
"""None after each few milliseconds of work, and each exact set as it is met."""


class OutOfReach(Exception):
    """A search can go no further, and has proved nothing."""


@dataclass(frozen=True)
class Method:
    name: str
    search: Callable[[Cell, int, int], Slices]
    """Part i of so many. Between them the parts meet a set of every class, perhaps more than once."""
    seconds: Callable[[Cell], float]
    """A rough cost on one core, from the cell alone; infinite where the method does not apply."""
    most_parts: int = 1024


def log_classes(cell: Cell) -> float:
    """Of all K-subsets, under shifts and as many automorphisms as a search can use."""
    subsets = math.lgamma(cell.n + 1) - math.lgamma(cell.k + 1) - math.lgamma(cell.n - cell.k + 1)
    return subsets - math.log(cell.n * min(cell.n, automorphism_count(cell.shape)))
