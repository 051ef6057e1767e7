"""As few elements as can be found that reach a level: short refinements at one K after another.

Each K follows from the last by Newton's method on a power law. It is the first subarray's.
"""

import numpy as np

from adsrepo.arrays.constraints.feasible_set import Assignment, FeasibleSet
from adsrepo.arrays.synthesis.problem.exchange import Exchange
from adsrepo.arrays.synthesis.problem.problem import Problem, in_decibels
from adsrepo.arrays.synthesis.refinement.methods import FIRST_STEPS, Found
from adsrepo.arrays.synthesis.refinement.refiner import Outcome, Refiner
from adsrepo.runtime import progress
from adsrepo.runtime.running import Budget, Workers

_EXPONENT = 1.5
"""Where the thinning's own noise sets the PSL, that falls about as this power of K."""
_RATIOS = 0.1, 4.0
"""Of the level to the goal: the power law is trusted no further."""
_FILLS = (0.45, 0.55, 0.38, 0.65, 0.5, 0.78, 0.9)
"""Tried in turn while nothing reaches the goal: too many elements leave no room for a taper."""
_MOST_MISS = 1.5
"""The last quotient of a measured level and its estimate corrects the next estimates, by up to so much."""
_GROWTH, _MOST_STEPS = 1.3, 20_000
"""Attempts grow longer unless they succeed easily, since near the fewest only a better search gains one."""


def _count(owners: Assignment) -> int:
    return int(np.count_nonzero(owners == 0))


def _resized(owners: Assignment, space: FeasibleSet, k: int, rng: np.random.Generator) -> Assignment:
    exchange = Exchange(space, owners, (0, space.choices[-1]))
    on, change = exchange.on, (k - _count(owners)) // space.units.shape[1]
    keys, change = 2.0 * on, max(change, (not _count(space.settled)) - int(on.sum()))
    movable = np.flatnonzero(on == (change < 0))
    keys[rng.choice(movable, min(len(movable), abs(change)), replace=False)] = 1
    return exchange.layout(exchange.rounded(keys, int(on.sum()) + change))


def fewest(
    start: Assignment, problem: Problem, goal: float, budget: Budget, seed: int = 0, jobs: int | None = None
) -> Outcome:
    """The layout, or the one with the lowest level if none reaches the goal."""
    rng, space, count = np.random.default_rng(seed), problem.feasible_set, len(start)
    if len(space.units) < 2:
        return Outcome(start, 0, True)
    least = min(count, max(2, _count(space.settled)))
    best, generations, attempts = Found(start, problem.cost(start)), 0, 0
    if best.fitness <= goal:
        best = Found(start, problem.measured(problem.evaluated(start)))
    k, steps, miss = round(_FILLS[0] * count), float(FIRST_STEPS), 1.0

    def rank(found: Found) -> tuple[int, float]:
        return _count(found.assignment) if found.fitness <= goal else count + 1, found.fitness

    with Workers(jobs) as workers:
        while budget.used(generations) < 1 and rank(best)[0] > least:
            k = max(least, min(k, count - 1, rank(best)[0] - 1))
            refiner = Refiner(
                [_resized(best.assignment, space, k, rng)], problem, rng, budget, workers, int(steps)
            )
            while not refiner.has_tried and refiner.best.fitness * miss > goal:
                if budget.used(generations) >= 1 or not refiner.step():
                    return Outcome(best.assignment, generations, attempts > 0 or rank(best)[0] <= least)
                found, generations = (
                    refiner.best._replace(fitness=refiner.best.fitness * miss),
                    generations + 1,
                )
                if found.fitness <= goal and not problem.stand_in:  # samples only estimate a worst case
                    found = found._replace(fitness=problem.measured(problem.evaluated(found.assignment)))
                    miss = min(_MOST_MISS, found.fitness / (refiner.best.fitness or 1))
                best = min(best, found, key=rank)
                detail = f"{_count(best.assignment)} elements, {in_decibels(best.fitness)}"
                progress.advance("Refining", budget.used(generations), detail)
            ratio, attempts = float(np.clip(refiner.best.fitness * miss / goal, *_RATIOS)), attempts + 1
            steps = min(_MOST_STEPS, steps * (_GROWTH if ratio > 0.9 else 1))
            # A longer attempt does a little better than this one did, so aim a little low.
            k = round(k * ratio ** (1 / _EXPONENT) * 0.99)
            if best.fitness > goal:
                k = min(k, round(_FILLS[attempts % len(_FILLS)] * count))
    return Outcome(best.assignment, generations, attempts > 0 or rank(best)[0] <= least)
