"""One subarray's pattern as the constraints of `relaxation`, on the samples of an FFT."""

import math
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from adsrepo.arrays.synthesis.problem.directions import half_power_offsets
from adsrepo.arrays.synthesis.problem.objective import Objective
from adsrepo.arrays.synthesis.problem.sampled import Patch, Sampler, sampler_of
from adsrepo.arrays.synthesis.refinement import relaxation_kernels as kernels
from adsrepo.arrays.synthesis.refinement.caps import Caps

HALF_POWER = math.sqrt(0.5)
_OVERSAMPLING = {True: (8, 12), False: (4, 6)}
"""Samples to a lobe, usual and fine: on a line, and on a plane, where the cost goes with their square."""
_PATCH, _PATCH_STEP = 4.5, 0.2
"""The first sidelobes, which decide most, are sampled so far and so finely, as `Sampler.radius` measures."""
_WIDEST = 2.5
"""The most broadening that the beam is given room for. The patch grows with its square."""
_SHARED_WIDEST = 1.05
"""With more room, subarrays would divide up the aperture, and hide that as a shoulder of the beam."""


class Samples:
    """Some directions of a pattern, with a weight on the field in each."""

    def __init__(
        self, sampler: Sampler | Patch, gain: NDArray, seen: NDArray | bool, widest: float, *, has_beam: bool
    ) -> None:
        self.sampler, self.gain, radius = sampler, np.sqrt(gain.ravel()), sampler.radius.ravel()
        self.caps = Caps(sampler.limit * seen)
        self.share = 1 / sampler.density if isinstance(sampler, Patch) else 1.0
        self._near = np.flatnonzero((radius < kernels.FLANK * widest) & (self.gain > 0) & has_beam)
        self._offsets = 2 * np.pi * sampler.offsets.reshape(2, -1)[:, self._near].astype(float)
        self._least = radius[self._near].astype(float) / widest

    def sidelobes(self, weights: NDArray, sums: NDArray) -> NDArray:
        spectrum = self.sampler.spectrum(weights)
        if len(self._near):
            kernels.remove_beam(spectrum.ravel(), self._near, self._offsets, self._least, sums)
        return spectrum


class Constraints:
    """They never change, and all runs share them."""

    def __init__(
        self, objective: Objective, limit: float | None, is_shared: bool, is_fine: bool = False
    ) -> None:
        aperture, main_lobe = objective.aperture, objective.main_lobe
        # The beam gets a little more room than its limit, so that it is the limit that binds.
        widest = _SHARED_WIDEST if is_shared else min(_WIDEST, 1.05 * (limit or _WIDEST))
        coarse, edge = sampler_of(objective, _OVERSAMPLING[aperture.is_line][is_fine]), _PATCH * widest
        fine = Patch(coarse, objective, edge, _PATCH_STEP)
        seen: dict[Sampler | Patch, NDArray | bool] = {
            coarse: coarse.radius > edge - _PATCH_STEP / 2,
            fine: True,
        }
        gains = {one: one.gain * flags for one, flags in seen.items()}
        if main_lobe:
            gains = {one: gain * main_lobe.outside(*one.offsets) for one, gain in gains.items()}
        self.scale = float(max(gain.max() for gain in gains.values())) or 1.0
        self.samples = [
            Samples(one, gain / self.scale, seen[one], widest, has_beam=not main_lobe)
            for one, gain in gains.items()
        ]
        self.count = max(1.0, sum(float(one.gain.sum()) * one.share for one in self.samples))
        # The floor keeps a taper clear of subnormal numbers, which are slow.
        self.amplitudes = np.maximum(objective.subarray.layout.weights, 1e-13).astype(np.float32)
        # The transforms' phases count from the corner of the lattice's own box.
        places = aperture.coordinates @ aperture.lattice.basis
        (x, y), rays = places.T, half_power_offsets(objective, limit)
        phases = 2 * np.pi * rays[rays.any(axis=1)] @ (places - places.mean(axis=0)).T
        waves = np.stack([np.cos(phases), np.sin(phases)], axis=1).reshape(-1, len(x))
        self.probes = np.vstack([1 + 0 * x, x, y, x * x, x * y, y * y, waves]).astype(np.float32)
        self.widths = len(phases)

    def sums(self, weights: NDArray) -> NDArray:
        sums = np.empty(len(self.probes))
        kernels.probe(self.probes, weights, sums)
        return sums

    def measured(self, weights: NDArray) -> tuple[float, float, float]:
        """About the level, the field's quotient over its caps, and its excess at the limit on the width."""
        sums, top, breach = self.sums(weights), 0.0, 0.0
        for one in self.samples:
            spectrum = one.sidelobes(weights, sums)
            top = max(top, kernels.highest(spectrum.view(np.float32).ravel(), one.gain))
            breach = max(breach, one.caps.breach(spectrum))
        widest = np.hypot(*sums[kernels.MOMENTS :].reshape(-1, 2).T).max(initial=0)
        return self.scale * (top / sums[0]) ** 2, breach / sums[0], widest / sums[0] - HALF_POWER


constraints_of = lru_cache(maxsize=16)(Constraints)
