"""One subarray's pattern as the relaxation sees it: sidelobes on two grids, and a few sums for the beam.

A coarse grid from an FFT covers all directions. A fine patch covers those round the beam, where the first
sidelobes are. The beam's position and width come from weighted sums over the slots.
"""

import math
from functools import lru_cache, partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from adsrepo.arrays.synthesis.problem.directions import half_power_offsets
from adsrepo.arrays.synthesis.problem.objective import Objective
from adsrepo.arrays.synthesis.problem.sampled import FineSampler, Sampler, sampler_of
from adsrepo.arrays.synthesis.refinement.relaxation import kernels
from adsrepo.arrays.synthesis.refinement.relaxation.field_limits import FieldLimits
from adsrepo.vectors import Flags

HALF_POWER_FIELD = math.sqrt(0.5)
"""The share of the peak's field at which the power is halved."""
_PATCH_RADIUS = 4.5
_PATCH_STEP = 0.2
"""The first sidelobes matter most, and are sampled this far and this finely in `Sampler.radius`."""
_BROADENING_MARGIN = 1.05
"""The beam gets a little more room than its limit, so that it is the limit that binds."""
_MAX_BEAM_ROOM = 2.5
"""The most broadening that the beam is given room for. The patch grows with its square."""
_SHARED_BEAM_ROOM = 1.05
"""With more room, subarrays would divide up the aperture, and hide that as a shoulder of the beam."""


def _oversampling_for(is_line: bool, is_fine: bool) -> int:
    """Return the number of samples to a lobe. A plane gets fewer, since its cost goes with their square."""
    if is_line:
        return 12 if is_fine else 8
    return 6 if is_fine else 4


class PatternEstimate(NamedTuple):
    """What the samples say of one subarray's pattern."""

    level: float
    """The highest weighted sidelobe, as a power ratio."""
    limit_ratio: float
    """The highest ratio of the field to a hard limit. Above 1, a limit is broken."""
    excess_width: float
    """By what share of the peak the field is above half power at the limit on the width."""


class SidelobeGrid:
    """One grid of directions, with a weight on the field in each.

    Attributes:
        sampler: The transforms from the slots' weights to the field on the grid, and back.
        gains: The weight on the field in each direction, flattened.
        limits: The hard limits on the grid.
        sample_area: The area that one sample stands for, in samples of the coarse grid.
    """

    def __init__(
        self,
        sampler: Sampler | FineSampler,
        power_weights: NDArray,
        limit_weights: NDArray,
        beam_room: float,
        *,
        has_fixed_main_lobe: bool,
    ) -> None:
        self.sampler = sampler
        self.gains = np.sqrt(power_weights.ravel())
        self.limits = FieldLimits(limit_weights)
        self.sample_area = 1 / sampler.density if isinstance(sampler, FineSampler) else 1.0

        # A fixed main lobe has no weight already. Otherwise the beam must be taken out at every step.
        radii = sampler.radius.ravel()
        self._near_beam = np.zeros(0, np.int64)
        if not has_fixed_main_lobe:
            self._near_beam = np.flatnonzero((radii < kernels.FLANK_RADIUS * beam_room) & (self.gains > 0))
        self._near_offsets = 2 * np.pi * sampler.offsets.reshape(2, -1)[:, self._near_beam].astype(float)
        self._min_radii = radii[self._near_beam].astype(float) / beam_room

    def sidelobe_field(self, weights: NDArray, beam_sums: NDArray) -> NDArray:
        """Return the field of these slot weights on the grid, without the main beam."""
        field = self.sampler.spectrum(weights)
        if len(self._near_beam):
            kernels.remove_beam(
                field.ravel(), self._near_beam, self._near_offsets, self._min_radii, beam_sums
            )
        return field


class SampledPattern:
    """The grids and sums of one subarray. They never change, and all runs share them.

    Attributes:
        grids: The coarse grid, and the fine patch round the beam.
        weight_scale: The highest weight on a power, by which the grids' weights have been divided.
        total_gain: The sum of the grids' gains, each times its sample's area.
        amplitudes: The amplitude that an element on each slot would have.
        probes: The rows whose products with the slots' weights are the beam sums.
        width_count: The number of azimuths in which the beam's width is limited.
    """

    def __init__(
        self, objective: Objective, max_broadening: float | None, is_shared: bool, is_fine: bool
    ) -> None:
        if is_shared:
            beam_room = _SHARED_BEAM_ROOM
        else:
            beam_room = min(_MAX_BEAM_ROOM, _BROADENING_MARGIN * (max_broadening or _MAX_BEAM_ROOM))
        patch_radius = _PATCH_RADIUS * beam_room
        coarse = sampler_of(objective, _oversampling_for(objective.aperture.is_line, is_fine))
        patch = FineSampler(coarse, objective, patch_radius, _PATCH_STEP)
        beyond_patch: Flags = coarse.radius > patch_radius - _PATCH_STEP / 2

        coarse_weights = coarse.gain * beyond_patch
        patch_weights = patch.gain
        main_lobe = objective.main_lobe
        if main_lobe:
            coarse_weights = coarse_weights * main_lobe.outside(*coarse.offsets)
            patch_weights = patch_weights * main_lobe.outside(*patch.offsets)
        self.weight_scale = float(max(coarse_weights.max(), patch_weights.max())) or 1.0

        make_grid = partial(SidelobeGrid, beam_room=beam_room, has_fixed_main_lobe=bool(main_lobe))
        self.grids = [
            make_grid(coarse, coarse_weights / self.weight_scale, coarse.limit * beyond_patch),
            make_grid(patch, patch_weights / self.weight_scale, patch.limit),
        ]
        self.total_gain = max(1.0, sum(float(grid.gains.sum()) * grid.sample_area for grid in self.grids))
        # The floor keeps a taper clear of subnormal numbers, which are slow.
        self.amplitudes = np.maximum(objective.subarray.layout.weights, 1e-13).astype(np.float32)
        self.probes = _make_probes(objective, max_broadening)
        self.width_count = (len(self.probes) - kernels.MOMENT_COUNT) // 2

    def beam_sums(self, weights: NDArray) -> NDArray:
        """Return the moments of the slots' weights, and then their field at each limit on the width.

        The first sum is the field at the peak.
        """
        sums = np.empty(len(self.probes))
        kernels.fill_beam_sums(self.probes, weights, sums)
        return sums

    def estimate(self, weights: NDArray) -> PatternEstimate:
        """Estimate the pattern of these slot weights from the samples."""
        sums = self.beam_sums(weights)
        peak = sums[0]
        highest = 0.0
        least_peak = 0.0
        for grid in self.grids:
            field = grid.sidelobe_field(weights, sums)
            highest = max(highest, kernels.highest_field(field.view(np.float32).ravel(), grid.gains))
            least_peak = max(least_peak, grid.limits.least_peak(field))
        width_re, width_im = sums[kernels.MOMENT_COUNT :].reshape(-1, 2).T
        width_field = np.hypot(width_re, width_im).max(initial=0)
        return PatternEstimate(
            level=self.weight_scale * (highest / peak) ** 2,
            limit_ratio=least_peak / peak,
            excess_width=width_field / peak - HALF_POWER_FIELD,
        )


def _make_probes(objective: Objective, max_broadening: float | None) -> NDArray:
    """Return the rows 1, x, y, x², xy and y² of the slots, and a cosine and a sine for each width azimuth."""
    aperture = objective.aperture
    # The transforms' phases count from the corner of the lattice's box, so these positions do too.
    positions = aperture.coordinates @ aperture.lattice.basis
    x, y = positions.T
    offsets = half_power_offsets(objective, max_broadening)
    phases = 2 * np.pi * offsets[offsets.any(axis=1)] @ (positions - positions.mean(axis=0)).T
    waves = np.stack([np.cos(phases), np.sin(phases)], axis=1).reshape(-1, len(positions))
    return np.vstack([np.ones_like(x), x, y, x * x, x * y, y * y, waves]).astype(np.float32)


@lru_cache(maxsize=16)
def sampled_pattern_of(
    objective: Objective, max_broadening: float | None, is_shared: bool, is_fine: bool
) -> SampledPattern:
    """Return the `SampledPattern` of an objective, which is made once for all runs."""
    return SampledPattern(objective, max_broadening, is_shared, is_fine)
