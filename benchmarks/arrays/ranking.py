"""Ranking the shifts and multiples of a set, beside one zero-padded NumPy FFT for each layout."""

import math
import time
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from adsrepo.arrays.evaluation.criteria.criterion import MAIN_LOBES
from adsrepo.arrays.geometry.aperture import Aperture
from adsrepo.arrays.geometry.layout import Layout
from adsrepo.arrays.physics.array import Array, Subarray
from adsrepo.arrays.physics.conditions import OperatingConditions
from adsrepo.arrays.synthesis.problem.problem import Problem
from adsrepo.arrays.synthesis.ranking.best import best_layout
from adsrepo.arrays.synthesis.ranking.shifts import levels_by_shift
from adsrepo.sets import bounds
from adsrepo.sets.constructions.registry import build
from adsrepo.sets.subset import Subset
from benchmarks.arrays.referee import line_psl
from benchmarks.measure import Row, speedup_row, time_call

PALEY_PRIME = 2003
SIDELNIKOV_PRIME = 701
REPEATS = 9

_MAX_DISAGREEMENT_DB = 0.05


def _broadside_problem(subset: Subset, rule: str) -> Problem:
    """Return the problem of a fixed broadside beam on the set's line, under a main-lobe rule."""
    array = Array.of([Subarray(Layout.filled(Aperture(subset.shape)))])
    return Problem.of(array, [OperatingConditions()], MAIN_LOBES[rule]())


def _psls_by_fft(subset: Subset, rule: str, multipliers: list[int]) -> NDArray:
    """Return the PSLs as power ratios, with a row for each multiplier and a column for each shift."""
    n = subset.shape.n
    envelope_rho = bounds.rho(subset) if rule == "envelope" else None
    psls = np.empty((len(multipliers), n))
    for row, multiplier in enumerate(multipliers):
        multiple = Subset.of(subset.shape, subset.indices * multiplier % n)
        two_periods = np.tile(multiple.mask.astype(float), 2)
        for shift in range(n):
            psls[row, shift] = line_psl(two_periods[n - shift : 2 * n - shift], envelope_rho)
    return psls


def _every_shift_row(subset: Subset) -> Row:
    """Time the PSL of every shift by both methods, and check that they agree."""
    problem = _broadside_problem(subset, "first-null")
    _, psls = levels_by_shift(subset, problem)
    began = time.perf_counter()
    (fft_psls,) = _psls_by_fft(subset, "first-null", [1])
    fft_seconds = time.perf_counter() - began
    if abs(10 * np.log10(psls[:, 0] / fft_psls)).max() > _MAX_DISAGREEMENT_DB:
        raise RuntimeError("the two methods disagree")
    seconds = time_call(lambda: levels_by_shift(subset, problem), REPEATS)
    return speedup_row(f"PSL of every shift, N = {subset.shape.n}", seconds, "an FFT each", fft_seconds)


def _best_layout_row(subset: Subset, rule: str) -> Row:
    """Time the choice of the best shift and multiple by both methods, and say whether they agree."""
    n = subset.shape.n
    problem = _broadside_problem(subset, rule)
    winner = best_layout([subset], problem).leaders[0]

    # A multiplier and its negative give mirror images, so the baseline too takes one of each pair.
    multipliers = [multiplier for multiplier in range(1, (n + 1) // 2) if math.gcd(multiplier, n) == 1]
    began = time.perf_counter()
    fft_psls = _psls_by_fft(subset, rule, multipliers)
    fft_seconds = time.perf_counter() - began
    row, shift = divmod(int(fft_psls.argmin()), n)
    fft_winner = Subset.of(subset.shape, (subset.indices * multipliers[row] + shift) % n)
    is_same = math.isclose(problem.cost(problem.lay_out(fft_winner)), winner.cost, rel_tol=1e-6)

    agreement = "the same winner" if is_same else "another winner"
    what = f"Best of {fft_psls.size:,} layouts, N = {n}, {rule} ({agreement})"
    seconds = time_call(lambda: best_layout([subset], problem), REPEATS)
    return speedup_row(what, seconds, "an FFT each", fft_seconds)


def rows() -> Iterator[Row]:
    """Yield a row for all shifts of one set, and a row for the best layout under each main-lobe rule."""
    yield _every_shift_row(build("paley", [PALEY_PRIME]).subset)
    sidelnikov = build("sidelnikov", [SIDELNIKOV_PRIME]).subset
    for rule in MAIN_LOBES:
        yield _best_layout_row(sidelnikov, rule)
