"""Ranking where no window slides: wraps, real elements, coupling, and their worst cases.

Three sieves, each finer and slower. The field at a few telling directions is a cyclic correlation, which
gives it for every shift at once; the most promising layouts get one FFT each; the best of those are exact.
"""

import itertools
import math
from collections.abc import Sequence
from functools import partial

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from adsrepo.arrays.constraints.feasible_set import EMPTY, Assignment
from adsrepo.arrays.geometry.aperture import Aperture
from adsrepo.arrays.synthesis.problem import laying
from adsrepo.arrays.synthesis.problem.problem import Problem
from adsrepo.arrays.synthesis.problem.sampled import sampler_of
from adsrepo.arrays.synthesis.ranking.branch_and_bound import Choice
from adsrepo.runtime import progress
from adsrepo.runtime.running import Workers
from adsrepo.sets.automorphisms import identity, multiplied
from adsrepo.sets.equivalence import distinct_images
from adsrepo.sets.shape import Shape
from adsrepo.sets.subset import Subset
from adsrepo.vectors import Flags

_OVERSAMPLING, _DIRECTIONS, _EXACT = 4, 40, 8
_LOOKED_AT = 8
"""Layouts whose width is measured, at most, for each that is narrow enough to be evaluated exactly."""
WIDEST = 1.3
_STEPS, _MARGIN = 20, 0.96
"""Excess widths in one step tie; and the moments tell the broadening only to a few percent."""
_SAMPLE_WORK, _CALL_WORK, _CLASH_WORK = 90, 1_000_000, 4000
"""In the budget's unit: one sample of an FFT, what a small one costs besides, and mending for one clash."""


def _phasors(problem: Problem, shape: Shape) -> NDArray | None:
    """The DFT over the group of the field that each residue adds at the filled aperture's sidelobes."""
    if (residues := laying.residues(problem.feasible_set, shape)) is None:
        return None
    aperture, sampler = problem.objectives[0].aperture, sampler_of(problem.objectives[0], _OVERSAMPLING)
    power = abs(sampler.spectrum(np.ones(aperture.count))) ** 2 * sampler.gain * (sampler.radius > 2.1)
    strongest = np.argsort(-power, axis=None)[: 4 * _DIRECTIONS : 4]
    phases = 2 * np.pi * aperture.positions(aperture.slots) @ sampler.offsets.reshape(2, -1)[:, strongest]
    folded = np.zeros((shape.n, len(strongest)), np.complex64)
    np.add.at(folded, residues, np.exp(1j * phases) * np.sqrt(sampler.gain.ravel()[strongest]))
    return np.asarray(fft.fft2(folded.T.reshape(-1, shape.p, shape.q)))


def _promise(subset: Subset, phasors: NDArray) -> NDArray:
    """For each shift, the highest field at those directions."""
    spectrum = fft.fft2(subset.mask.reshape(subset.shape.p, subset.shape.q).astype(np.float32))
    return np.asarray(abs(fft.ifft2(phasors * spectrum.conj())).max(axis=0).ravel())


def is_reworked(problem: Problem) -> bool:
    """Whether an outline or the rules change a set, so that its elements may end up gathered in one place."""
    return problem.feasible_set.needs_repair or not problem.feasible_set.aperture.is_full


def excess_width(problem: Problem, owners: Assignment) -> int:
    """Estimate by how many steps the widest beam is past the limit, since width can buy a low PSL."""
    aperture, widest = problem.feasible_set.aperture, problem.feasible_set.max_broadening or WIDEST
    spreads = [spread_of(aperture, owners == i) for i in range(len(problem.array.subarrays))]
    if len(problem.conditions) < len(spreads):  # of a product, they add
        spreads = [np.mean(spreads, axis=0)]
    least = min(np.linalg.eigvalsh(spread)[0] for spread in spreads)
    return math.ceil(_STEPS * max(0.0, max(least, 1e-6) ** -0.5 / widest - _MARGIN))


def _rough(problem: Problem, subset: Subset) -> tuple[int, float]:
    """Return the excess width of a set's layout, where the rules rework it, and about its cost."""
    owners = problem.laid(subset)
    level = float(problem.combine(problem.sampled_levels(owners, problem.judged, _OVERSAMPLING)))
    return excess_width(problem, owners) if is_reworked(problem) else 0, level


def _is_narrow(problem: Problem, subset: Subset) -> bool:
    widest = problem.feasible_set.max_broadening or WIDEST
    return not any(evaluation.is_wider_than(widest) for evaluation in problem.evaluated(problem.laid(subset)))


def spread_of(aperture: Aperture, members: Flags) -> NDArray:
    """The covariance of some usable slots, in units of that of them all."""
    places = aperture.positions(aperture.slots[members])[:, : (axes := 2 - aperture.is_line)]
    whitened = (places - places.mean(axis=0)) @ np.linalg.pinv(aperture.spread[:axes, :axes])
    return np.asarray(whitened.T @ whitened / len(places))


def rough_work(problem: Problem, owners: Assignment) -> int:
    """What one layout with so many elements costs, in the budget's unit."""
    work = _CALL_WORK + _SAMPLE_WORK * (_OVERSAMPLING**2 * len(owners) // 2)
    if problem.is_coupled:
        ports = int(np.count_nonzero(owners != EMPTY))
        work = 2 * work * len(problem.objectives[0].cases) + 200 * ports**2 + ports**3 // 4
    return work * len(problem.judged) + _CLASH_WORK * len(problem.feasible_set.clashes)


def _shortlist(
    sets: Sequence[Subset], problem: Problem, variants: str, work: int, count: int
) -> tuple[list[Choice], int]:
    """The `count` most promising layouts, and the number of all."""
    found, total = [], 0
    # Turned end for end, a layout keeps its PSL only if its aperture does, and its currents are real.
    reflections = problem.is_coupled or not problem.feasible_set.is_unconstrained
    for index, subset in enumerate(sets):
        shape, maps, all_maps = subset.shape, identity(subset.shape)[None], 1
        if variants == "all":
            affordable = work // (len(sets) * _DIRECTIONS * _SAMPLE_WORK * shape.n)
            images = distinct_images(subset, 1 + min(2000, affordable), reflections=reflections)
            maps, all_maps = images.maps, images.total
        total += all_maps * shape.n
        phasors = _phasors(problem, shape)
        for automorphism in maps:
            scores = np.arange(shape.n) * 0.618 % 1
            if phasors is not None:
                scores = _promise(multiplied(subset, automorphism), phasors)
            # Neighbouring shifts are alike, so no one multiple may fill the list.
            shifts = np.argsort(scores, kind="stable")[: 1 + 4 * count // len(maps)]
            found += [Choice(float(scores[shift]), index, automorphism, int(shift)) for shift in shifts]
    return sorted(found, key=lambda choice: choice.cost)[:count], total


def ranked(
    sets: Sequence[Subset], problem: Problem, variants: str, work: int
) -> tuple[list[Choice], int, int]:
    """The leaders, the number of layouts that got an FFT, and the number of all."""
    count = max(1, work // (2 * rough_work(problem, problem.laid(sets[0]))))
    choices, total = _shortlist(sets, problem, variants, work // 2, count)
    with Workers() as workers:
        levels = []
        for level in workers.run(partial(_rough, problem, choice.layout(sets)) for choice in choices):
            levels.append(level)
            progress.advance("Ranking layouts", len(levels) / len(choices))
        order = sorted(range(len(levels)), key=levels.__getitem__)
        best = [choices[at] for at in order if levels[at][0] == levels[order[0]][0]]
        wanted = min(_EXACT, 1 + count // 12)
        if is_reworked(problem):
            narrow = (
                choice for choice in best[: _LOOKED_AT * wanted] if _is_narrow(problem, choice.layout(sets))
            )
            best = list(itertools.islice(narrow, wanted)) or best
        best = best[:wanted]
        costs = list(workers.run(partial(problem.cost, problem.laid(choice.layout(sets))) for choice in best))
    leaders = [
        Choice(cost, c.set_index, c.automorphism, c.shift) for cost, c in zip(costs, best, strict=True)
    ]
    return sorted(leaders, key=lambda choice: float(f"{choice.cost:.6g}")), len(choices), total
