"""The last step of `design` and `analyze`: finding the optimal amplitudes of a layout."""

import math
from typing import NamedTuple

from adsrepo.arrays.constraints.feasible_set import FeasibleSet
from adsrepo.arrays.evaluation import evaluator
from adsrepo.arrays.evaluation.criteria.criterion import FirstNull
from adsrepo.arrays.evaluation.criteria.null import deepen_for_errors
from adsrepo.arrays.geometry.aperture import Aperture
from adsrepo.arrays.physics.array import Array
from adsrepo.arrays.results.layout import DEFAULT_MAX_BROADENING
from adsrepo.arrays.setup import Setup
from adsrepo.arrays.spec.model import Spec
from adsrepo.arrays.synthesis import driver
from adsrepo.arrays.synthesis.amplitudes.optimiser import OptimalAmplitudes, max_generations
from adsrepo.arrays.synthesis.problem.compromises import COMPROMISES
from adsrepo.arrays.synthesis.problem.problem import Problem, TwoWayProblem
from adsrepo.phrases import number
from adsrepo.runtime.budget import Budget
from adsrepo.sets.shape import Shape
from adsrepo.units import decibels


class Tapered(NamedTuple):
    """An array with its optimal amplitudes."""

    array: Array
    max_broadening: float
    """The limit that they were held to."""
    notes: list[str]


def _problem_of(setup: Setup, spec: Spec, max_broadening: float) -> Problem:
    """Return the problem of the amplitudes of a setup's array, under the taper that `spec` asks for."""
    judged = setup.judged
    criteria = []
    limits = []
    for subarray, conditions, required in zip(
        judged.array.subarrays, judged.conditions, judged.requirements, strict=True
    ):
        criteria.append(required.mask or FirstNull())
        count = len(subarray.layout.weights)
        limits.append(tuple(deepen_for_errors(null, conditions.errors, count) for null in required.nulls))
    # Every element keeps its place, so the feasible set only counts them.
    elements = Aperture(Shape(sum(len(subarray.layout.weights) for subarray in setup.array.subarrays)))
    return (TwoWayProblem if setup.is_two_way else Problem)(
        array=setup.array,
        conditions=judged.conditions,
        criteria=tuple(criteria),
        feasible_set=FeasibleSet.open(elements, len(setup.array.subarrays)),
        compromise=COMPROMISES["worst"],
        limits=tuple(limits),
        amplitudes=spec.amplitude_rules(max_broadening),
    )


def find_amplitudes(setup: Setup, spec: Spec, max_broadening: float | None) -> Tapered:
    """Find the best amplitudes for a setup's array. Ctrl-C ends the search, and keeps the best so far.

    With no limit on the broadening, the default holds, or the layout's own broadening if that is larger.
    """
    notes = []
    if max_broadening is None:
        evaluations = evaluator.evaluate(setup.judged.array, setup.judged.conditions)
        untapered = max(evaluation.broadening or 0 for evaluation in evaluations)
        max_broadening = max(DEFAULT_MAX_BROADENING, math.ceil(untapered * 100) / 100)
        if max_broadening > DEFAULT_MAX_BROADENING:
            notes.append(
                f"The layout already has a wide beam, so the tapered beam may be up to {max_broadening:g} "
                "times as wide as the filled array's."
            )
        elif not untapered:
            notes.append(
                f"The tapered beam may be up to {max_broadening:g} times as wide as the beam with equal "
                "amplitudes. These positions have no filled array to compare with."
            )
    problem = _problem_of(setup, spec, max_broadening)
    budget = Budget(generations=max_generations(problem))
    with budget.catching_interrupt():
        outcome = driver.run(OptimalAmplitudes, driver.Job(problem, starts=()), budget, cores=1)
    if budget.interrupted:
        notes.append("The search for the amplitudes was stopped early, so they may not be the best.")
    elif not outcome.improved:
        notes.append("No taper within the limits does better than equal amplitudes.")
    else:
        notes += _on_equal_amplitudes(setup)
    return Tapered(outcome.array, max_broadening, notes)


def _on_equal_amplitudes(setup: Setup) -> list[str]:
    """Give the worst case without the taper, since a result's `untapered` has only the nominal beam."""
    evaluations = evaluator.evaluate(setup.judged.array, setup.judged.conditions)
    if not any(evaluation.conditions.has_several_cases for evaluation in evaluations):
        return []
    levels = (decibels(evaluation.worst_as_built(FirstNull()).level) for evaluation in evaluations)
    figures = " and ".join(number(level_db, " dB") for level_db in levels)
    return [f"With equal amplitudes on the same elements, the worst-case PSL would be {figures}."]
