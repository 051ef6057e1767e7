"""Large thinned arrays, beside a plain iterative Fourier technique (Keizer 2008) that has the same time.

Both layouts are measured here, by code that the refiner does not share.
"""

import json
import os
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from scipy import fft, ndimage, optimize

from benchmarks.measure import Row, command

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
LIMIT = 1.3


class Slots:
    def __init__(self, design: dict) -> None:
        self.shape, self.spacing = design["shape"], np.array(design["spacing"])
        every = np.indices(self.shape).reshape(2, -1).T * self.spacing
        self.positions = np.array(design["slots_wavelengths"] or every)
        self.reach = 1 + np.sin(np.radians(design["scan_range_deg"] or 0))
        """How far from the beam a visible direction can be. Those past the FFT's period repeat it."""
        self._filled = self._half_widths(self.positions)
        self.pairs = tuple(
            np.rint((self.positions - self.positions.min(axis=0)) / self.spacing).astype(int).T
        )

    def radii(self, sizes: list[int]) -> NDArray:
        u, v = fft.fftfreq(sizes[0], self.spacing[0]), fft.fftfreq(sizes[1], self.spacing[1])
        return np.asarray(np.hypot(u[:, None], v))

    def psl_db(self, positions: NDArray, oversampling: int = 12) -> float:
        sizes, box = [oversampling * side for side in self.shape], np.zeros(self.shape, np.float32)
        box[tuple(np.rint((positions - self.positions.min(axis=0)) / self.spacing).astype(int).T)] = 1
        radii = self.radii(sizes)
        field = abs(fft.fft2(box, sizes)) * (radii <= self.reach)
        peaks = (field == ndimage.maximum_filter(field, 3, mode="wrap")) & (radii > 0)
        return float(20 * np.log10(field[peaks].max() / len(positions)))

    @staticmethod
    def _half_widths(positions: NDArray) -> NDArray:
        def along(azimuth: float) -> float:
            phases = 2 * np.pi * positions @ [np.cos(azimuth), np.sin(azimuth)]
            return float(
                optimize.brentq(
                    lambda s: abs(np.exp(1j * s * phases).mean()) ** 2 - 0.5, 0, 1.3 / phases.std()
                )
            )

        return np.arcsin([along(azimuth) for azimuth in np.arange(60) * np.pi / 60])

    def broadening(self, positions: NDArray) -> float:
        return float((self._half_widths(positions) / self._filled).max())


def _ift(slots: Slots, k: int, seconds: float, seed: int) -> list[tuple[float, NDArray]]:
    """Transform, push the high sidelobes down, transform back and keep the K largest.

    Each restart varies the best settings so far: the main lobe, the share of directions that are pushed, how
    hard, and how dense the middle of the random start is.
    """
    rng, sizes = np.random.default_rng(seed), [fft.next_fast_len(4 * side, True) for side in slots.shape]
    radii, found = slots.radii(sizes)[:, : sizes[1] // 2 + 1], list[tuple[float, NDArray]]()
    end, spread = time.perf_counter() + seconds, slots.positions.std(axis=0)
    outward = np.linalg.norm((slots.positions - slots.positions.mean(axis=0)) / spread, axis=1) ** 2
    settings, record = np.array([0.5, 0.6, 3.0, 0.3]), np.inf
    while time.perf_counter() < end:
        tried = null, level, push, taper = settings * np.exp(rng.normal(0, [0.08, 0.25, 0.3, 0.3]))
        sidelobes, best = (radii > null / spread[0]) & (radii <= slots.reach), (np.inf, slots.positions)
        on = np.argpartition(rng.logistic(size=len(outward)) + 3 * taper * outward, k)[:k]
        for _ in range(80):
            box = np.zeros(sizes, np.float32)
            box[slots.pairs[0][on], slots.pairs[1][on]] = 1
            field = fft.rfft2(box)
            sizes_there = abs(field[sidelobes])
            if sizes_there.max() < best[0] and (spread / slots.positions[on].std(axis=0)).max() < LIMIT:
                best = float(sizes_there.max()), slots.positions[on]
            field[sidelobes] *= 1 - push * np.maximum(0, 1 - level * np.sqrt(k) / (sizes_there + 1e-9))
            on, before = np.argpartition(-fft.irfft2(field, sizes)[slots.pairs], k)[:k], on
            if np.array_equal(np.sort(on), np.sort(before)):
                break
        if best[0] < np.inf:
            level = slots.psl_db(best[1], 5)
            found.append((level, best[1]))
            settings, record = (tried, level) if level < record else (settings, record + 0.01)
    return found


def _best_ift(slots: Slots, k: int, seconds: float) -> NDArray | None:
    with ThreadPoolExecutor(cores := os.cpu_count() or 1) as pool:
        found = [
            one for part in pool.map(lambda seed: _ift(slots, k, seconds, seed), range(cores)) for one in part
        ]
    return next(
        (own for _, own in sorted(found, key=lambda one: one[0]) if slots.broadening(own) <= LIMIT), None
    )


def rows() -> Iterator[Row]:
    command("design 14x14 --k 90 --refine --generations 2")  # compiles both methods
    for options, seconds in CASES:
        usage = command(f"design {options} --refine --time {seconds} -o thinned.json")
        design = json.loads(Path("thinned.json").read_text())
        slots, ours = Slots(design), np.array(design["subarrays"][0]["positions_wavelengths"])
        level, part = slots.psl_db(ours), design["subarrays"][0]
        reported = part["worst_case"]["psl_db"] if part["worst_case"] else part["psl_db"]["first_null"]
        if abs(level - reported) > 0.15:
            raise RuntimeError(f"{options} reports a PSL that it does not have: {level:.2f} dB")
        level, theirs = reported, _best_ift(slots, len(ours), seconds)
        rival, gain = "none within the limit", "-"
        if theirs is not None:
            rival, gain = (
                f"{slots.psl_db(theirs):.2f} dB at {slots.broadening(theirs):.3f}",
                f"{level - slots.psl_db(theirs):+.2f} dB",
            )
        yield Row(
            f"`{options} --time {seconds}`",
            f"{level:.2f} dB at {slots.broadening(ours):.3f}; {usage}",
            f"IFT: {rival}",
            gain,
        )
