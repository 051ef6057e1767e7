"""`exists`: yes, no or unknown for one cell."""

from dataclasses import replace

from adsrepo import limits
from adsrepo.catalogue.knowledge import known_sets, stored_search
from adsrepo.catalogue.knowledge.verdicts import verdicts
from adsrepo.catalogue.store.opening import open_catalogue
from adsrepo.files import PathLike
from adsrepo.phrases import describe_source
from adsrepo.runtime.running import Budget
from adsrepo.sets.results.verdict import Verdict
from adsrepo.sets.selection import one_cell, one_shape, query
from adsrepo.sets.shape import ShapeLike
from adsrepo.units import Amount, Amounts


def exists(
    shape: "ShapeLike | None" = None,
    k: int | None = None,
    *,
    fill: Amount = None,
    aperture: Amounts = None,
    frequency: Amount = None,
    spacing: Amounts = None,
    time: float = 2.0,
    db: PathLike | None = None,
) -> Verdict:
    """Whether an exact set exists: yes with a set, no with a theorem or a finished search, or unknown.

    A cell that the catalogue and the theorems leave open is searched for `time` seconds.
    """
    shape, k = query(shape, k, fill)
    cell = one_cell(one_shape(shape, aperture, frequency, spacing), k, fill)
    seconds = limits.real_number(time, "--time", 0)
    with open_catalogue(db) as catalogue:
        known_sets.supply(catalogue, [cell.normal])
        verdict = next(verdicts(catalogue, [cell]))
        if verdict.status == "unknown" and seconds and cell.n <= limits.ARRAY_SLOTS:
            budget = Budget(seconds)
            with budget.catching_interrupt():
                stored_search.run_and_keep(catalogue, cell, budget, keep_near=False)
            verdict = next(verdicts(catalogue, [cell]))
        if verdict.status != "yes":
            return verdict
        found = known_sets.sets_of(catalogue, cell)[0]
        return replace(
            verdict, reason=f"{found.title}: {describe_source(found.source, full=True)}", set=found
        )
