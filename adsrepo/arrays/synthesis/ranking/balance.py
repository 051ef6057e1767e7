"""The cos^m element that brings the sparsest subarray's PSL down to the highest of the others'."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from adsrepo import limits
from adsrepo.arrays.constraints.feasible_set import Assignment
from adsrepo.arrays.physics.elements.cosine import Cosine
from adsrepo.arrays.synthesis.problem.problem import Problem
from adsrepo.arrays.synthesis.ranking import best
from adsrepo.errors import InputError
from adsrepo.sets.subset import Subset

_ROUNDS = 4


def _with_element(problem: Problem, subarray: int, m: float) -> Problem:
    return problem.changed(lambda i, antenna: replace(antenna, element=Cosine(m * (i == subarray))))


def solve(owners: Assignment, problem: Problem) -> Problem:
    """The problem with the least m at which this layout's PSLs meet, or with the m that comes closest.

    Of subarrays of one size, the one with the highest PSL gets the element.
    """
    plain = _with_element(problem, 0, 0.0).levels(owners)
    sparsest = max(range(len(plain)), key=lambda i: (-np.count_nonzero(owners == i), plain[i]))

    def level(m: float) -> float:
        with suppress(InputError):  # the element may radiate nothing toward the scan
            problem.conditions[sparsest].check(Cosine(m))
            return _with_element(problem, sparsest, m).levels(owners, [sparsest])[0]
        return math.inf

    target, tried = np.delete(plain, sparsest).max(), {0.0: plain[sparsest]}
    low, high = 0.0, 0.0
    while tried[high] > target:
        if high == limits.ELEMENT_COS or tried[high] == math.inf:
            return _with_element(problem, sparsest, min(tried, key=tried.__getitem__))
        low, high = high, min(limits.ELEMENT_COS, max(0.01, 4 * high))
        tried[high] = level(high)
    while low and high - low > 2e-4 * high:
        middle = (low + high) / 2
        low, high = (middle, high) if level(middle) > target else (low, middle)
    return _with_element(problem, sparsest, float(f"{high:.4g}"))


def balanced(
    sets: Sequence[Subset], problem: Problem, variants: str, work: int = best.WORK
) -> tuple[best.Ranking, Problem]:
    """The layout depends on m, and m on the layout: each is found for the other, until they settle."""
    rounds: list[tuple[float, best.Ranking, Problem]] = []
    while len(rounds) < _ROUNDS and problem.array not in [before.array for *_, before in rounds[:-1]]:
        found = best.best_layout(sets, problem, variants, work // _ROUNDS)
        owners = problem.laid(found.leaders[0].layout(sets))
        problem = solve(owners, problem)
        rounds.append((max(problem.levels(owners)), found, problem))
    return min(rounds, key=lambda outcome: outcome[0])[1:]
