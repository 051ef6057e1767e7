"""The best of some families of disjoint sets, over the shifts that move all the sets of a family alike."""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from adsrepo.arrays.constraints.feasible_set import Assignment, FeasibleSet
from adsrepo.arrays.geometry.wraps import wrap_of
from adsrepo.arrays.synthesis.problem import laying
from adsrepo.arrays.synthesis.problem.problem import Problem
from adsrepo.arrays.synthesis.ranking.sieve import excess_width, rough_work
from adsrepo.runtime import progress
from adsrepo.runtime.running import Workers
from adsrepo.sets.subset import Subset
from adsrepo.vectors import Flags, scattered

_OVERSAMPLING, _EXACT = 4, 8
_LAYING_WORK = 300_000
"""In the budget's unit, for each pair of subarrays whose elements must keep clear of each other."""


class Ranked(NamedTuple):
    family: int
    shift: int
    assignment: Assignment
    ranked: int
    total: int


def members(space: FeasibleSet, sets: Sequence[Subset], shift: int) -> Flags:
    """A row for each set, of the usable slots that it has. A set of another shape is wrapped."""
    if (residues := laying.residues(space, sets[0].shape)) is None:
        residues = wrap_of(space.aperture, sets[0].shape.n).residues
    return np.array([own.shifted(shift).mask[residues] for own in sets])


def laid(space: FeasibleSet, wishes: Flags) -> Assignment:
    """A subarray that needs more slots takes those that no other wishes for, in no regular order."""
    return laying.by_keys(
        space, 3.0 * wishes - wishes.any(axis=0) + np.random.default_rng(0).random(wishes.shape)
    )


def best(families: Sequence[Sequence[Subset]], problem: Problem, can_shift: bool, work: int) -> Ranked:
    space, shifts = problem.feasible_set, families[0][0].shape.n if can_shift else 1

    def owners(index: int) -> Assignment:
        return laid(space, members(space, families[index // shifts], index % shifts))

    def rough(index: int) -> tuple[float, float]:
        levels = problem.sampled_levels(own := owners(index), problem.judged, _OVERSAMPLING)
        return excess_width(problem, own), float(problem.combine(levels))

    each = rough_work(problem, owners(0)) + _LAYING_WORK * len(space.counts) ** (1 + space.is_tight)
    total = len(families) * shifts
    order = np.append(0, 1 + np.argsort(scattered(np.arange(1, total))))[: max(1, work // each)]
    with Workers() as workers:
        levels = []
        for level in workers.run(partial(rough, index) for index in order.tolist()):
            levels.append(level)
            progress.advance("Ranking layouts", len(levels) / len(order))
        places = sorted(range(len(order)), key=levels.__getitem__)[: min(_EXACT, 1 + len(order) // 12)]
        leaders = [int(order[at]) for at in places if levels[at][0] == levels[places[0]][0]]
        costs = list(workers.run(partial(problem.unlimited.cost, owners(index)) for index in leaders))
    index = min(zip((float(f"{cost:.6g}") for cost in costs), leaders, strict=True))[1]
    return Ranked(index // shifts, index % shifts, owners(index), len(order), total)
