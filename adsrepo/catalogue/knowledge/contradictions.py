"""Every theorem against every cell that has a set. An answer takes the set, and would hide a clash."""

import math
from collections.abc import Iterator

from adsrepo.runtime import progress
from adsrepo.sets.cell import Cell
from adsrepo.sets.constructions.registry import constructible, promised
from adsrepo.sets.existence.rules import obstructions
from adsrepo.sets.shape import Shape

FAMILIES_UP_TO = 10_000


def _denied_by_families() -> Iterator[Cell]:
    """A set is built only where a rule objects to what a family promises."""
    for n in range(4, FAMILIES_UP_TO + 1):
        if n % 100 == 0:
            progress.advance("Checking the theorems", n / FAMILIES_UP_TO)
        for group in (Shape(n // q, q) for q in range(1, math.isqrt(n) + 1) if n % (q * q) == 0):
            for cell in (Cell(group, k).normal for k in promised(group)):
                if any(obstructions(cell)):
                    built = (own.subset.cell.normal for own in constructible(group, cell.k))
                    yield from {cell} & set(built)


def problems(stored: set[Cell]) -> Iterator[str]:
    for cell in sorted(stored.union(_denied_by_families())):
        for reason in obstructions(cell):
            yield f"{cell} has an exact set, and yet a rule denies it: {reason}"
