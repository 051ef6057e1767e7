"""First-null PSL after 30 s of refinement, beside its start and beside the GA of phased-array-modeling."""

import importlib.util
import time
from collections.abc import Iterator
from functools import partial

import numpy as np
from numpy.typing import NDArray

import adsrepo
from benchmarks.measure import Row, faster, seconds
from benchmarks.ranking import fft_psl

CASES: list[tuple[int | str, int, float]] = [
    (200, 154, 1.15),
    (199, 99, 1.3),
    (700, 350, 1.3),
]
SECONDS = 30


def _their_ga(n: int, k: int) -> tuple[float, float]:
    """(PSL, broadening), with as many generations as fit the same time."""
    import phased_array

    full = phased_array.create_rectangular_array(n, 1, dx=0.5, dy=0.5)

    def mask_of(geometry: "phased_array.ArrayGeometry") -> NDArray:
        return np.isin(full.x, geometry.x) * 1.0

    def cost(geometry: "phased_array.ArrayGeometry") -> float:
        return fft_psl(mask_of(geometry), "first-null", 0)

    run = partial(phased_array.thin_array_genetic_algorithm, full, k, cost, seed=0)
    began = time.perf_counter()
    run(n_generations=40)
    array = adsrepo.analyze(
        mask_of(run(n_generations=int(40 * SECONDS / (time.perf_counter() - began)))), read_as="bits"
    ).subarrays[0]
    return array.psl_db.first_null or 0, array.broadening or 0


def rows() -> Iterator[Row]:
    for shape, k, limit in CASES:
        design = adsrepo.design(shape, k, refine=True, scan_range=0, max_broadening=limit, time=SECONDS)
        assert design.refinement
        array, start = design.subarrays[0], design.refinement.before[0]
        ours, rivals = (
            array.psl_db.first_null or 0,
            {"its start": (start.psl_db.first_null or 0, start.broadening)},
        )
        if shape == 200 and importlib.util.find_spec("phased_array"):
            rivals["phased-array-modeling's GA"] = _their_ga(200, k)
        for name, (theirs, width) in rivals.items():
            yield Row(
                f"Refining {k} of {shape} within {limit}",
                f"{ours:.2f} dB at {array.broadening:.3f}",
                f"{name}: {theirs:.2f} dB at {width:.3f}",
                f"{ours - theirs:+.2f} dB",
            )
    one, many = (
        seconds(partial(adsrepo.design, 199, refine=True, generations=10, jobs=jobs)) for jobs in (1, None)
    )
    yield faster("10 generations of refining 99 of 199, all cores", many, "one core", one)
