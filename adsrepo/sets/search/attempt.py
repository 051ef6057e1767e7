"""One attempt of a campaign. It runs in a worker, on one core."""

import itertools
from dataclasses import dataclass

from adsrepo.runtime.running import Budget
from adsrepo.sets.cell import Cell
from adsrepo.sets.search import runner
from adsrepo.sets.search.exhaustive.method import OutOfReach
from adsrepo.sets.search.exhaustive.plan import Ledger
from adsrepo.sets.subset import Subset

_FIRST_SLICES = 128
"""Most parts end within so many, in their first attempt."""
_FOR_EVER = 1e9
"""The seconds that a part out of reach is charged, so that it comes last."""


@dataclass(frozen=True)
class Attempt:
    cell: Cell
    lane: str
    round: int
    """Each is about three times as long as the last."""
    part: str | None = None
    """Of the exhaustive search."""
    seed: int = 0


@dataclass(frozen=True)
class Report:
    best: Subset | None
    generations: int
    seconds: float
    complete: bool
    """False if the campaign's time ran out first."""
    ended: bool
    """The part, or the lane, has nothing left to try."""


def make(attempt: Attempt, seconds: float) -> Report:
    if attempt.part:
        return _search_part(attempt, Budget(seconds))
    budget = Budget(seconds, 2 ** min(attempt.round + 1, 40))
    outcome = runner.run(attempt.cell, budget, method=attempt.lane, seed=attempt.seed, jobs=1)
    complete = not budget.out_of_time
    ended = complete and outcome.generations < budget.generations
    return Report(outcome.best, outcome.generations, budget.elapsed, complete, ended)


def _search_part(attempt: Attempt, budget: Budget) -> Report:
    slices = Ledger(attempt.cell).searches[str(attempt.part)]()
    most, taken = _FIRST_SLICES * 4 ** min(attempt.round, 20), 0
    try:
        for met in itertools.islice(slices, most):
            taken += 1
            if met or budget.out_of_time:
                return Report(met, taken, budget.elapsed, complete=bool(met), ended=False)
    except OutOfReach:
        return Report(None, taken, _FOR_EVER, complete=True, ended=False)
    return Report(None, taken, budget.elapsed, complete=True, ended=taken < most)
