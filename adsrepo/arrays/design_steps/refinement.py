"""Refining the chosen layout, within the limit on the beamwidth."""

from dataclasses import replace

import numpy as np

from adsrepo.arrays.constraints.feasible_set import Assignment
from adsrepo.arrays.design_steps import baseline
from adsrepo.arrays.design_steps.problems import for_optimising
from adsrepo.arrays.design_steps.start import Optimised, Start
from adsrepo.arrays.evaluation.criteria.envelope import Envelope
from adsrepo.arrays.measuring import figures, notes
from adsrepo.arrays.preparation.specification import Specification
from adsrepo.arrays.results.design import Refinement
from adsrepo.arrays.synthesis.problem import laying
from adsrepo.arrays.synthesis.problem.problem import Problem
from adsrepo.arrays.synthesis.ranking import balance
from adsrepo.arrays.synthesis.ranking.best import WORK, best_layout
from adsrepo.arrays.synthesis.refinement import coupled_search
from adsrepo.arrays.synthesis.refinement.fewest import fewest
from adsrepo.arrays.synthesis.refinement.refiner import Outcome, refine, uses_swaps
from adsrepo.runtime.running import Budget, Clock

_MOST_GRACE = 1.0
"""Seconds that a search gets even if its start has used up the time."""
_TO_FINISH = 0.3
"""Seconds for printing, and for Python to end."""


def _starts(start: Assignment, problem: Problem) -> list[Assignment]:
    """They depend on the start alone, so that the recorded command can make the design again."""
    space = problem.feasible_set
    if not space.aperture.is_full or space.needs_repair or len(space.choices) > 2 or not uses_swaps(problem):
        return [start]
    sets = [laying.set_of(problem.feasible_set, start)]
    leaders = best_layout(sets, problem.flat.unlimited, "shifts", WORK // 50).leaders
    return [start, *(problem.laid(choice.layout(sets)) for choice in leaders)]


def measured_start(start: Assignment, problem: Problem, spec: Specification) -> figures.Parts:
    """Return the figures of a start, less any that errors would change: only the result gets trials."""
    duties = tuple(replace(duty, errors=None) for duty in spec.setup.conditions)
    setup = replace(spec.setup, array=problem.array.thinned(start), conditions=duties)
    measured = figures.parts(setup, [Envelope()] * len(duties))
    if not (errors := spec.setup.conditions[0].errors):
        return measured
    subarrays = tuple(
        replace(part, mask=None, nulls=None, worst_case=None if errors.phase_bits else part.worst_case)
        for part in measured.subarrays
    )
    return measured._replace(subarrays=subarrays)


def begun(start: Assignment, problem: Problem, spec: Specification) -> tuple[figures.Parts, Budget]:
    """Return the figures of the start, and a budget that leaves the time to measure the result."""
    assert spec.allowance
    began = Clock.now()
    before = measured_start(start, problem, spec)
    # Measuring the result takes as long as this did, or longer if it must be found how far a fixed beam's
    # figure holds; and a layout may be under evaluation when time is up.
    is_fixed = not all(duty.scan_range_deg for duty in spec.setup.conditions)
    factor = 4 if is_fixed and not spec.aperture.is_line else 1.3
    return before, spec.allowance.start(factor * (Clock.now() - began) + _TO_FINISH)


def _searched(start: Assignment, problem: Problem, spec: Specification, budget: Budget) -> Outcome:
    assert spec.allowance
    seed, jobs = spec.allowance.seed, spec.allowance.jobs
    if budget.used(0) >= 1:
        return Outcome(start, 0, False)
    with budget.catching_interrupt():
        if spec.goal is None:
            return refine(_starts(start, problem), problem, budget, seed, jobs)
        return fewest(start, problem, spec.goal, budget, seed, jobs)


def refined(start: Start, spec: Specification) -> Optimised:
    """Refine the starting layout, and return the best one found with a record of the run."""
    assert spec.allowance and spec.max_broadening
    before, budget = begun(start.assignment, start.problem, spec)
    if baseline.has_plain_rival(spec, start):
        # A little more searching takes less time than ranking the plain design to compare with would.
        grace = min(_MOST_GRACE, spec.allowance.seconds / 3)
        budget.seconds = max(budget.seconds, budget.elapsed + grace)
    problem = for_optimising(start.problem, start.assignment)
    found = _searched(start.assignment, problem, spec, budget)
    owners = found.assignment
    problem = problem.fitted(start.assignment)
    if spec.options.balance:
        balanced = balance.solve(owners, problem)
        if balanced.cost(owners) <= problem.unlimited.cost(start.assignment):
            problem = balanced
    elif plain := baseline.better_plain_start(spec, start, problem, owners):
        start = plain
        owners = plain.assignment
        before = measured_start(owners, problem, spec)
    record = Refinement(
        before.subarrays,
        not np.array_equal(owners, start.assignment),
        spec.max_broadening,
        spec.allowance.seed,
        found.generations,
        budget.interrupted,
        two_way_before=before.two_way,
    )
    remarks = [notes.outcome(record, has_tried=found.has_tried, is_partition=bool(spec.counts))]
    if problem.is_coupled and not coupled_search.applies(problem):
        remarks.append(notes.COUPLING_UNSEEN)
    has_errors = any(duty.errors for duty in spec.setup.conditions)
    is_measured = not (record.improved or has_errors or spec.options.balance)
    hardware = problem.array.thinned(owners)
    return Optimised(start, hardware, record, tuple(remarks), before if is_measured else None)
