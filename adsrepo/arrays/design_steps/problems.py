"""From a specification to the problem that the optimisers see."""

import math
from dataclasses import replace
from typing import Any

from adsrepo.arrays.constraints.feasible_set import Assignment
from adsrepo.arrays.evaluation.criteria.cone import HeldMask
from adsrepo.arrays.evaluation.criteria.first_null import FirstNull
from adsrepo.arrays.evaluation.criteria.mask import Mask
from adsrepo.arrays.evaluation.criteria.null import Null
from adsrepo.arrays.evaluation.criteria.shaped import Shaped
from adsrepo.arrays.evaluation.evaluator import Evaluation
from adsrepo.arrays.preparation.specification import Specification
from adsrepo.arrays.synthesis.problem.problem import Problem
from adsrepo.arrays.synthesis.problem.two_way import TwoWayProblem

_DEEPEST_SHARE = 0.2
"""Of the field that a null allows: an optimiser aims no lower, since it could not get there."""


def problem_of(wanted: Specification) -> Problem:
    """A mask's margin and a PSL have no common scale. So a mask that only some subarrays have is a limit."""
    setup, kind = wanted.setup, TwoWayProblem if wanted.setup.is_two_way else Problem
    duties = setup.conditions[: 1 if setup.is_two_way else None]
    ceilings = wanted.criteria[: len(duties)]
    limits: list[tuple[Shaped, ...]] = [own.nulls for own in setup.required[: len(duties)]]
    if any(own.is_flat for own in ceilings):
        limits = [
            (*one, own) if isinstance(own, Shaped) else one for one, own in zip(limits, ceilings, strict=True)
        ]
        ceilings = tuple(own if own.is_flat else FirstNull() for own in ceilings)
    problem = kind.of(setup.array, duties, ceilings[0], wanted.rules, wanted.options.compromise)
    problem = replace(problem, criteria=ceilings, limits=tuple(limits) if any(limits) else ())
    return replace(problem, lowest_allowed=_lowest_allowed(wanted)).with_counts(*wanted.counts)


def _lowest_allowed(spec: Specification) -> float | None:
    """Return the power ratio for which a cost of 1 stands, if the design must reach a goal."""
    if spec.psl_db is not None:
        return 1.0
    mask = spec.required.mask
    if spec.goal is None or not mask:
        return None
    return float(10 ** (min(mask.levels_db) / 10))


def _with_room_for_errors(null: Null, evaluation: Evaluation) -> Null:
    """Deepen a null by what the errors will fill in, unless they alone would all but fill it."""
    errors = evaluation.conditions.errors
    if not errors:
        return null
    allowed_field = 10 ** (null.limit_db / 20)
    left = allowed_field - errors.added_field(len(evaluation.subarray.layout.weights), 1)
    if left <= 0:
        return null
    return replace(null, limit_db=20 * math.log10(max(left, _DEEPEST_SHARE * allowed_field)))


def for_optimising(problem: Problem, start: Assignment) -> Problem:
    """Return the problem with its masks and nulls as an optimiser must see them.

    The sidelobes in a mask's cone are held down, and a null leaves room for the errors. Where there are
    several subarrays, a mask in dBi is weighted for the start's directivity, so that their levels compare.
    """

    def adapted(ceiling: Any, evaluation: Evaluation) -> Any:
        if isinstance(ceiling, Null):
            return _with_room_for_errors(ceiling, evaluation)
        if not isinstance(ceiling, Mask):
            return ceiling
        directivity_dbi = evaluation.directivity_dbi if ceiling.is_in_dbi else 0.0
        if problem.is_shared:
            ceiling = replace(ceiling, expected_dbi=round(directivity_dbi, 2))
        widening = (problem.feasible_set.max_broadening or 1.0) / evaluation.conditions.ratios[0]
        return HeldMask.of(ceiling, evaluation.subarray.aperture, widening, directivity_dbi)

    evaluations = problem.evaluated(start)
    ceilings = tuple(map(adapted, problem.criteria, evaluations))
    limits = tuple(
        tuple(adapted(limit, evaluation) for limit in its_limits)
        for its_limits, evaluation in zip(problem.limits, evaluations, strict=False)
    )
    return replace(problem, criteria=ceilings, limits=limits)
