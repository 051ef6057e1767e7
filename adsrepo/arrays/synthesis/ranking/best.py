"""The best layout among the shifts and multiples of some sets.

Work is counted, not timed, so that an answer that stops at the budget is the same on every machine.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from adsrepo.arrays.geometry.lattice import Lattice
from adsrepo.arrays.geometry.layout import Layout
from adsrepo.arrays.physics.conditions import OperatingConditions
from adsrepo.arrays.physics.elements.cosine import ISOTROPIC
from adsrepo.arrays.physics.elements.dipole import Dipole
from adsrepo.arrays.physics.patterns import grating
from adsrepo.arrays.synthesis.problem.problem import Problem
from adsrepo.arrays.synthesis.ranking.branch_and_bound import LAYOUT_WORK, Choice, Search, exact_work
from adsrepo.arrays.synthesis.ranking.screen import WIDTH
from adsrepo.runtime.running import Workers
from adsrepo.sets.automorphisms import identity
from adsrepo.sets.equivalence import Images, distinct_images
from adsrepo.sets.subset import Subset

WORK = 7_000_000_000
"""The budget, in updates of one direction for one shift. It lasts a few seconds."""


@dataclass(frozen=True)
class Ranking:
    leaders: list[Choice]
    """The best layout, then some of the runners-up."""
    ranked: int
    """Layouts that were evaluated, or shown to be no better than the best."""
    total: int
    grating_limited: bool = False
    """A grating lobe sets every layout's PSL, so they were ranked without it."""


def best_layout(sets: Sequence[Subset], problem: Problem, variants: str = "all", work: int = WORK) -> Ranking:
    """`variants` is `none` (the sets as they are), `shifts`, or `all` (shifts and automorphisms)."""
    if (
        problem.feasible_set.aperture.is_line
    ):  # in the plane through its axis, a dipole across it is isotropic
        problem = problem.changed(
            lambda _, one: replace(one, element=ISOTROPIC) if one.element == Dipole() else one
        )
    if variants != "none" and not problem.is_simple:
        from adsrepo.arrays.synthesis.ranking import sieve

        return Ranking(*sieve.ranked(sets, problem, variants, work))
    problem = problem.stand_in or problem
    work = work if problem.slides else work // 2  # twice the exact evaluations would gain very little
    judged = [problem.objectives[i] for i in problem.judged]
    lobes = [grating.lobes(one.aperture, one.element, one.conditions.beam) for one in judged]
    if all(lobes) and variants != "none":
        dense = Layout.filled(replace(problem.feasible_set.aperture, lattice=Lattice()), problem.array.taper)
        clear = problem.changed(lambda _, antenna: replace(antenna, layout=dense))
        ranking = _rank(
            sets, replace(clear, conditions=(OperatingConditions(),) * len(clear.conditions)), variants, work
        )
        cost = problem.cost(problem.laid(ranking.leaders[0].layout(sets)))
        if cost <= 1.003 * problem.combine([strongest[2] for strongest, *_ in lobes]):
            return replace(ranking, leaders=[replace(ranking.leaders[0], cost=cost)], grating_limited=True)
    return _rank(sets, problem, variants, work)


def _rank(sets: Sequence[Subset], problem: Problem, variants: str, work: int) -> Ranking:
    shape = sets[0].shape
    if variants == "none":
        choices = [
            Choice(problem.cost(problem.laid(subset)), i, identity(shape), 0) for i, subset in enumerate(sets)
        ]
        return Ranking(sorted(choices, key=lambda choice: choice.cost), len(sets), len(sets))
    with Workers() as workers:
        search, total = Search(problem, workers, work), 0
        each = shape.n * (2 * WIDTH + LAYOUT_WORK if problem.slides else exact_work(problem))
        for index, subset in enumerate(sets):
            # What one set leaves of its share goes to those after it.
            search.allowed = search.spent + (work - search.spent) // (len(sets) - index)
            images = Images(identity(shape)[None], 1)
            if variants == "all":
                limit = min(20_000, 1 + max(0, search.left) // each)
                images = distinct_images(subset, limit, reflections=not problem.feasible_set.is_unconstrained)
            total += images.total * shape.n
            if search.spent < work:
                search.explore(index, subset, images.maps)
    # Costs that differ only by rounding are a tie, and the first in order takes it.
    leaders = sorted(
        search.choices, key=lambda c: (float(f"{c.cost:.6g}"), c.set_index, *c.automorphism, c.shift)
    )
    return Ranking(leaders[:8], search.ranked, total)
