"""The exhaustive search as a lane: each generation takes some of its parts a slice further."""

import math
from collections.abc import Sequence
from functools import partial

from adsrepo.runtime import progress
from adsrepo.runtime.evolution import Cost, Individual
from adsrepo.sets.cell import Cell
from adsrepo.sets.search.exhaustive.method import OutOfReach, Slices
from adsrepo.sets.search.exhaustive.plan import Ledger
from adsrepo.sets.search.strategy import Task
from adsrepo.sets.subset import Subset

_ENDED = object()
_SLICES = 3


def may_finish(cell: Cell) -> bool:
    """Whether it deserves a share of a search's time."""
    return cell.n <= 100 or (cell.n <= 300 and math.comb(cell.n, cell.k) < 2**72)


class ExhaustiveLane:
    name = "exhaustive"

    def __init__(self, ledger: Ledger, parts: Sequence[str], width: int) -> None:
        """It works through these parts, `width` of them at a time."""
        self._ledger, self._width = ledger, width
        self._open = {name: ledger.searches[name]() for name in parts}

    @property
    def finished(self) -> bool:
        return not self._open

    def ask(self) -> list[Task]:
        return [partial(_advance, slices) for slices in list(self._open.values())[: self._width]]

    def tell(self, results: list[Individual]) -> Subset | None:
        ends = {name: result.genome for name, result in zip(self._open, results, strict=False)}
        self._ledger.end(name for name, end in ends.items() if end is _ENDED)
        for name, end in ends.items():
            if isinstance(end, OutOfReach):
                progress.note(f"{end}.")
            if end is _ENDED or isinstance(end, OutOfReach):
                del self._open[name]
        return next((result.genome for result in results if result.cost == 0), None)


def _advance(slices: Slices) -> Individual:
    for _ in range(_SLICES):
        try:
            met = next(slices, _ENDED)
        except OutOfReach as error:
            return Individual(error, Cost((math.inf,)))
        if met:
            return Individual(met, Cost((math.inf if met is _ENDED else 0,)))
    return Individual(None, Cost((math.inf,)))
