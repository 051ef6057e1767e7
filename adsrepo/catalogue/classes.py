"""`classes`: the exact sets of a cell, up to equivalence."""

from adsrepo import limits
from adsrepo.catalogue.knowledge import known_sets, stored_search
from adsrepo.catalogue.knowledge.classes import counted
from adsrepo.catalogue.knowledge.verdicts import verdicts, with_group
from adsrepo.catalogue.store.opening import Catalogue, open_catalogue
from adsrepo.errors import InputError
from adsrepo.files import PathLike
from adsrepo.runtime.running import Budget, job_count
from adsrepo.sets.automorphisms import automorphism_count
from adsrepo.sets.cell import Cell
from adsrepo.sets.results.classes import Classes
from adsrepo.sets.results.record import SetRecord
from adsrepo.sets.selection import one_cell, one_shape, query
from adsrepo.sets.shape import ShapeLike
from adsrepo.units import Amount, Amounts

_FINISHED = "An exhaustive search has met every class"


def _listed(catalogue: Catalogue, cell: Cell) -> tuple[SetRecord, ...]:
    return tuple(record for record in known_sets.sets_of(catalogue, cell) if record.kind != "near")


def _stored(catalogue: Catalogue, cell: Cell) -> Classes:
    if (
        not (sets := _listed(catalogue, cell))
        and (verdict := next(verdicts(catalogue, [cell]))).status == "no"
    ):
        return Classes(0, True, (), verdict.reason)
    known = counted(catalogue, cell)
    reason = _FINISHED if known.complete else "These are the classes in the catalogue; there may be more"
    return Classes(known.count, known.complete, sets, reason if cell.normal.k > 1 else "The set is trivial")


def _check_size(cell: Cell) -> None:
    stored_search.check_cell(cell, "exhaustive", "an enumeration; --time 0 lists the known classes")
    if automorphism_count(cell.shape) * cell.n > limits.CLASSIFIED_MAPS:
        raise InputError(
            f"{cell.shape} is past the limit of {limits.CLASSIFIED_MAPS:,} automorphisms times slots for an "
            "enumeration; --time 0 lists the known classes"
        )


def classes(
    shape: "ShapeLike | None" = None,
    k: int | None = None,
    *,
    fill: Amount = None,
    aperture: Amounts = None,
    frequency: Amount = None,
    spacing: Amounts = None,
    time: float = 10.0,
    jobs: int | None = None,
    scheduler: str | None = None,
    fresh: bool = False,
    db: PathLike | None = None,
) -> Classes:
    """One exact set from each class of a cell, and whether those are all.

    Unless the catalogue has them all, it enumerates for `time` seconds, going on from where the last call
    stopped; with `scheduler`, on that Dask cluster. `fresh` repeats a finished enumeration.

    >>> found = classes("4x4", 6)
    >>> found.count, found.complete
    (3, True)
    """
    budget, jobs, fresh = Budget(time), jobs and job_count(jobs), limits.switch(fresh, "fresh")
    shape, k = query(shape, k, fill)
    cell = one_cell(one_shape(shape, aperture, frequency, spacing), k, fill)
    with budget.catching_interrupt(), open_catalogue(db) as catalogue:
        known = _stored(catalogue, cell)
        is_listed = known.complete and len(known.sets) >= min(known.count, limits.LISTED_CLASSES)
        if (is_listed and not fresh) or not budget.seconds or cell.normal.k < 2:
            return known
        from adsrepo.catalogue.knowledge.enumeration import Enumeration

        _check_size(cell.normal)
        catalogue.require_writable()
        (run := Enumeration(catalogue, cell.normal)).run(budget, scheduler, jobs)
        sets, left = _listed(catalogue, cell), len(run.ledger.left)
    if not left and not run.count:
        return Classes(0, True, sets, with_group("An exhaustive search found no set", cell))
    if not left:
        return Classes(run.count, True, sets, _FINISHED)
    parts = len(run.ledger.searches)
    reason = run.obstacle or f"{parts - left:,} of the search's {parts:,} parts have ended, and are saved"
    if known.complete:
        reason = f"The count is that of an earlier search. Now {reason[0].lower()}{reason[1:]}"
    return Classes(max(run.count, known.count), known.complete, sets, reason, budget.interrupted)
