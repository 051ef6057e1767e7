"""One piece of a campaign for layouts, as any process or machine can do it."""

from dataclasses import dataclass

from adsrepo.arrays.constraints.feasible_set import Assignment
from adsrepo.arrays.design_steps import problems
from adsrepo.arrays.synthesis import driver
from adsrepo.arrays.synthesis.problem.problem import Problem
from adsrepo.arrays.synthesis.refinement import exhaustive
from adsrepo.arrays.synthesis.refinement.refiner import SingleRun
from adsrepo.catalogue.layouts.table import RANGES_DEG, Site
from adsrepo.runtime.running import Budget

Layouts = dict[tuple[int, float | None], Assignment]
"""By K and the scan range."""


@dataclass(frozen=True, eq=False)
class Attempt:
    site: Site
    k: int = 0
    """0 for a proof, which is of all of `counts`."""
    range_deg: float | None = None
    steps: int = 0
    """Of one run of the relaxation, or as much work in swaps."""
    seed: int = 0
    starts: tuple[Assignment, ...] = ()
    counts: tuple[int, ...] = ()


def problem_of(site: Site, range_deg: float | None) -> Problem:
    return problems.problem_of(site.task(range_deg))


def _proved(site: Site, counts: tuple[int, ...], budget: Budget) -> Layouts:
    """A best layout that steering leaves as it is, is the best steerable one too."""
    fixed, steered = (problem_of(site, most) for most in RANGES_DEG)
    best = exhaustive.best_layouts(fixed, counts, lambda: budget.out_of_time) or {}
    left = [k for k, owners in best.items() if steered.cost(owners) > fixed.cost(owners) * (1 + 1e-4)]
    if (more := exhaustive.best_layouts(steered, left, lambda: budget.out_of_time) if left else {}) is None:
        return {}
    return {
        (k, most): own for most, each in zip(RANGES_DEG, (best, more), strict=True) for k, own in each.items()
    }


def make(attempt: Attempt, seconds_left: float) -> Layouts:
    """Nothing, if it did not end in time."""
    if not attempt.k:
        return _proved(attempt.site, attempt.counts, Budget(seconds_left))
    problem, budget = problem_of(attempt.site, attempt.range_deg), Budget(seconds_left)
    starts = sorted(attempt.starts, key=problem.cost) if len(attempt.starts) > 1 else attempt.starts
    job = driver.Job(problem, starts, attempt.seed, first_steps=attempt.steps)
    outcome = driver.run(SingleRun, job, budget, cores=1)
    if not outcome.has_tried or outcome.assignment is None:
        return {}
    return {(attempt.k, attempt.range_deg): outcome.assignment}
