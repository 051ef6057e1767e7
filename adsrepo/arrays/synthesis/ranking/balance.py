"""Balancing interleaved subarrays with the element pattern.

The sparsest subarray has the highest sidelobes. Giving it a cos^m element lowers them, and the exponent m is
chosen so that its PSL comes down to the highest PSL of the other subarrays.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from adsrepo import limits
from adsrepo.arrays.constraints.feasible_set import Assignment
from adsrepo.arrays.physics.array import Subarray
from adsrepo.arrays.physics.elements.cosine import Cosine
from adsrepo.arrays.synthesis.problem.problem import Problem
from adsrepo.arrays.synthesis.ranking.best import RANKING_WORK, Ranking, best_layout
from adsrepo.errors import InputError
from adsrepo.sets.subset import Subset

_MAX_ROUNDS = 4
_FIRST_EXPONENT = 0.01
_EXPONENT_GROWTH = 4
"""The exponent grows by this factor until it is large enough, and is then bisected."""
_EXPONENT_TOLERANCE = 2e-4
"""The relative width at which the bisection ends. The result is rounded to four digits."""


class _Round(NamedTuple):
    """One ranking, and the problem whose elements balance its winner."""

    worst_level: float
    ranking: Ranking
    problem: Problem


def _with_exponent(problem: Problem, subarray_index: int, exponent: float) -> Problem:
    """Return the problem with a cos^m element on one subarray, and isotropic elements on the others."""

    def with_element(index: int, subarray: Subarray) -> Subarray:
        return replace(subarray, element=Cosine(exponent if index == subarray_index else 0.0))

    return problem.map_subarrays(with_element)


def balance_elements(assignment: Assignment, problem: Problem) -> Problem:
    """Return the problem with the least exponent m that balances this layout's PSLs.

    If no exponent does, the one that comes closest is used. Among equally sparse subarrays, the one with the
    highest PSL gets the element.
    """
    isotropic_levels = _with_exponent(problem, 0, 0.0).levels(assignment)
    sparsest = max(
        range(len(isotropic_levels)),
        key=lambda index: (-np.count_nonzero(assignment == index), isotropic_levels[index]),
    )
    target_level = np.delete(isotropic_levels, sparsest).max()

    def level_at(exponent: float) -> float:
        try:
            problem.conditions[sparsest].check_element(Cosine(exponent))
            return _with_exponent(problem, sparsest, exponent).levels(assignment, [sparsest])[0]
        except InputError:  # The element radiates nothing toward the scan.
            return math.inf

    levels = {0.0: isotropic_levels[sparsest]}
    low = high = 0.0
    while levels[high] > target_level:
        if high == limits.ELEMENT_COS or levels[high] == math.inf:
            closest = min(levels, key=lambda exponent: levels[exponent])
            return _with_exponent(problem, sparsest, closest)
        low = high
        high = min(limits.ELEMENT_COS, max(_FIRST_EXPONENT, _EXPONENT_GROWTH * high))
        levels[high] = level_at(high)

    while low > 0 and high - low > _EXPONENT_TOLERANCE * high:
        middle = (low + high) / 2
        if level_at(middle) > target_level:
            low = middle
        else:
            high = middle
    return _with_exponent(problem, sparsest, float(f"{high:.4g}"))


def best_balanced_layout(
    sets: Sequence[Subset], problem: Problem, variants: str, work: int = RANKING_WORK
) -> tuple[Ranking, Problem]:
    """Rank the layouts and balance the winner, and return the ranking and the balanced problem.

    The best layout depends on the exponent, and the exponent on the layout. So the two are found in turn
    until an exponent recurs, and the round with the lowest PSL wins.
    """
    rounds: list[_Round] = []
    for _ in range(_MAX_ROUNDS):
        ranking = best_layout(sets, problem, variants, work // _MAX_ROUNDS)
        assignment = problem.lay_out(ranking.leaders[0].layout(sets))
        problem = balance_elements(assignment, problem)
        has_recurred = any(problem.array == earlier.problem.array for earlier in rounds)
        rounds.append(_Round(max(problem.levels(assignment)), ranking, problem))
        if has_recurred:
            break
    best = min(rounds, key=lambda outcome: outcome.worst_level)
    return best.ranking, best.problem
