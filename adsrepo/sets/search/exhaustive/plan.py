"""Which method settles a cell, in how many parts, and which of them have ended."""

import math
from collections.abc import Callable, Iterable
from functools import partial

from adsrepo.sets.cell import Cell
from adsrepo.sets.search.exhaustive import backtracking, halving, lifting, parity, planes, quotients
from adsrepo.sets.search.exhaustive.method import Method

METHODS = (
    backtracking.METHOD,
    halving.METHOD,
    lifting.METHOD,
    parity.METHOD,
    planes.METHOD,
    quotients.METHOD,
)
EDITION = 1
"""Raise this when a method divides its work in another way, so that parts saved earlier do not count."""
_PART_SECONDS = 0.25


def method_for(cell: Cell) -> Method:
    return min(METHODS, key=lambda method: method.seconds(cell))


class Ledger:
    """The parts of one cell's search. It holds a proof once every part has ended with no set.

    Parts are passed around by name. A name tells the method and the number of parts, so one from
    another plan is simply not this plan's.
    """

    def __init__(
        self, cell: Cell, ended: Iterable[str] = (), save: Callable[[list[str]], None] | None = None
    ) -> None:
        method = method_for(cell)
        count = min(method.most_parts, 2 ** math.ceil(math.log2(1 + method.seconds(cell) // _PART_SECONDS)))
        self.searches = {
            f"{method.name} {EDITION}, {part + 1} of {count}": partial(method.search, cell, part, count)
            for part in range(count)
        }
        self.ended, self._save = set(ended) & self.searches.keys(), save

    @property
    def left(self) -> list[str]:
        return [name for name in self.searches if name not in self.ended]

    @property
    def is_proof(self) -> bool:
        return len(self.ended) == len(self.searches)

    def end(self, names: Iterable[str]) -> None:
        new = [name for name in names if name in self.searches and name not in self.ended]
        if new and self._save:
            self._save(new)
        self.ended.update(new)
