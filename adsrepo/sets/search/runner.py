"""Runs the methods of search side by side, a generation at a time.

A generation is a fixed amount of work in a fixed order, so the seed and the number of generations
decide the result, whatever the machine's speed and the number of jobs.
"""

from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import dataclass

import numpy as np

from adsrepo.runtime import progress
from adsrepo.runtime.evolution import Individual
from adsrepo.runtime.running import Budget, Workers
from adsrepo.sets.cell import Cell
from adsrepo.sets.search.exhaustive.plan import Ledger
from adsrepo.sets.search.exhaustive.strategy import ExhaustiveLane, may_finish
from adsrepo.sets.search.genetic import GeneticLane, SetProblem
from adsrepo.sets.search.orbit import OrbitLane
from adsrepo.sets.search.strategy import Strategy
from adsrepo.sets.subset import Subset


@dataclass(frozen=True)
class Outcome:
    best: Subset
    method: str
    """The method that found `best`."""
    generations: int
    proved_empty: bool


_PARTS_AT_ONCE = 16
"""For `--method exhaustive` alone. It may not depend on the jobs, or a generation would."""


def _openers(
    cell: Cell, method: str, seed: int, starts: Sequence[Subset], ledger: Ledger | None
) -> list[Callable[[], Strategy]]:
    """One lane opens in each generation, so that an easy cell is done before the others are set up."""
    openers: dict[str, Callable[[], Strategy]] = {
        "genetic": lambda: GeneticLane(cell, np.random.default_rng([seed, 0]), starts),
        "orbit": lambda: OrbitLane(cell, seed),
    }
    if ledger:
        width = 2 if method == "auto" else _PARTS_AT_ONCE
        openers["exhaustive"] = lambda: ExhaustiveLane(ledger, ledger.left, width)
    return list(openers.values()) if method == "auto" else [openers[method]]


def is_complete(cell: Cell, method: str) -> bool:
    """Whether the exhaustive search takes part."""
    return method == "exhaustive" or (method == "auto" and may_finish(cell))


def run(
    cell: Cell,
    budget: Budget,
    *,
    method: str = "auto",
    seed: int = 0,
    jobs: int | None = None,
    starts: Sequence[Subset] = (),
    ledger: Ledger | None = None,
) -> Outcome:
    """Search a cell in normal form until it has an exact set or a proof of none, or the budget ends."""
    ledger = (ledger or Ledger(cell)) if is_complete(cell, method) else None
    openers = _openers(cell, method, seed, starts, ledger)
    best, finder = SetProblem(cell).create(np.random.default_rng(seed)), "random"
    lanes: list[Strategy] = []
    generations, proved = 0, bool(ledger and ledger.is_proof)
    with Workers(jobs) as workers:
        # Loading the libraries can use up a short budget, and a random set is no answer.
        while not best.is_exact and not proved and (budget.used(generations) < 1 or not generations):
            if openers:
                lanes.append(openers.pop(0)())
            lanes = [lane for lane in lanes if not lane.finished]
            if not lanes:
                break
            results, whole = _generation(lanes, workers, budget)
            # Part of a generation could not be repeated, so it counts only if there is nothing else.
            if not whole and generations:
                break
            generations += 1
            for lane, own in zip(lanes, results, strict=True):
                found = lane.tell(own) if own else None
                if found and found.defect < best.defect:
                    best, finder = found, lane.name
            proved, detail = bool(ledger and ledger.is_proof), f"best defect {best.defect}"
            if ledger and method == "exhaustive":
                detail = f"{len(ledger.ended)} of {len(ledger.searches)} parts"
            progress.advance(f"Searching {cell}", budget.used(generations), detail)
    if proved and best.is_exact:
        raise AssertionError(f"exhaustive search missed {best.id}")
    return Outcome(best, finder, generations, proved)


def _generation(
    lanes: list[Strategy], workers: Workers, budget: Budget
) -> tuple[list[list[Individual]], bool]:
    """Each lane's results, up to the first exact set, and whether time lasted for them."""
    tasks = [(index, task) for index, lane in enumerate(lanes) for task in lane.ask()]
    results: list[list[Individual]] = [[] for _ in lanes]
    # The long tasks of the last lane start first, so that no core is left idle at the end.
    tasks.sort(key=lambda pair: -pair[0])
    with closing(workers.run(task for _, task in tasks)) as finished:
        for (index, _), result in zip(tasks, finished, strict=True):
            results[index].append(result)
            if result.cost == 0:
                break
            if budget.out_of_time:
                return results, False
    return results, True
