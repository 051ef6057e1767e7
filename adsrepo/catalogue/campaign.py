"""`campaign`: working through the unknown cells of a range."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from adsrepo import limits
from adsrepo.arrays.results.layout import LayoutRecord
from adsrepo.catalogue.knowledge import known_sets, stored_search, verdicts
from adsrepo.catalogue.layouts import table
from adsrepo.catalogue.store.fact_store import Effort
from adsrepo.catalogue.store.findings import Findings, save
from adsrepo.catalogue.store.opening import Catalogue, open_catalogue
from adsrepo.errors import AdsrepoError, InputError
from adsrepo.files import PathLike
from adsrepo.runtime.dispatch import Campaign
from adsrepo.runtime.running import Budget, job_count
from adsrepo.sets.cell import Cell
from adsrepo.sets.results.record import Json
from adsrepo.sets.results.verdict import Verdict
from adsrepo.sets.selection import cells_of
from adsrepo.sets.shape import ShapeLike
from adsrepo.sets.subset import Subset

if TYPE_CHECKING:
    from adsrepo.sets.search.attempt import Attempt, Report


@dataclass(frozen=True)
class CampaignResult:
    decided: tuple[Verdict, ...]
    """The cells that were unknown before and are yes or no now."""
    unknown: int
    attempts: int
    seconds: float
    interrupted: bool
    layouts: tuple[LayoutRecord, ...] | None = None
    """With `layouts`, each cell's new best. `unknown` then counts the cells without a proof."""

    def to_dict(self) -> Json:
        layouts = None if self.layouts is None else [record.to_dict() for record in self.layouts]
        return {**vars(self), "decided": [verdict.to_dict() for verdict in self.decided], "layouts": layouts}


class _Sets(Campaign):
    def __init__(self, catalogue: Catalogue, cells: set[Cell], method: str) -> None:
        from adsrepo.sets.search.agenda import Agenda, Track, lanes_of
        from adsrepo.sets.search.attempt import make

        self.catalogue, self.cells, self.make = catalogue, len(cells), make
        groups = {cell.shape for cell in cells}
        spent, parts = catalogue.facts.efforts(groups), catalogue.facts.parts(groups)

        def track(cell: Cell, lane: str) -> Track:
            past = vars(spent[cell, lane]) if (cell, lane) in spent else {}
            return Track(cell, lane, **past, ended_parts=parts.get(cell, ()) if lane == "exhaustive" else ())

        self.agenda = Agenda(track(cell, lane) for cell in cells for lane in lanes_of(cell, method))

    @property
    def is_open(self) -> bool:
        return bool(self.agenda.open)

    @property
    def status(self) -> str:
        return f"{self.cells - len(self.agenda.open)} decided, {len(self.agenda.open)} unknown"

    def restart(self) -> None:
        self.agenda.restart()

    def take(self) -> "Attempt | None":
        return self.agenda.take()

    def keep(self, attempt: "Attempt", report: "Report") -> None:
        """Verify and store one report, in one transaction."""
        cell = attempt.cell
        # Built anew from its slots, so that no figure which the worker computed is believed.
        found = Subset(cell.shape, report.best.mask) if report.best else None
        if found and found.k != cell.k:
            raise AdsrepoError(f"a worker answered for {cell} with K = {found.k}")
        was_open = cell in self.agenda.open
        track = self.agenda.tell(attempt, replace(report, best=found))
        findings = Findings()
        if was_open and found and found.is_exact:
            source = stored_search.source_of(attempt.lane, attempt.lane, attempt.seed, report.generations)
            findings.add_set(found, source | ({"part": attempt.part} if attempt.part else {}))
        elif track.ledger and track.ledger.is_proof:
            findings.add_proof(cell)
        elif attempt.part and report.ended:
            findings.add_empty_parts(cell, [attempt.part])
        findings.set_effort(cell, attempt.lane, Effort(track.rounds, track.seconds, track.defect))
        save(self.catalogue.database, findings, required=True)


def _for_layouts(
    shapes: "ShapeLike | range", budget: Budget, scheduler: str | None, jobs: int | None, db: PathLike | None
) -> CampaignResult:
    from adsrepo.catalogue.layouts.campaigning import Layouts

    sites = table.sites(shapes)
    with budget.catching_interrupt(), open_catalogue(db) as catalogue:
        catalogue.require_writable()
        (run := Layouts(catalogue, sites)).run(budget, scheduler, jobs)
    improved = tuple(run.improved.values())
    return CampaignResult((), run.unproved, run.attempts, budget.elapsed, budget.interrupted, improved)


def campaign(
    shapes: "ShapeLike | range",
    *,
    time: float = 60.0,
    method: str = "auto",
    jobs: int | None = None,
    scheduler: str | None = None,
    layouts: bool = False,
    db: PathLike | None = None,
) -> CampaignResult:
    """Search the unknown cells of a range for `time` seconds, going on from where the last one stopped.

    Attempts run in new processes, so a script calls this under `if __name__ == "__main__":`. With
    `scheduler` they run on that Dask cluster. Only the caller verifies sets and writes. With `layouts`
    it improves the table of best known layouts instead, and `shapes` may also be an outline or `all`.
    """
    budget, method = Budget(time), limits.one_of(method, "--method", stored_search.METHODS)
    job_count(jobs)
    if limits.switch(layouts, "layouts"):
        if method != "auto":
            raise InputError("--method is about the search for sets; leave it out with --layouts")
        return _for_layouts(shapes, budget, scheduler, jobs, db)
    cells = cells_of(shapes)
    if cells:
        stored_search.check_cell(Cell(cells[-1].shape, 2), method)
    with budget.catching_interrupt(), open_catalogue(db) as catalogue:
        catalogue.require_writable()
        known_sets.survey_groups(catalogue, sorted({cell.shape.group for cell in cells}))
        answers = zip(cells, verdicts.verdicts(catalogue, cells), strict=True)
        cells = [cell for cell, verdict in answers if verdict.status == "unknown"]
        run = _Sets(catalogue, {cell.normal for cell in cells}, method)
        run.run(budget, scheduler, jobs)
        decided = tuple(v for v in verdicts.verdicts(catalogue, cells) if v.status != "unknown")
        return CampaignResult(
            decided, len(cells) - len(decided), run.attempts, budget.elapsed, budget.interrupted
        )
