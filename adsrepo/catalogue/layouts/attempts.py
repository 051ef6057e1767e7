"""One piece of a campaign for layouts, which any process or machine can do."""

from dataclasses import dataclass

from adsrepo.arrays.constraints.feasible_set import Assignment
from adsrepo.arrays.design_steps import problems
from adsrepo.arrays.results.layout import STEERABLE_DEG
from adsrepo.arrays.synthesis import driver
from adsrepo.arrays.synthesis.problem.problem import Problem
from adsrepo.arrays.synthesis.refinement import exhaustive
from adsrepo.arrays.synthesis.refinement.refiner import SingleRun
from adsrepo.catalogue.layouts.table import TableAperture
from adsrepo.runtime.budget import Budget

LayoutsByCell = dict[tuple[int, float | None], Assignment]
"""Layouts by their K and their scan range, which is None for a fixed beam."""
_ROUNDING = 1e-4


@dataclass(frozen=True, eq=False)
class Attempt:
    """Either one refinement at one K and scan range, or the proof of the best layouts for several K."""

    site: TableAperture
    k: int = 0
    """The count to refine at. 0 asks for a proof."""
    range_deg: float | None = None
    steps: int = 0
    """The length of one run of the relaxation. A search by swaps does as much work."""
    seed: int = 0
    starts: tuple[Assignment, ...] = ()
    counts: tuple[int, ...] = ()
    """The values of K that a proof covers."""


def problem_of(site: TableAperture, range_deg: float | None) -> Problem:
    """Return the problem of an aperture of the table, for a scan range or a fixed beam."""
    return problems.problem_of(site.task(range_deg))


def make(attempt: Attempt, seconds_left: float) -> LayoutsByCell:
    """Make an attempt, and return its layouts. There are none if it did not end in time."""
    budget = Budget(seconds_left)
    if not attempt.k:
        return _prove(attempt.site, attempt.counts, budget)
    problem = problem_of(attempt.site, attempt.range_deg)
    starts = list(attempt.starts)
    if len(starts) > 1:
        starts.sort(key=problem.cost)
    outcome = driver.run(
        SingleRun, driver.Job(problem, starts, attempt.seed, first_steps=attempt.steps), budget, 1
    )
    if not outcome.has_tried or outcome.assignment is None:
        return {}
    return {(attempt.k, attempt.range_deg): outcome.assignment}


def _prove(site: TableAperture, counts: tuple[int, ...], budget: Budget) -> LayoutsByCell:
    """Find the optimal layouts by trying all. One that steering does not change serves both beams."""
    fixed_problem = problem_of(site, None)
    steered_problem = problem_of(site, STEERABLE_DEG)
    fixed = exhaustive.best_layouts(fixed_problem, counts, lambda: budget.out_of_time) or {}
    layouts: LayoutsByCell = {(k, None): assignment for k, assignment in fixed.items()}
    worse_when_steered = [
        k
        for k, assignment in fixed.items()
        if steered_problem.cost(assignment) > fixed_problem.cost(assignment) * (1 + _ROUNDING)
    ]
    if not worse_when_steered:
        return layouts
    steered = exhaustive.best_layouts(steered_problem, worse_when_steered, lambda: budget.out_of_time)
    if steered is None:
        return {}
    return layouts | {(k, STEERABLE_DEG): assignment for k, assignment in steered.items()}
