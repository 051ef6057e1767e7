"""Ranking layouts, beside one zero-padded NumPy FFT for each layout."""

import math
from collections.abc import Iterator
from functools import partial

import numpy as np
from numpy.typing import NDArray

from adsrepo.arrays.evaluation.criteria.registry import MAIN_LOBES
from adsrepo.arrays.geometry.aperture import Aperture
from adsrepo.arrays.geometry.layout import Layout
from adsrepo.arrays.physics.array import Array, Subarray
from adsrepo.arrays.physics.conditions import OperatingConditions
from adsrepo.arrays.synthesis.problem.problem import Problem
from adsrepo.arrays.synthesis.ranking.best import best_layout
from adsrepo.arrays.synthesis.ranking.shifts import every_shift
from adsrepo.sets import bounds
from adsrepo.sets.constructions.registry import build
from adsrepo.sets.subset import Subset
from benchmarks.measure import Row, faster, seconds


def fft_psl(mask: NDArray, rule: str, rho: float) -> float:
    """At least 16 samples to a lobe, in a length that is a power of two."""
    size = 2 ** math.ceil(math.log2(16 * len(mask)))
    field = abs(np.fft.rfft(mask, size))
    first = (
        math.ceil(size / (2 * len(mask) * rho))
        if rule == "envelope"
        else int(np.argmax(field[1:] > field[:-1]))
    )
    return float((field[first:].max() / field[0]) ** 2)


def _problem(subset: Subset, rule: str) -> Problem:
    return Problem.of(
        Array.of([Subarray(Layout.filled(Aperture(subset.shape)))]),
        [OperatingConditions()],
        MAIN_LOBES[rule](),
    )


def _fft_all(subset: Subset, rule: str, multipliers: list[int], levels: dict[tuple[int, int], float]) -> None:
    n, rho = subset.shape.n, bounds.rho(subset)
    for multiplier in multipliers:
        doubled = np.tile(Subset.of(subset.shape, subset.indices * multiplier % n).mask * 1.0, 2)
        for shift in range(n):
            levels[multiplier, shift] = fft_psl(doubled[n - shift : 2 * n - shift], rule, rho)


def rows() -> Iterator[Row]:
    subset = build("paley", [2003]).subset
    problem, levels = _problem(subset, "first-null"), dict[tuple[int, int], float]()
    ours = every_shift(subset, problem)[1][:, 0]
    theirs = seconds(partial(_fft_all, subset, "first-null", [1], levels))
    if abs(10 * np.log10(ours / list(levels.values()))).max() > 0.05:
        raise RuntimeError("the two methods disagree")
    yield faster(
        "PSL of every shift, N = 2003",
        seconds(partial(every_shift, subset, problem), 9),
        "an FFT each",
        theirs,
    )

    subset = build("sidelnikov", [701]).subset
    # A multiplier and its negative give mirror images, so the baseline too takes one of each pair.
    units = [m for m in range(1, 350) if math.gcd(m, 700) == 1]
    for rule in MAIN_LOBES:
        problem, levels = _problem(subset, rule), {}
        winner = best_layout([subset], problem).leaders[0]
        theirs = seconds(partial(_fft_all, subset, rule, units, levels))
        multiplier, shift = min(levels, key=levels.__getitem__)
        other = Subset.of(subset.shape, (subset.indices * multiplier + shift) % 700)
        same = (
            "the same winner"
            if math.isclose(problem.cost(problem.laid(other)), winner.cost, rel_tol=1e-6)
            else "another winner"
        )
        what = f"Best of 84,000 layouts, N = 700, {rule} ({same})"
        yield faster(what, seconds(partial(best_layout, [subset], problem), 9), "an FFT each", theirs)
