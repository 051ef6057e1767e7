"""The PSL of each subarray at every cyclic shift of a set, for tables and plots of the trade-off."""

from functools import partial

import numpy as np

from adsrepo.arrays.physics.patterns import shoulder
from adsrepo.arrays.physics.patterns.lattice.pattern import NOISE_FLOOR
from adsrepo.arrays.synthesis.problem.problem import Problem
from adsrepo.arrays.synthesis.ranking.best import RANKING_WORK
from adsrepo.arrays.synthesis.ranking.branch_and_bound import exact_work
from adsrepo.arrays.synthesis.ranking.line_screen import LineScreen
from adsrepo.arrays.synthesis.ranking.screen import BLOCK_SIZE
from adsrepo.runtime.threads import Workers
from adsrepo.sets.shape import Ints
from adsrepo.sets.subset import Subset
from adsrepo.vectors import Flags, Floats

_SHOULDER_REACH_BINS = 3.0
_SHOULDER_STEP_BINS = 0.05
"""How far from the beam, and how finely, every shift is searched for a shoulder, in samples of the DFT."""
_SCREEN_TOLERANCE = 1.002
"""The screen's level stands unless the exact one is higher by more than this ratio."""
_ESTIMATE_OVERSAMPLING = 8
_ESTIMATE_WORK_RATIO = 3
"""An estimate at that oversampling costs about this many of the sieve's rough ones."""


def levels_by_shift(subset: Subset, problem: Problem, work: int = RANKING_WORK) -> tuple[Ints, Floats]:
    """Return the shifts of a set, and for each a row with every subarray's PSL as a power ratio.

    If all the shifts would take more than `work`, an evenly spaced sample of them is returned.
    """
    slot_count = subset.shape.n
    problem = problem.stand_in or problem
    assignment = problem.lay_out(subset)
    is_tilted = any(objective.is_tilted for objective in problem.objectives)
    with Workers() as workers:
        if problem.is_simple and problem.slides and subset.shape.is_line and not is_tilted:
            screens = [LineScreen(objective) for objective in problem.fitted(assignment).objectives]
            if max(screen.block_count for screen in screens) * BLOCK_SIZE * slot_count <= work:
                columns = [
                    _screened_levels(screen, assignment == index, workers)
                    for index, screen in enumerate(screens)
                ]
                levels = np.column_stack(columns)
                _raise_to_shoulders(levels, subset, problem)
                return np.arange(slot_count), levels

        if problem.is_simple:
            work_per_shift = exact_work(problem)
        else:
            from adsrepo.arrays.synthesis.ranking import sieve  # It loads SciPy.

            work_per_shift = _ESTIMATE_WORK_RATIO * sieve.rough_work(problem, assignment)
        count = min(slot_count, max(2, work // work_per_shift))
        shifts = np.arange(count) * slot_count // count
        tasks = (partial(_levels_at_shift, subset, problem, shift) for shift in shifts.tolist())
        return shifts, np.array(list(workers.run(tasks)))


def levels_by_shift_db(subset: Subset, problem: Problem, *, hurried: bool = False) -> tuple[Ints, Floats]:
    """Return the shifts of a set and their PSLs in dB, with NaN where there is no sidelobe.

    This takes about a second at most, or a quarter of that if it is `hurried`.
    """
    work = RANKING_WORK // 20 if hurried else RANKING_WORK // 5
    shifts, levels = levels_by_shift(subset, problem, work)
    return shifts, 10 * np.log10(np.where(levels > NOISE_FLOOR, levels, np.nan))


def _levels_at_shift(subset: Subset, problem: Problem, shift: int) -> list[float]:
    """Return each subarray's PSL at one shift: exactly for a simple problem, and otherwise from samples."""
    assignment = problem.lay_out(subset.shifted(shift))
    if problem.is_simple:
        return problem.levels(assignment)
    return problem.estimated_levels(assignment, range(len(problem.conditions)), _ESTIMATE_OVERSAMPLING)


def _screened_levels(screen: LineScreen, mask: Flags, workers: Workers) -> Floats:
    """Return the highest sidelobe peak of one subarray of a line at every shift."""
    masks = mask[None]
    highest = np.zeros(masks.shape)
    screen.scan_blocks(masks, np.ones_like(masks), range(screen.block_count), highest, workers)
    window_of_shift = -np.arange(len(mask))
    return np.asarray(highest[0, window_of_shift] / np.count_nonzero(mask) ** 2)


def _raise_to_shoulders(levels: Floats, subset: Subset, problem: Problem) -> None:
    """Correct a line's screened levels in place, for shoulders of the beam, which the screen does not see."""
    for shift in np.flatnonzero(_may_have_shoulder(levels, subset, problem)).tolist():
        exact = np.array(_levels_at_shift(subset, problem, shift))
        levels[shift] = np.where(exact > _SCREEN_TOLERANCE * levels[shift], exact, levels[shift])


def _may_have_shoulder(levels: Floats, subset: Subset, problem: Problem) -> Flags:
    """Flag the shifts at which some subarray's beam may have a shoulder above its screened level."""
    slot_count = subset.shape.n
    assignment = problem.lay_out(subset)
    bins = np.arange(0, _SHOULDER_REACH_BINS, _SHOULDER_STEP_BINS)
    radii = np.tile(bins, (slot_count, 1))
    phasors = np.exp(2j * np.pi * np.outer(np.arange(2 * slot_count), bins / slot_count))
    is_suspect = np.zeros(slot_count, bool)
    for index, objective in enumerate(problem.objectives):
        if objective.main_lobe:
            continue
        # A window's field is the difference of two running sums over two periods of the sequence.
        mask = assignment == index
        running_sums = np.cumsum(np.tile(mask, 2)[:, None] * phasors, axis=0)
        window_fields = running_sums[slot_count:] - running_sums[:slot_count]
        shift_fields = window_fields[(-np.arange(slot_count) - 1) % slot_count]
        gains = objective.element.power(bins / objective.aperture.lengths[0])
        powers = abs(shift_fields / mask.sum()) ** 2 * gains

        shoulder_levels, _, half_power_bins = shoulder.along_rays(radii, powers, shoulder.FIRST_SLACK)
        is_suspect |= shoulder_levels > levels[:, index]
        # A beam is suspect too if it is so wide that a shoulder could lie beyond the samples.
        reach = shoulder.reach_in_half_widths(levels[:, index].min())
        is_suspect |= (half_power_bins == 0) | (reach * half_power_bins > bins[-1])
    return is_suspect
