"""One attempt of a campaign: a bounded piece of search that runs in a worker, on one core."""

import itertools
from dataclasses import dataclass

from adsrepo.runtime.budget import Budget
from adsrepo.sets.cell import Cell
from adsrepo.sets.search import runner
from adsrepo.sets.search.exhaustive.method import OutOfReach
from adsrepo.sets.search.exhaustive.plan import Ledger
from adsrepo.sets.subset import Subset

_FIRST_ROUND_SLICES = 128
"""Most parts of an exhaustive search end within this many slices, and so in their first attempt."""
_OUT_OF_REACH_SECONDS = 1e9
"""The time that is charged to a part which is out of reach, so that it comes last on the agenda."""


@dataclass(frozen=True)
class SearchAttempt:
    """The work that a worker is asked to do."""

    cell: Cell
    strategy: str
    """The name of the strategy."""
    round: int
    """The number of earlier rounds. Each round is about three times as long as the one before."""
    part: str | None = None
    """The name of the part to search, if the strategy is the exhaustive one."""
    seed: int = 0


@dataclass(frozen=True)
class AttemptReport:
    """The result of an attempt."""

    best: Subset | None
    generations: int
    """The number of generations that were run, or of slices for a part of an exhaustive search."""
    seconds: float
    complete: bool
    """False if the campaign's time ran out before the attempt was over."""
    ended: bool
    """Whether the part, or the whole strategy, has nothing left to try."""


def run_attempt(attempt: SearchAttempt, seconds: float) -> AttemptReport:
    """Run an attempt for at most this many seconds, and report on it."""
    if attempt.part:
        return _search_part(attempt.cell, attempt.part, attempt.round, Budget(seconds))
    budget = Budget(seconds, generations=2 ** min(attempt.round + 1, 40))
    outcome = runner.run(attempt.cell, budget, method=attempt.strategy, seed=attempt.seed, jobs=1)
    complete = not budget.out_of_time
    ended = complete and outcome.generations < budget.generations
    return AttemptReport(outcome.best, outcome.generations, budget.elapsed, complete, ended)


def _search_part(cell: Cell, part: str, round_number: int, budget: Budget) -> AttemptReport:
    """Search one part from its beginning, until it yields a set or ends, or the round's slices are used."""
    slices = Ledger(cell).searches[part]()
    max_slices = _FIRST_ROUND_SLICES * 4 ** min(round_number, 20)
    slice_count = 0
    try:
        for subset in itertools.islice(slices, max_slices):
            slice_count += 1
            if subset is not None:
                return AttemptReport(subset, slice_count, budget.elapsed, complete=True, ended=False)
            if budget.out_of_time:
                return AttemptReport(None, slice_count, budget.elapsed, complete=False, ended=False)
    except OutOfReach:
        return AttemptReport(None, slice_count, _OUT_OF_REACH_SECONDS, complete=True, ended=False)
    return AttemptReport(None, slice_count, budget.elapsed, complete=True, ended=slice_count < max_slices)
