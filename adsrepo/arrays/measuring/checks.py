"""What is done to a finished array to see how it will hold up: trials with errors, and a solver's run."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from adsrepo.arrays.evaluation.criteria.first_null import FirstNull
from adsrepo.arrays.physics.conditions import OperatingConditions
from adsrepo.arrays.results.analysis import Analysis, SubarrayResult, model_of
from adsrepo.arrays.results.checks import Spread, Tolerance
from adsrepo.units import decibels

if TYPE_CHECKING:
    from adsrepo.arrays.measuring.verdict import Aims


def check(duties: Sequence[OperatingConditions], solver: str | None, counts: Sequence[int]) -> None:
    """Before the work. A subarray's count is 0 while it is not known."""
    for duty, count in zip(duties, counts, strict=True):
        if duty.errors and count > 0:
            duty.errors.dead(count)
    if solver:
        from adsrepo.io import nec2c

        nec2c.program(sum(counts))


def applied(
    array: Analysis, solver: str | None, jobs: int | None = None, aims: "Aims | None" = None
) -> Analysis:
    """Run the trials and the solver that were asked for, and then decide whether the array passes."""
    from adsrepo.arrays.measuring import verdict

    parts, notes = [replace(part, tolerance=_tolerance(part, jobs)) for part in array.subarrays], array.notes
    if solver:
        from adsrepo.io import nec2c

        parts = [replace(part, solver=nec2c.figures(array, index)) for index, part in enumerate(parts)]
        if not (array.coupling or "").startswith("dipole:"):
            notes += (
                "nec2c solved dipoles with no feed resistance, which the other figures do not assume; "
                "--coupling dipole makes the two comparable.",
            )
    return verdict.decided(replace(array, subarrays=tuple(parts), notes=notes), aims or verdict.Aims())


def _tolerance(part: SubarrayResult, jobs: int | None) -> Tolerance | None:
    from adsrepo.arrays.evaluation.evaluator import Evaluation

    antenna, duty = model_of(part)
    if not (errors := duty.errors):
        return None
    outcome = Evaluation(antenna, duty).with_errors(FirstNull(), jobs)
    levels = Spread(*(decibels(float(level)) for level in np.percentile(outcome.levels, [50, 90, 100])))
    loss, floor = outcome.directivity_loss_db, decibels(outcome.floor * (outcome.floor > 1e-20))
    scan, spread = outcome.case.scan_deg, 10 * np.log10(np.maximum(outcome.spread, 1e-20))
    return Tolerance(errors, errors.dead(part.k), levels, loss, floor, scan, outcome.us, spread)
