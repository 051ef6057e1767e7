"""The exhaustive search as a strategy of the runner: each generation advances some parts by a few slices."""

import math
from dataclasses import dataclass
from functools import partial

from adsrepo.runtime import progress
from adsrepo.runtime.evolution import Individual
from adsrepo.sets.cell import Cell
from adsrepo.sets.search.exhaustive.method import OutOfReach, Slices
from adsrepo.sets.search.exhaustive.plan import Ledger
from adsrepo.sets.search.strategy import Task
from adsrepo.sets.subset import Subset

_SLICES_PER_TASK = 3


def may_finish(cell: Cell) -> bool:
    """Return whether the cell is small enough for the exhaustive search to deserve a share of the time."""
    return cell.n <= 100 or (cell.n <= 300 and math.comb(cell.n, cell.k) < 2**72)


@dataclass(frozen=True)
class _PartStatus:
    """What a task learned of its part. The runner carries this as the genome of the task's result."""

    exact_set: Subset | None = None
    ended: bool = False
    obstacle: OutOfReach | None = None


class ExhaustiveStrategy:
    """Works through the parts that the ledger has left, several at a time, and records those that end."""

    name = "exhaustive"

    def __init__(self, ledger: Ledger, parts_at_once: int) -> None:
        self._ledger = ledger
        self._parts_at_once = parts_at_once
        self._searches = {part: ledger.searches[part]() for part in ledger.remaining}

    @property
    def finished(self) -> bool:
        return not self._searches

    def ask(self) -> list[Task]:
        """Return a task for each of the first few unfinished parts."""
        searches = list(self._searches.values())[: self._parts_at_once]
        return [partial(_advance, slices) for slices in searches]

    def tell(self, results: list[Individual]) -> Subset | None:
        """Drop the parts that ended or are out of reach, and return an exact set if a task met one."""
        statuses: dict[str, _PartStatus] = {
            part: result.genome for part, result in zip(self._searches, results, strict=False)
        }
        self._ledger.mark_ended(part for part, status in statuses.items() if status.ended)
        for part, status in statuses.items():
            if status.obstacle is not None:
                progress.note(f"{status.obstacle}.")
            if status.ended or status.obstacle is not None:
                del self._searches[part]
        return next((status.exact_set for status in statuses.values() if status.exact_set is not None), None)


def _advance(slices: Slices) -> Individual:
    """Run a few slices of a part. The result costs 0 if they meet an exact set, and otherwise infinity."""
    try:
        for _ in range(_SLICES_PER_TASK):
            subset = next(slices)
            if subset is not None:
                return Individual.with_cost(_PartStatus(exact_set=subset), 0)
    except StopIteration:
        return Individual.with_cost(_PartStatus(ended=True), math.inf)
    except OutOfReach as error:
        return Individual.with_cost(_PartStatus(obstacle=error), math.inf)
    return Individual.with_cost(_PartStatus(), math.inf)
