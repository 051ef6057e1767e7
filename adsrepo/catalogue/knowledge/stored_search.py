"""Searches whose results go into the catalogue, and the short one behind `design`."""

import math
from typing import TYPE_CHECKING

from adsrepo import limits
from adsrepo.catalogue.knowledge import known_sets
from adsrepo.catalogue.store.findings import Findings, save
from adsrepo.catalogue.store.opening import Catalogue
from adsrepo.catalogue.store.set_store import Entry, Origin
from adsrepo.runtime import progress
from adsrepo.runtime.running import Budget
from adsrepo.sets.cell import Cell
from adsrepo.sets.results.record import Json, SetRecord
from adsrepo.sets.search import EDITION
from adsrepo.sets.subset import Subset

if TYPE_CHECKING:
    from adsrepo.sets.search.exhaustive.plan import Ledger
    from adsrepo.sets.search.runner import Outcome

METHODS = ("auto", "genetic", "orbit", "exhaustive")
_RULER_MARKS = range(13, 65)
"""With fewer the other methods soon decide; with more, listing the runs takes too long."""
_SHORT_GENERATIONS = 8
_SHORT_SEARCH = "short search"


def most_exhaustive(cell: Cell) -> int:
    return limits.ORBIT_SLOTS if cell.is_difference_set else limits.EXHAUSTIVE_SLOTS


def check_cell(cell: Cell, method: str, what: str = "--method exhaustive") -> Cell:
    is_exhaustive = method == "exhaustive"
    cell.shape.within(*((most_exhaustive(cell), what) if is_exhaustive else (limits.ARRAY_SLOTS, "a search")))
    return cell


def source_of(finder: str, method: str, seed: int, generations: int, *, fresh: bool = True) -> Json:
    """All that `search` needs to find the same set again, in the same edition of the searches."""
    options = {"lanes": method, "seed": seed, "generations": generations, "fresh": fresh}
    return {"method": "search", "search": finder, **options, "edition": EDITION}


def _ledger(catalogue: Catalogue, cell: Cell, budget: Budget) -> "Ledger":
    """It goes on from the saved parts, unless generations are given: then those decide the result."""
    from adsrepo.sets.search.exhaustive.plan import Ledger

    def save_parts(names: list[str]) -> None:
        findings = Findings()
        findings.add_empty_parts(cell, names)
        save(catalogue.database, findings)

    saved = catalogue.facts.parts([cell.shape], cell.k) if budget.generations == math.inf else {}
    return Ledger(cell, saved.get(cell, ()), save_parts)


def starts_near(cell: Cell) -> list[Subset]:
    """Constructed sets of the same group with nearly this K, the closest last.

    Stored sets are not used, so that a search does not depend on what was searched before.
    """
    from adsrepo.sets.constructions.registry import constructible

    built = [one.subset.normal() for one in constructible(cell.shape)]
    close = [subset for subset in built if abs(subset.k - cell.k) <= max(4, cell.n // 25)]
    return sorted(close, key=lambda subset: -abs(subset.k - cell.k))[-3:]


def _ruler(cell: Cell, budget: Budget, seed: int, jobs: int | None) -> Origin | None:
    """A modular Golomb ruler by the methods that are made for those, in a share of the time."""
    if not (cell.shape.is_line and known_sets.is_sidon(cell) and cell.k in _RULER_MARKS):
        return None
    from adsrepo.sets.constructions import ruler_runs
    from adsrepo.sets.search import rulers

    is_completed = cell.k <= rulers.MOST_MARKS
    for_runs = 0.1 if is_completed else 0.5
    for dropped in range(cell.k // 2):
        if budget.used(0) > for_runs and dropped:
            break
        if found := ruler_runs.mended(cell.n, cell.k, dropped, lambda: budget.used(0) > for_runs):
            return Origin(found, {"method": "search", "search": "ruler-run", "dropped": dropped})
    if not is_completed:
        return None
    for number, found in rulers.rounds(cell.n, cell.k, seed, jobs, lambda: budget.used(0) >= 0.7):
        if found:
            return Origin(found, {"method": "search", "search": "ruler", "seed": seed, "round": number})
        progress.advance(f"Searching {cell}", budget.used(0), "completing random beginnings")
    return None


def run_and_keep(
    catalogue: Catalogue,
    cell: Cell,
    budget: Budget,
    *,
    method: str = "auto",
    seed: int = 0,
    jobs: int | None = None,
    fresh: bool = False,
    keep_near: bool = True,
) -> tuple[SetRecord, "Outcome"]:
    """Search, and store the set or the proof. If the disk refuses them, the caller still gets both."""
    from adsrepo.sets.search import runner

    normal = cell.normal
    findings = Findings()
    is_timed = method == "auto" and not fresh and budget.generations == math.inf
    if is_timed and (ruler := _ruler(normal, budget, seed, jobs)):
        findings.add_set(ruler.subset, ruler.source)
        save(catalogue.database, findings)
        return known_sets.record(Entry((ruler,), 0), cell), runner.Outcome(
            ruler.subset, ruler.source["search"], 0, False
        )
    starts = [] if fresh else starts_near(normal)
    ledger = _ledger(catalogue, normal, budget) if runner.is_complete(normal, method) else None
    resumed = len(ledger.ended) if ledger else 0
    if ledger and resumed and method == "exhaustive":
        progress.note(f"Going on from {resumed} of {len(ledger.searches)} parts, which ended earlier.")
    outcome = runner.run(normal, budget, method=method, seed=seed, jobs=jobs, starts=starts, ledger=ledger)
    source = source_of(outcome.method, method, seed, outcome.generations, fresh=fresh)
    origin = Origin(outcome.best, source | ({"resumed": True} if resumed else {}))
    if keep_near or origin.subset.is_exact:
        findings.add_set(origin.subset, origin.source)
    if outcome.proved_empty:
        findings.add_proof(normal)
    save(catalogue.database, findings)
    return known_sets.record(Entry((origin,), origin.subset.defect), cell), outcome


def best_available(catalogue: Catalogue, cell: Cell, *, hurried: bool = False) -> list[SetRecord]:
    """The cell's exact sets, or else the best near set after one short search of fixed length.

    A `hurried` caller only needs a start. It takes any stored near set, or searches for one generation.
    """
    found = known_sets.sets_of(catalogue, cell)
    if found and (found[0].kind != "near" or found[0].source.get("shipped")):
        return found
    if hurried:
        if found:
            return found
        start, _ = run_and_keep(catalogue, cell, Budget(generations=1), method="genetic", fresh=True)
        return [start]
    if not found or cell.normal not in catalogue.facts.done(_SHORT_SEARCH, [cell.shape.group]):
        progress.note(f"No exact set is known for {cell}; running a short search.")
        run_and_keep(catalogue, cell, Budget(generations=_SHORT_GENERATIONS))
        findings = Findings()
        findings.mark_done(_SHORT_SEARCH, cell.normal)
        save(catalogue.database, findings)
    return known_sets.sets_of(catalogue, cell)
