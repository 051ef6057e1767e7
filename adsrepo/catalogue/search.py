"""`search`: looking for an exact set."""

from dataclasses import dataclass

from adsrepo import limits
from adsrepo.catalogue.knowledge import known_sets
from adsrepo.catalogue.knowledge.classes import known_as
from adsrepo.catalogue.knowledge.stored_search import METHODS, check_cell, run_and_keep
from adsrepo.catalogue.knowledge.verdicts import verdicts, with_group
from adsrepo.catalogue.store.opening import Catalogue, open_catalogue
from adsrepo.files import PathLike
from adsrepo.runtime.running import Budget, job_count
from adsrepo.sets.cell import Cell
from adsrepo.sets.results.classes import Known
from adsrepo.sets.results.record import Json, SetRecord, subset_of
from adsrepo.sets.selection import one_cell, one_shape, query
from adsrepo.sets.shape import ShapeLike
from adsrepo.units import Amount, Amounts


@dataclass(frozen=True)
class SearchResult:
    set: SetRecord
    status: str
    """Whether the cell has an exact set: `yes`, `no` or `unknown`."""
    reason: str
    generations: int
    seconds: float
    interrupted: bool
    best_known: SetRecord | None = None
    """The catalogue's set for the cell, if it is better than the one found."""
    known: Known | None = None
    """If the exact set that was found is in a class that the catalogue had from elsewhere."""

    def to_dict(self) -> Json:
        best_known = self.best_known.to_dict() if self.best_known else None
        known = self.known and self.known.to_dict()
        return {**vars(self), "set": self.set.to_dict(), "best_known": best_known, "known": known}


def search(
    shape: "ShapeLike | None" = None,
    k: int | None = None,
    *,
    fill: Amount = None,
    aperture: Amounts = None,
    frequency: Amount = None,
    spacing: Amounts = None,
    time: float | None = None,
    generations: int | None = None,
    seed: int = 0,
    jobs: int | None = None,
    method: str = "auto",
    fresh: bool = False,
    db: PathLike | None = None,
) -> SearchResult:
    """Look for an exact set, and store the best set found, exact or near.

    The search ends at an exact set, a proof that there is none, `time` seconds (10 unless `time` or
    `generations` is given), `generations`, or Ctrl-C. The same seed and generations give the same set,
    whatever `jobs` is. A known exact set is returned at once, unless `fresh` is set.
    """
    budget = Budget.asked_for(time, generations)
    method = limits.one_of(method, "--method", METHODS)
    seed, jobs, fresh = limits.whole_number(seed, "--seed", 0), job_count(jobs), limits.switch(fresh, "fresh")
    shape, k = query(shape, k, fill)
    cell = check_cell(one_cell(one_shape(shape, aperture, frequency, spacing), k, fill), method)
    with budget.catching_interrupt(), open_catalogue(db) as catalogue:
        before = known_sets.sets_of(catalogue, cell) if not fresh or cell.normal.k < 2 else []
        if before and before[0].kind != "near":
            return SearchResult(before[0], "yes", "An exact set was already known", 0, budget.elapsed, False)
        catalogue.require_writable()
        found, outcome = run_and_keep(
            catalogue, cell, budget, method=method, seed=seed, jobs=jobs, fresh=fresh
        )
        status, reason, better = "yes", "The search found an exact set", None
        if found.kind == "near":
            status, reason, better = _after_near(catalogue, cell, found, proved=outcome.proved_empty)
        spent = outcome.generations, budget.elapsed, budget.interrupted
        return SearchResult(found, status, reason, *spent, better, _known_before(catalogue, found))


def _known_before(catalogue: Catalogue, found: SetRecord) -> Known | None:
    if found.kind == "near":
        return None
    known_sets.supply(catalogue, [subset_of(found).cell.normal])
    known = known_as(catalogue, subset_of(found))
    return None if known and (known.set.id, known.set.source) == (found.id, found.source) else known


def _after_near(
    catalogue: Catalogue, cell: Cell, found: SetRecord, *, proved: bool
) -> tuple[str, str, SetRecord | None]:
    stored = known_sets.sets_of(catalogue, cell)[0]
    verdict = next(verdicts(catalogue, [cell]))
    reason = verdict.reason
    if proved:
        reason = with_group("The exhaustive search finished: there is no exact set", cell)
    return verdict.status, reason, stored if stored.defect < found.defect else None
