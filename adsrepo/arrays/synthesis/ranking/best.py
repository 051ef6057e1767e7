"""The entry point of ranking: the best layout among the shifts and multiples of some sets.

Work is counted, not timed, so that an answer that stops at the budget is the same on every machine.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from adsrepo.arrays.geometry.lattice import Lattice
from adsrepo.arrays.geometry.layout import Layout
from adsrepo.arrays.physics.array import Subarray
from adsrepo.arrays.physics.conditions import OperatingConditions
from adsrepo.arrays.physics.elements.cosine import ISOTROPIC
from adsrepo.arrays.physics.elements.dipole import Dipole
from adsrepo.arrays.physics.patterns import grating
from adsrepo.arrays.synthesis.problem.problem import Problem
from adsrepo.arrays.synthesis.ranking.branch_and_bound import (
    LAYOUT_WORK,
    BranchAndBound,
    RankedLayout,
    exact_work,
    rounded_cost,
)
from adsrepo.arrays.synthesis.ranking.screen import BLOCK_SIZE
from adsrepo.runtime.threads import Workers
from adsrepo.sets.automorphisms import identity
from adsrepo.sets.equivalence import Images, distinct_images
from adsrepo.sets.subset import Subset

RANKING_WORK = 7_000_000_000
"""The default budget, which lasts a few seconds. One unit of work updates one direction for one shift."""
_MAX_MULTIPLES = 20_000
_LEADER_COUNT = 8
_GRATING_TOLERANCE = 1.003
"""A layout whose cost is within this ratio of the grating lobe's level is limited by that lobe."""


@dataclass(frozen=True)
class Ranking:
    """The best layouts that were found, and how many of all the layouts were covered."""

    leaders: list[RankedLayout]
    """The best layout, then some of the runners-up."""
    ranked: int
    """The number of layouts that were evaluated, or shown to be no better than the best."""
    total: int
    """The number of layouts that there are."""
    grating_limited: bool = False
    """Whether a grating lobe sets every layout's PSL, so that they were ranked without that lobe."""


def best_layout(
    sets: Sequence[Subset], problem: Problem, variants: str = "all", work: int = RANKING_WORK
) -> Ranking:
    """Rank the layouts that some sets of one shape give.

    Args:
        sets: The sets. The result refers to them by their index.
        problem: What a layout costs.
        variants: `none` for the sets as they are, `shifts`, or `all` for shifts and multiples.
        work: The budget.
    """
    if problem.feasible_set.aperture.is_line:
        problem = problem.map_subarrays(_with_isotropic_dipole)
    if variants != "none" and not problem.is_simple:
        from adsrepo.arrays.synthesis.ranking import sieve  # It loads SciPy.

        return Ranking(*sieve.rank(sets, problem, variants, work))
    problem = problem.stand_in or problem
    if variants == "none":
        return _rank_as_given(sets, problem)
    if not problem.slides:
        work //= 2  # Twice as many exact evaluations would gain very little.
    ranking = _rank_despite_grating_lobes(sets, problem, variants, work)
    if ranking is None:
        ranking = _rank_by_branch_and_bound(sets, problem, variants, work)
    return ranking


def _with_isotropic_dipole(_index: int, subarray: Subarray) -> Subarray:
    """Simplify a line's element: in the plane through the line, a dipole across it is isotropic."""
    if subarray.element == Dipole():
        return replace(subarray, element=ISOTROPIC)
    return subarray


def _rank_as_given(sets: Sequence[Subset], problem: Problem) -> Ranking:
    """Rank the sets themselves, with no shift and no multiple."""
    unchanged = identity(sets[0].shape)
    choices = [
        RankedLayout(problem.cost(problem.lay_out(subset)), index, unchanged, 0)
        for index, subset in enumerate(sets)
    ]
    choices.sort(key=lambda choice: choice.cost)
    return Ranking(choices, ranked=len(sets), total=len(sets))


def _rank_despite_grating_lobes(
    sets: Sequence[Subset], problem: Problem, variants: str, work: int
) -> Ranking | None:
    """Rank the layouts without their grating lobes, or return None if those do not set the PSL.

    A grating lobe is as high for one layout as for any other, so all would tie. The layouts are then ranked
    at broadside on the default lattice, where there is no such lobe.
    """
    grating_levels = []
    for index in problem.judged:
        objective = problem.objectives[index]
        lobes = grating.visible_lobes(objective.aperture, objective.element, objective.conditions.beam)
        if not lobes:
            return None
        _, _, strongest_level = lobes[0]
        grating_levels.append(strongest_level)

    dense_aperture = replace(problem.feasible_set.aperture, lattice=Lattice())
    dense_layout = Layout.filled(dense_aperture, problem.array.taper)
    dense_problem = problem.map_subarrays(lambda _, subarray: replace(subarray, layout=dense_layout))
    broadside = (OperatingConditions(),) * len(dense_problem.conditions)
    ranking = _rank_by_branch_and_bound(sets, replace(dense_problem, conditions=broadside), variants, work)

    winner = ranking.leaders[0]
    cost = problem.cost(problem.lay_out(winner.layout(sets)))
    if cost <= _GRATING_TOLERANCE * problem.combine(grating_levels):
        return replace(ranking, leaders=[replace(winner, cost=cost)], grating_limited=True)
    return None


def _rank_by_branch_and_bound(sets: Sequence[Subset], problem: Problem, variants: str, work: int) -> Ranking:
    """Share the budget among the sets, and search the shifts and multiples of each in turn."""
    shape = sets[0].shape
    work_per_layout = 2 * BLOCK_SIZE + LAYOUT_WORK if problem.slides else exact_work(problem)
    work_per_multiple = shape.n * work_per_layout
    total = 0
    with Workers() as workers:
        search = BranchAndBound(problem, workers, work)
        for index, subset in enumerate(sets):
            # What one set leaves of its share goes to those after it.
            search.work_limit = search.work_spent + (work - search.work_spent) // (len(sets) - index)
            if variants == "all":
                limit = min(_MAX_MULTIPLES, 1 + max(0, search.work_left) // work_per_multiple)
                images = distinct_images(subset, limit, reflections=not problem.feasible_set.is_unconstrained)
            else:
                images = Images(identity(shape)[None], 1)
            total += images.total * shape.n
            if search.work_spent < work:
                search.explore(index, subset, images.maps)

    def order(choice: RankedLayout) -> tuple[float, ...]:
        return rounded_cost(choice.cost), choice.set_index, *choice.automorphism, choice.shift

    leaders = sorted(search.evaluated, key=order)[:_LEADER_COUNT]
    return Ranking(leaders, search.ranked, total)
