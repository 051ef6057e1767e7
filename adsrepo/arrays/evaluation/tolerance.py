"""What dead elements, errors and coarse phase shifters do to a pattern: a seeded Monte Carlo."""

import math
from dataclasses import dataclass
from functools import lru_cache, partial

import numpy as np
from numpy.typing import NDArray

from adsrepo.arrays.evaluation import offsets, sampling
from adsrepo.arrays.evaluation.criteria.criterion import Criterion
from adsrepo.arrays.evaluation.criteria.shaped import Shaped
from adsrepo.arrays.evaluation.sweep import FeedErrors
from adsrepo.arrays.evaluation.worst_case import OVERSAMPLING, WORK, Search, Worst
from adsrepo.arrays.physics.array import Subarray
from adsrepo.arrays.physics.conditions import Beam, Case, OperatingConditions
from adsrepo.arrays.physics.excitation_errors import ExcitationErrors
from adsrepo.arrays.physics.patterns.free.pattern import FreePattern
from adsrepo.runtime import progress
from adsrepo.runtime.running import Workers
from adsrepo.vectors import Floats

PERCENTILE = 90
"""A requirement must be met in so many of a hundred trials."""
_SLOW_TRIALS = 60
"""The directivity and the spread of the pattern vary little, so they are taken from the first trials."""
_MOST_DRAWN = 3001
_TRIAL_WORK = 3e7
"""The least for the search of one trial: enough for every setting of a small line's shifters."""


@dataclass(frozen=True, eq=False)
class Outcome:
    levels: Floats
    """Each trial's in its own worst case, as a power ratio."""
    case: Case
    """That of the median trial. The rest is about this one."""
    directivity_loss_db: float
    floor: float
    """The mean power of the field's random part, over that of its mean at the beam."""
    us: Floats
    spread: Floats
    """Along the cut through the beam, the 10th, 50th and 90th percentile of the power."""


@lru_cache(maxsize=64)
def quantised(antenna: Subarray, duty: OperatingConditions, ceiling: Criterion) -> tuple[Worst, Floats]:
    """Return the worst case with the duty's phase shifters and no other error, and the next worst beams."""
    assert duty.errors
    bits = duty.errors.phase_bits
    search = Search(antenna, duty, 2 * WORK)
    worst = search.worst(ceiling, partial(ExcitationErrors(phase_bits=bits).apply_to, trial=0), bits)
    next_worst = search.samples[: max(8, len(search.samples) // 200), 1:3]
    return worst, np.vstack([worst.case.beam, next_worst])


def _worst_of_each(
    antenna: Subarray,
    duty: OperatingConditions,
    ceiling: Criterion,
    errors: ExcitationErrors,
    jobs: int | None,
) -> list[Worst]:
    """Each trial in its own worst case. The worst beams of the phase shifters alone are tried in all."""
    bits, seeds = errors.phase_bits, None
    if bits and duty.is_spread:
        alone, seeds = quantised(antenna, duty, ceiling)
        if not errors.are_random:
            return [alone] * errors.trials
    search, found = Search(antenna, duty, max(_TRIAL_WORK, WORK / errors.trials)), []
    spoilers = (partial(errors.apply_to, trial=i) for i in range(errors.trials))
    with Workers(jobs) as workers:
        for worst in workers.run(partial(search.worst, ceiling, spoil, bits, seeds) for spoil in spoilers):
            found.append(worst)
            progress.advance("Trying errors", len(found) / errors.trials)
    return found


def _likely_cases(search: Search, ceiling: Shaped) -> list[Case]:
    """Return the cases in which a trial is most likely to come closest to a mask or a null."""
    antenna, duty = search.subarray, search.conditions
    cases = [Case(duty.scan_deg)]
    if duty.is_spread:
        cases += [search.worst(ceiling).case, *offsets.suspects(antenna, duty, ceiling)]
        cases += sampling.edge_cases(antenna, duty)
    if duty.is_spread and duty.errors and duty.errors.phase_bits:
        cases.append(quantised(antenna, duty, ceiling)[0].case)
    return list(dict.fromkeys(cases))


def judged_trial(antenna: Subarray, duty: OperatingConditions, ceiling: Shaped) -> tuple[FeedErrors, Case]:
    """Return the trial at the 90th percentile of the levels under a mask or a null, and its worst case.

    Estimates in the likeliest cases put the trials in order. The three at that place in the order are then
    searched in full, and the middle one counts.
    """
    assert duty.errors
    errors = duty.errors
    spoilers = [partial(errors.apply_to, trial=trial) for trial in range(errors.trials)]
    if not errors.are_random:
        return spoilers[0], quantised(antenna, duty, ceiling)[0].case
    search = Search(antenna, duty)
    cases = _likely_cases(search, ceiling)
    estimates = np.zeros(errors.trials)
    for ratio in dict.fromkeys(case.ratio for case in cases):
        sweep = search.sweep(ratio, OVERSAMPLING)
        beams = np.array([case.beam for case in cases if case.ratio == ratio])
        for trial, spoil in enumerate(spoilers):
            estimates[trial] = max(estimates[trial], sweep.levels(beams, ceiling, spoil).max())
            progress.advance("Trying errors", (trial + 1) / errors.trials)
    place = math.ceil(PERCENTILE / 100 * (errors.trials - 1))
    around = np.argsort(estimates, kind="stable")[max(0, place - 1) : place + 2].tolist()
    seeds = np.array([case.beam for case in cases])
    searched = sorted((search.worst(ceiling, spoilers[i], errors.phase_bits, seeds), i) for i in around)
    worst, trial = searched[len(searched) // 2]
    return spoilers[trial], worst.case


def _trial(
    antenna: Subarray, beam: Beam, errors: ExcitationErrors, cut: tuple[Floats, Floats], number: int
) -> tuple:
    pattern = FreePattern(antenna, beam, errors.apply_to(antenna.layout.excitation(beam), number))
    return pattern.directivity_dbi(), pattern.at(*cut)


def _floor(antenna: Subarray, beam: Beam, errors: ExcitationErrors, peak_at: Beam) -> float:
    ideal = antenna.layout.excitation(beam)
    currents: NDArray = np.column_stack(
        [errors.apply_to(ideal, i) for i in range(min(errors.trials, _SLOW_TRIALS))]
    )
    places, currents = antenna.radiating(currents)
    cosines = [*peak_at, math.sqrt(max(0.0, 1 - peak_at[0] ** 2 - peak_at[1] ** 2))][: places.shape[1]]
    peak = abs(np.exp(2j * np.pi * places @ cosines) @ currents.mean(axis=1)) ** 2
    return float(currents.var(axis=1, ddof=1).sum() / peak) if currents.shape[1] > 1 else 0.0


def simulated(antenna: Subarray, duty: OperatingConditions, ceiling: Criterion, jobs: int | None) -> Outcome:
    assert duty.errors
    errors, found = duty.errors, _worst_of_each(antenna, duty, ceiling, duty.errors, jobs)
    case = sorted(found)[len(found) // 2].case
    antenna, beam = antenna.at(case.ratio), case.beam
    layout = antenna.layout
    nominal, azimuth = FreePattern(antenna, beam), math.radians(layout.line_azimuth_deg or 0)
    across = 0.0 if layout.is_line else nominal.direction[1]
    count = int(np.clip(12 * np.ptp(layout.positions, axis=0).max(), 601, _MOST_DRAWN))
    us = np.linspace(-1, 1, count) * math.sqrt(1 - across**2)
    cut = us * math.cos(azimuth), us * math.sin(azimuth) + across
    numbers = range(min(errors.trials, _SLOW_TRIALS) if errors.are_random else 1)
    with Workers(jobs) as workers:
        results = list(workers.run(partial(_trial, antenna, beam, errors, cut, i) for i in numbers))
    directivities, powers = zip(*results, strict=True)
    loss = nominal.directivity_dbi() - np.mean(directivities)
    floor = _floor(antenna, beam, errors, nominal.direction)
    levels = np.array([worst.level for worst in found])
    return Outcome(levels, case, float(loss), floor, us, np.percentile(powers, [10, 50, 90], axis=0))
