"""Shared apertures, each beside random partitions that get the same time and cores.

Both are measured here by plain transforms of the slots, with none of adsrepo's code. A partition is a list
with an array for each subarray, which has a row of x and y, in slots, for each element.
"""

import os
import time
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from functools import cache, partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import constants, fft, ndimage

from benchmarks.arrays import referee
from benchmarks.measure import Row, run_command

Partition = list[NDArray]

SECONDS = 30
MAX_BROADENING = 1.3

_MAIN_LOBE_RADIUS = 1.5
"""In first nulls of the filled aperture. All beyond it counts, peak or not, so that no shoulder can hide."""
_COARSE_OVERSAMPLING = 6
_FINE_OVERSAMPLING = 48
_COARSE_MARGIN_DB = 0.3
"""A random partition is measured finely if its coarse PSL is within this of the lowest coarse PSL so far."""
_PSL_TOLERANCE_DB = 0.1
_BROADENING_TOLERANCE = 0.002


@dataclass(frozen=True)
class Case:
    """A shared aperture.

    Attributes:
        options: The arguments of the command `design`.
        shape: The slots along x and y.
        counts: The number of elements in each subarray.
        max_frequencies: For each pattern that is judged, the highest spatial frequency that any beam brings
            into view, in cycles a slot.
        is_two_way: Whether only the product of the two subarrays' patterns is judged.
        min_gap: The least distance between elements, in slots. Only a line may have more than 1.
    """

    options: str
    shape: tuple[int, int]
    counts: tuple[int, ...]
    max_frequencies: tuple[float, ...]
    is_two_way: bool = False
    min_gap: int = 1

    @property
    def slots(self) -> NDArray:
        return np.argwhere(np.ones(self.shape))

    def judged_arrays(self, partition: Partition) -> list[NDArray]:
        """Return the slots of each array whose pattern is judged: the subarrays, or their virtual array."""
        if self.is_two_way:
            transmitters, receivers = partition
            return [(transmitters[:, None] + receivers).reshape(-1, 2)]
        return partition


class RandomSearchResult(NamedTuple):
    """The figures of the best random partition, and the number of partitions that were tried."""

    psl_db: float
    broadening: float
    tries: int


_CYCLES_PER_SLOT_AND_HERTZ = 0.005 * 1.5 / constants.speed_of_light
"""For slots 5 mm apart and beams within 30°, where a visible direction is up to 1.5 from the beam."""
CASES = [
    Case("200 --k 50,50,50", (200, 1), (50, 50, 50), (0.5, 0.5, 0.5)),
    Case(
        "24x24 --k 160,160 --spacing 5mm --frequency 30GHz,20GHz --scan-range 30",
        (24, 24),
        (160, 160),
        (_CYCLES_PER_SLOT_AND_HERTZ * 30e9, _CYCLES_PER_SLOT_AND_HERTZ * 20e9),
    ),
    Case("128 --k 12,16 --two-way --min-gap 1", (128, 1), (12, 16), (0.5,), is_two_way=True, min_gap=2),
]


@cache
def _spatial_frequencies(fft_shape: tuple[int, ...]) -> NDArray:
    """Return the magnitude of the spatial frequency at each sample of an FFT, in cycles a slot."""
    along_x, along_y = (fft.fftfreq(size) for size in fft_shape)
    return np.asarray(np.hypot(along_x[:, None], along_y))


def _psl_db(case: Case, slots: NDArray, max_frequency: float, oversampling: int) -> float:
    """Return the PSL of one array. A slot may be listed more than once, as in a virtual array."""
    weights = np.zeros(slots.max(axis=0) + 1, np.float32)
    np.add.at(weights, tuple(slots.T), 1)
    fft_shape = tuple(side * oversampling if side > 1 else 1 for side in case.shape)
    field = abs(fft.fft2(weights, fft_shape))
    frequencies = _spatial_frequencies(fft_shape)
    is_peak = field == ndimage.maximum_filter(field, 3, mode="wrap")
    is_past_main_lobe = frequencies > _MAIN_LOBE_RADIUS / case.shape[0]
    is_sidelobe = (is_peak | is_past_main_lobe) & (frequencies > 0) & (frequencies <= max_frequency)
    return float(20 * np.log10(field[is_sidelobe].max() / len(slots)))


def worst_psl_db(case: Case, partition: Partition, oversampling: int) -> float:
    """Return the highest PSL of the arrays that are judged."""
    return max(
        _psl_db(case, slots, max_frequency, oversampling)
        for slots, max_frequency in zip(case.judged_arrays(partition), case.max_frequencies, strict=True)
    )


def worst_broadening(case: Case, partition: Partition) -> float:
    """Return the largest broadening of the arrays that are judged, with slots half a wavelength apart."""
    filled = case.judged_arrays([case.slots for _ in partition])[0]
    filled_half_widths = referee.half_widths(filled / 2)
    return max(referee.broadening(slots / 2, filled_half_widths) for slots in case.judged_arrays(partition))


def _smallest_gap(partition: Partition) -> int:
    """Return the least distance between two elements, in slots along either axis."""
    slots = np.vstack(partition)
    distances = abs(slots[:, None] - slots).max(axis=2)
    return int(distances[np.triu_indices(len(slots), 1)].min())


def _random_partition(case: Case, slots: NDArray, rng: np.random.Generator) -> Partition:
    """Return a random partition that keeps the case's gap."""
    total = sum(case.counts)
    # Draw from a shorter line, and then put the empty slots of a gap back after each element.
    offsets = (case.min_gap - 1) * np.arange(total)
    chosen = np.sort(rng.choice(len(slots) - offsets[-1], total, replace=False)) + offsets
    return np.split(slots[rng.permutation(chosen)], np.cumsum(case.counts)[:-1])


def _search_randomly(case: Case, seconds: float, seed: int) -> RandomSearchResult:
    """Try random partitions on one core, and return the best that is within the limit on the broadening."""
    rng = np.random.default_rng(seed)
    slots = case.slots
    best_psl_db = 0.0
    best_broadening = 0.0
    lowest_coarse_db = 0.0
    tries = 0
    deadline = time.monotonic() + seconds
    while time.monotonic() < deadline:
        partition = _random_partition(case, slots, rng)
        tries += 1
        coarse_db = worst_psl_db(case, partition, _COARSE_OVERSAMPLING)
        if coarse_db >= lowest_coarse_db + _COARSE_MARGIN_DB:
            continue
        broadening = worst_broadening(case, partition)
        if broadening > MAX_BROADENING:
            continue
        lowest_coarse_db = min(lowest_coarse_db, coarse_db)
        psl_db = worst_psl_db(case, partition, _FINE_OVERSAMPLING)
        if psl_db < best_psl_db:
            best_psl_db = psl_db
            best_broadening = broadening
    return RandomSearchResult(best_psl_db, best_broadening, tries)


def _search_on_all_cores(case: Case) -> RandomSearchResult:
    with ProcessPoolExecutor() as pool:
        results = list(pool.map(partial(_search_randomly, case, SECONDS), range(os.cpu_count() or 1)))
    best = min(results, key=lambda result: result.psl_db)
    return best._replace(tries=sum(result.tries for result in results))


def _partition_of(design: referee.SavedDesign) -> Partition:
    """Return a saved design's partition. On a line, y is 0."""
    partition = []
    for subarray in design["subarrays"]:
        slots = np.array(subarray["elements"])
        if slots.ndim == 1:
            slots = np.column_stack([slots, np.zeros_like(slots)])
        partition.append(slots)
    return partition


def _case_row(case: Case) -> Row:
    """Refine a design, check the figures that it reports, and compare it with random partitions."""
    run_command(f"design {case.options} --refine --generations 2")  # This compiles the kernels.
    design, usage = referee.run_design(f"{case.options} --refine --time {SECONDS}")
    judged = [design["two_way"]] if case.is_two_way else design["subarrays"]
    reported_db = max(referee.reported_psl_db(array) for array in judged)
    partition = _partition_of(design)
    psl_db = worst_psl_db(case, partition, _FINE_OVERSAMPLING)
    broadening = worst_broadening(case, partition)
    if abs(psl_db - reported_db) > _PSL_TOLERANCE_DB:
        raise RuntimeError(f"{case.options} reports {reported_db:.2f} dB, and has {psl_db:.2f} dB")
    if broadening > MAX_BROADENING + _BROADENING_TOLERANCE:
        raise RuntimeError(f"{case.options} has a broadening of {broadening:.3f}")
    if _smallest_gap(partition) < case.min_gap:
        raise RuntimeError(f"{case.options} has elements that are too close")

    baseline = _search_on_all_cores(case)
    centres = [slots.mean(axis=0) for slots in partition]
    centre_spread = np.ptp(centres, axis=0).max() / case.shape[0]
    return Row(
        f"`{case.options}`",
        f"{psl_db:.2f} dB at {broadening:.3f}, centres {centre_spread:.0%} apart; {usage}",
        f"{baseline.tries:,} random partitions: {baseline.psl_db:.2f} dB at {baseline.broadening:.3f}",
        f"{psl_db - baseline.psl_db:+.2f} dB",
    )


def rows() -> Iterator[Row]:
    """Yield a row for each shared aperture."""
    for case in CASES:
        yield _case_row(case)
