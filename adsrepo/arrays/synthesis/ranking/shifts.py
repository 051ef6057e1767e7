"""The PSL of each subarray at every cyclic shift of a set."""

from functools import partial

import numpy as np

from adsrepo.arrays.physics.patterns import shoulder
from adsrepo.arrays.physics.patterns.lattice.pattern import FLOOR
from adsrepo.arrays.synthesis.problem.problem import Problem
from adsrepo.arrays.synthesis.ranking import best
from adsrepo.arrays.synthesis.ranking.branch_and_bound import exact_work
from adsrepo.arrays.synthesis.ranking.line_screen import LineScreen
from adsrepo.arrays.synthesis.ranking.screen import WIDTH
from adsrepo.runtime.running import Workers
from adsrepo.sets.shape import Ints
from adsrepo.sets.subset import Subset
from adsrepo.vectors import Flags, Floats

_NEAR_BINS, _NEAR_STEP = 3.0, 0.05
"""How far from the beam, and how finely, every shift is searched for a shoulder: in samples of the DFT."""
_SCREEN_MISSES = 1.002
"""The screen's level stands unless the exact one is higher by more than this ratio."""


def every_shift(subset: Subset, problem: Problem, work: int = best.WORK) -> tuple[Ints, Floats]:
    """The shifts, and a row of power ratios for each: an even sample of them, if all would take too long."""
    n, problem = subset.shape.n, problem.stand_in or problem
    owners, is_tilted = problem.laid(subset), any(one.is_tilted for one in problem.objectives)
    with Workers() as workers:
        if problem.is_simple and problem.slides and subset.shape.is_line and not is_tilted:
            screens = list(map(LineScreen, problem.fitted(owners).objectives))
            if max(screen.blocks for screen in screens) * WIDTH * n <= work:
                levels = [_slid(screen, owners == i, workers) for i, screen in enumerate(screens)]
                return np.arange(n), _with_shoulders(np.column_stack(levels), subset, problem)
        if problem.is_simple:
            each = exact_work(problem)
        else:
            from adsrepo.arrays.synthesis.ranking import sieve

            each = 3 * sieve.rough_work(problem, owners)
        count = min(n, max(2, work // each))
        shifts = np.arange(count) * n // count
        tasks = (partial(_levels, subset, problem, shift) for shift in shifts.tolist())
        return shifts, np.array(list(workers.run(tasks)))


def every_shift_db(subset: Subset, problem: Problem, *, hurried: bool = False) -> tuple[Ints, Floats]:
    """As `every_shift`, with NaN where there is no sidelobe, and within about a second."""
    shifts, levels = every_shift(subset, problem, best.WORK // (20 if hurried else 5))
    return shifts, 10 * np.log10(np.where(levels > FLOOR, levels, np.nan))


def _slid(screen: LineScreen, mask: Flags, workers: Workers) -> Floats:
    masks, highest = mask[None], np.zeros((1, len(mask)))
    screen.look(masks, np.ones_like(masks), range(screen.blocks), highest, workers)
    return np.asarray(highest[0, -np.arange(len(mask))] / np.count_nonzero(mask) ** 2)


def _with_shoulders(levels: Floats, subset: Subset, problem: Problem) -> Floats:
    """Measure exactly the shifts of a line whose beam may have a shoulder, which the screen does not see."""
    n = subset.shape.n
    owners = problem.laid(subset)
    bins = np.arange(0, _NEAR_BINS, _NEAR_STEP)
    radii = np.tile(bins, (n, 1))
    phasors = np.exp(2j * np.pi * np.outer(np.arange(2 * n), bins / n))
    suspects = np.zeros(n, bool)
    for subarray, objective in enumerate(problem.objectives):
        if objective.main_lobe:
            continue
        mask = owners == subarray
        sums = np.cumsum(np.tile(mask, 2)[:, None] * phasors, axis=0)
        windows = sums[n:] - sums[:n]
        fields = windows[(-np.arange(n) - 1) % n]
        gains = objective.element.power(bins / objective.aperture.lengths[0])
        powers = abs(fields / mask.sum()) ** 2 * gains
        hopes, _, half_powers = shoulder.along_rays(radii, powers, shoulder.FIRST_SLACK)
        reach = shoulder.reach_in_half_widths(levels[:, subarray].min())
        suspects |= (hopes > levels[:, subarray]) | (half_powers == 0) | (reach * half_powers > bins[-1])
    for shift in np.flatnonzero(suspects).tolist():
        exact = np.array(_levels(subset, problem, shift))
        levels[shift] = np.where(exact > _SCREEN_MISSES * levels[shift], exact, levels[shift])
    return levels


def _levels(subset: Subset, problem: Problem, shift: int) -> list[float]:
    owners = problem.laid(subset.shifted(shift))
    if problem.is_simple:
        return problem.levels(owners)
    return problem.estimated_levels(owners, range(len(problem.conditions)), 8)
