"""Large thinned arrays, beside a plain iterative Fourier technique (IFT; Keizer 2008) with the same time.

The IFT transforms a layout, pushes its high sidelobes down, transforms back, and fills the K slots with the
largest values. It repeats that from many random starts. Both layouts are measured here, by code that
adsrepo's refinement does not share.
"""

import itertools
import math
import os
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import fft, ndimage

from benchmarks.arrays import referee
from benchmarks.measure import Row, run_command

CASES = [
    ("12x12 --k 70 --scan-range 0", 30),
    ("24x24 --k 254 --scan-range 0", 30),
    ("30x30 --k 540 --scan-range 0", 30),
    ("50x50 --k 1000 --scan-range 0", 30),
    ("100x100 --k 4000 --scan-range 0", 60),
    ("--aperture hexagon:14 --lattice triangular --k 300 --scan-range 0", 30),
    ("--aperture circle:25 --k 772 --scan-range 0", 30),
    ("--aperture circle:100 --k 12580 --scan-range 0", 120),
    ("16x16 --k 128 --scan-range 45", 30),
    ("24x24 --k 254 --scan-range 45", 30),
    ("32x32 --k 512 --scan-range 45", 30),
    ("50x50 --k 1000 --scan-range 45", 30),
    ("--aperture circle:25 --k 772 --scan-range 45", 30),
    ("--aperture circle:100 --k 12580 --scan-range 45", 120),
]
"""The arguments of the command `design`, and the seconds that each method gets."""
MAX_BROADENING = 1.3

_PSL_TOLERANCE_DB = 0.15
_FINE_OVERSAMPLING = 12
_RANKING_OVERSAMPLING = 5
_IFT_OVERSAMPLING = 4
_MAX_ITERATIONS = 80
_RECORD_DRIFT_DB = 0.01
"""The PSL to beat rises by this after each run that fails, so that one lucky run cannot end the tuning."""


class PlanarAperture:
    """The slots of a saved design, and the figures of any layout on them.

    Attributes:
        positions: A row of x and y, in wavelengths, for each usable slot.
        max_offset: How far from the beam a visible direction can be. Those past the FFT's period repeat it.
    """

    def __init__(self, design: referee.SavedDesign) -> None:
        self.shape = design["shape"]
        self.spacing = np.array(design["spacing"])
        if design["slots_wavelengths"]:
            self.positions = np.array(design["slots_wavelengths"])
        else:
            self.positions = np.argwhere(np.ones(self.shape)) * self.spacing
        self.max_offset = referee.max_offset(design)
        self._filled_half_widths = referee.half_widths(self.positions)

    def grid_indices(self, positions: NDArray) -> tuple[NDArray, NDArray]:
        """Return the x and the y index of each position in the box of slots."""
        indices = np.rint((positions - self.positions.min(axis=0)) / self.spacing).astype(int)
        return indices[:, 0], indices[:, 1]

    def offsets(self, fft_shape: list[int]) -> NDArray:
        """Return the distance from the beam, in sines, of each sample of an FFT."""
        us = fft.fftfreq(fft_shape[0], self.spacing[0])
        vs = fft.fftfreq(fft_shape[1], self.spacing[1])
        return np.asarray(np.hypot(us[:, None], vs))

    def psl_db(self, positions: NDArray, oversampling: int = _FINE_OVERSAMPLING) -> float:
        """Return the level of a layout's highest visible peak other than the beam."""
        mask = np.zeros(self.shape, np.float32)
        mask[self.grid_indices(positions)] = 1
        fft_shape = [oversampling * side for side in self.shape]
        offsets = self.offsets(fft_shape)
        field = abs(fft.fft2(mask, fft_shape))
        field[offsets > self.max_offset] = 0
        is_sidelobe_peak = (field == ndimage.maximum_filter(field, 3, mode="wrap")) & (offsets > 0)
        return float(20 * np.log10(field[is_sidelobe_peak].max() / len(positions)))

    def broadening(self, positions: NDArray) -> float:
        return referee.broadening(positions, self._filled_half_widths)


class IftSettings(NamedTuple):
    """The settings of one run of the IFT.

    Attributes:
        main_lobe_radius: Where the sidelobes start, in sines times the standard deviation of the slots' x.
        threshold: The field above which a sidelobe is pushed down, over √K.
        push: The multiple of its excess over the threshold that a sidelobe loses.
        taper: How much denser the random start is in the middle than at the edge.
    """

    main_lobe_radius: float = 0.5
    threshold: float = 0.6
    push: float = 3.0
    taper: float = 0.3

    def vary(self, rng: np.random.Generator) -> "IftSettings":
        """Return these settings, each times a random factor near 1."""
        factors = np.exp(rng.normal(0, [0.08, 0.25, 0.3, 0.3]))
        return IftSettings(*(np.array(self) * factors))


class IftLayout(NamedTuple):
    """The best layout of one run, with its PSL from coarse samples."""

    psl_db: float
    positions: NDArray


class IterativeFourier:
    """The IFT for K elements on one aperture."""

    def __init__(self, aperture: PlanarAperture, k: int) -> None:
        self.aperture = aperture
        self.k = k
        positions = aperture.positions
        self._fft_shape = [fft.next_fast_len(_IFT_OVERSAMPLING * side, real=True) for side in aperture.shape]
        self._offsets = aperture.offsets(self._fft_shape)[:, : self._fft_shape[1] // 2 + 1]
        self._xs, self._ys = aperture.grid_indices(positions)
        self._spread = positions.std(axis=0)
        self._squared_radii = np.linalg.norm((positions - positions.mean(axis=0)) / self._spread, axis=1) ** 2

    def _has_narrow_beam(self, slots: NDArray) -> bool:
        """Estimate the broadening from the spread of the elements, and return whether it is allowed."""
        return bool((self._spread / self.aperture.positions[slots].std(axis=0)).max() < MAX_BROADENING)

    def run(self, settings: IftSettings, rng: np.random.Generator) -> NDArray | None:
        """Iterate from one random start, and return the positions of the best layout with a narrow beam."""
        k = self.k
        main_lobe_edge = settings.main_lobe_radius / self._spread[0]
        is_sidelobe = (self._offsets > main_lobe_edge) & (self._offsets <= self.aperture.max_offset)
        threshold = settings.threshold * np.sqrt(k)
        keys = rng.logistic(size=len(self._squared_radii)) + 3 * settings.taper * self._squared_radii
        slots = np.argpartition(keys, k)[:k]

        lowest_peak = math.inf
        best_positions = None
        for _ in range(_MAX_ITERATIONS):
            mask = np.zeros(self._fft_shape, np.float32)
            mask[self._xs[slots], self._ys[slots]] = 1
            field = fft.rfft2(mask)
            sidelobes = abs(field[is_sidelobe])
            if sidelobes.max() < lowest_peak and self._has_narrow_beam(slots):
                lowest_peak = float(sidelobes.max())
                best_positions = self.aperture.positions[slots]

            excess_shares = np.maximum(0, 1 - threshold / (sidelobes + 1e-9))
            field[is_sidelobe] *= 1 - settings.push * excess_shares
            weights = fft.irfft2(field, self._fft_shape)[self._xs, self._ys]
            next_slots = np.argpartition(-weights, k)[:k]
            if np.array_equal(np.sort(next_slots), np.sort(slots)):
                break
            slots = next_slots
        return best_positions

    def restart_for(self, seconds: float, seed: int) -> list[IftLayout]:
        """Run again and again until the time ends, each time with a variation of the best settings so far."""
        rng = np.random.default_rng(seed)
        best_settings = IftSettings()
        record_db = math.inf
        layouts = []
        deadline = time.perf_counter() + seconds
        while time.perf_counter() < deadline:
            settings = best_settings.vary(rng)
            positions = self.run(settings, rng)
            if positions is None:
                continue
            psl_db = self.aperture.psl_db(positions, _RANKING_OVERSAMPLING)
            layouts.append(IftLayout(psl_db, positions))
            if psl_db < record_db:
                best_settings = settings
                record_db = psl_db
            else:
                record_db += _RECORD_DRIFT_DB
        return layouts


def _best_ift_positions(aperture: PlanarAperture, k: int, seconds: float) -> NDArray | None:
    """Run the IFT on all cores, and return its best layout that is within the limit on the broadening."""
    cores = os.cpu_count() or 1
    with ThreadPoolExecutor(cores) as pool:
        layouts_by_core = pool.map(partial(IterativeFourier(aperture, k).restart_for, seconds), range(cores))
        layouts = list(itertools.chain.from_iterable(layouts_by_core))
    for layout in sorted(layouts, key=lambda layout: layout.psl_db):
        if aperture.broadening(layout.positions) <= MAX_BROADENING:
            return layout.positions
    return None


def _case_row(options: str, seconds: float) -> Row:
    """Refine a design, check the PSL that it reports, and compare it with the IFT."""
    design, usage = referee.run_design(f"{options} --refine --time {seconds}")
    aperture = PlanarAperture(design)
    subarray = design["subarrays"][0]
    positions = np.array(subarray["positions_wavelengths"])
    psl_db = referee.reported_psl_db(subarray)
    sampled_db = aperture.psl_db(positions)
    if abs(sampled_db - psl_db) > _PSL_TOLERANCE_DB:
        raise RuntimeError(f"{options} reports {psl_db:.2f} dB, and has {sampled_db:.2f} dB")

    what = f"`{options} --time {seconds}`"
    result = f"{psl_db:.2f} dB at {aperture.broadening(positions):.3f}; {usage}"
    ift_positions = _best_ift_positions(aperture, len(positions), seconds)
    if ift_positions is None:
        return Row(what, result, "IFT: none within the limit", "-")
    ift_db = aperture.psl_db(ift_positions)
    baseline = f"IFT: {ift_db:.2f} dB at {aperture.broadening(ift_positions):.3f}"
    return Row(what, result, baseline, f"{psl_db - ift_db:+.2f} dB")


def rows() -> Iterator[Row]:
    """Yield a row for each aperture."""
    run_command("design 14x14 --k 90 --refine --generations 2")  # This compiles both methods of refinement.
    for options, seconds in CASES:
        yield _case_row(options, seconds)
