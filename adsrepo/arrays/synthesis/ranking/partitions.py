"""Ranking partitions: families of disjoint sets, with one set for each subarray.

A shift moves all the sets of a family alike, so that they stay disjoint. As in `sieve`, the layouts get a
rough score, and the best few are evaluated exactly.
"""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from adsrepo.arrays.constraints.feasible_set import Assignment, FeasibleSet
from adsrepo.arrays.geometry.wraps import wrap_of
from adsrepo.arrays.synthesis.problem import laying
from adsrepo.arrays.synthesis.problem.problem import Problem
from adsrepo.arrays.synthesis.ranking import sieve
from adsrepo.arrays.synthesis.ranking.branch_and_bound import rounded_cost
from adsrepo.runtime.threads import Workers
from adsrepo.sets.subset import Subset
from adsrepo.vectors import Flags, scatter_keys

_LAYING_WORK = 300_000
"""The work of laying one subarray, or one pair of subarrays whose elements must keep clear of each other."""


class RankedPartition(NamedTuple):
    """The best shift of the best family, and how many of all the layouts were ranked."""

    family: int
    shift: int
    assignment: Assignment
    ranked: int
    total: int


def covered_slots(feasible_set: FeasibleSet, sets: Sequence[Subset], shift: int) -> Flags:
    """Return a row for each set, which flags the usable slots that it covers after a shift.

    Sets whose shape is not that of the aperture are wrapped onto it.
    """
    shape = sets[0].shape
    residues = laying.residues(feasible_set, shape)
    if residues is None:
        residues = wrap_of(feasible_set.aperture, shape.n).residues
    return np.array([subset.shifted(shift).mask[residues] for subset in sets])


def _nearest_layout(feasible_set: FeasibleSet, is_covered: Flags) -> Assignment:
    """Return a feasible layout that gives each subarray the slots that its set covers, as far as it can.

    A subarray that needs more slots takes first those that no set covers, in no regular order.
    """
    tie_breaks = np.random.default_rng(0).random(is_covered.shape)
    priorities = 3.0 * is_covered - is_covered.any(axis=0) + tie_breaks
    return laying.fill_by_keys(feasible_set, priorities)


def best_partition(
    families: Sequence[Sequence[Subset]], problem: Problem, can_shift: bool, work: int
) -> RankedPartition:
    """Return the best layout among the shifts of some families, within a budget of work."""
    feasible_set = problem.feasible_set
    shift_count = families[0][0].shape.n if can_shift else 1
    total = len(families) * shift_count

    def layout_at(number: int) -> Assignment:
        family, shift = divmod(number, shift_count)
        return _nearest_layout(feasible_set, covered_slots(feasible_set, families[family], shift))

    def score(number: int) -> sieve.RoughScore:
        return sieve.rough_score(problem, layout_at(number), with_width=True)

    subarray_count = len(feasible_set.counts)
    laying_count = subarray_count**2 if feasible_set.has_clashing_slots else subarray_count
    work_per_layout = sieve.rough_work(problem, layout_at(0)) + _LAYING_WORK * laying_count
    # The first family comes first as it is. The rest are scattered, since neighbouring shifts are alike.
    others = 1 + np.argsort(scatter_keys(np.arange(1, total)))
    numbers = [0, *others.tolist()][: max(1, work // work_per_layout)]

    with Workers() as workers:
        order = sieve.order_by_rough_score([partial(score, number) for number in numbers], workers)
        finalists = [numbers[index] for index in order[: sieve.finalist_count(len(numbers))]]
        costs = list(
            workers.run(partial(problem.with_any_beamwidth.cost, layout_at(number)) for number in finalists)
        )
    _, winner = min(zip(map(rounded_cost, costs), finalists, strict=True))
    family, shift = divmod(winner, shift_count)
    return RankedPartition(family, shift, layout_at(winner), len(numbers), total)
