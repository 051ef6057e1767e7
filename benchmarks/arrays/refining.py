"""The PSL of refined lines, beside their starts and beside the genetic algorithm of phased-array-modeling."""

import importlib.util
from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

import adsrepo
from adsrepo.arrays.results.subarray import SubarrayResult
from benchmarks.arrays.referee import line_psl
from benchmarks.measure import Row, speedup_row, time_call


class Case(NamedTuple):
    """A line to refine for a fixed beam, and whether phased-array-modeling is run on it too."""

    n: int
    k: int
    max_broadening: float
    has_rival: bool = False


CASES = [Case(200, 154, 1.15, has_rival=True), Case(199, 99, 1.3), Case(700, 350, 1.3)]
SECONDS = 30

_TRIAL_GENERATIONS = 40


def _run_rival_ga(n: int, k: int) -> SubarrayResult:
    """Thin a line with phased-array-modeling, for as many generations as fit the time that adsrepo has."""
    import phased_array

    filled = phased_array.create_rectangular_array(n, 1, dx=0.5, dy=0.5)

    def mask_of(geometry: "phased_array.ArrayGeometry") -> NDArray:
        return np.isin(filled.x, geometry.x).astype(float)

    def cost(geometry: "phased_array.ArrayGeometry") -> float:
        return line_psl(mask_of(geometry))

    thin = partial(phased_array.thin_array_genetic_algorithm, filled, k, cost, seed=0)
    trial_seconds = time_call(partial(thin, n_generations=_TRIAL_GENERATIONS))
    thinned = thin(n_generations=int(_TRIAL_GENERATIONS * SECONDS / trial_seconds))
    return adsrepo.analyze(mask_of(thinned), read_as="bits").subarrays[0]


def _psl_row(case: Case, refined: SubarrayResult, baseline_name: str, baseline: SubarrayResult) -> Row:
    psl_db = refined.psl_db.first_null or 0
    baseline_psl_db = baseline.psl_db.first_null or 0
    return Row(
        f"Refining {case.k} of {case.n} within {case.max_broadening}",
        f"{psl_db:.2f} dB at {refined.broadening:.3f}",
        f"{baseline_name}: {baseline_psl_db:.2f} dB at {baseline.broadening:.3f}",
        f"{psl_db - baseline_psl_db:+.2f} dB",
    )


def _cores_row() -> Row:
    refine = partial(adsrepo.design, 199, refine=True, generations=10)
    one_core = time_call(partial(refine, jobs=1))
    all_cores = time_call(refine)
    return speedup_row("10 generations of refining 99 of 199, all cores", all_cores, "one core", one_core)


def rows() -> Iterator[Row]:
    """Yield the rows for each line, and then the gain from using all cores."""
    for case in CASES:
        design = adsrepo.design(
            case.n, case.k, refine=True, scan_range=0, max_broadening=case.max_broadening, time=SECONDS
        )
        assert design.refinement
        refined = design.subarrays[0]
        yield _psl_row(case, refined, "its start", design.refinement.before[0])
        if case.has_rival and importlib.util.find_spec("phased_array"):
            yield _psl_row(case, refined, "phased-array-modeling's GA", _run_rival_ga(case.n, case.k))
    yield _cores_row()
