"""A pattern on one period of its lattice, from a single FFT. It is quick, and good to a few tenths of a dB.

Each sample stands for all the offsets at which the lattice repeats it, and has the highest of their weights.
So a scan range and a band cost nothing more.

A sample's position is given by its *spatial frequency*, the phase in turns that the offset adds between
neighbouring slots along each axis of the lattice.
"""

import itertools
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray
from scipy import fft, ndimage

from adsrepo.arrays.evaluation.criteria.shaped import Shaped
from adsrepo.arrays.geometry.aperture import Aperture
from adsrepo.arrays.physics.array import Subarray
from adsrepo.arrays.physics.conditions import Beam
from adsrepo.arrays.physics.patterns.choice import pattern_of
from adsrepo.arrays.physics.patterns.free.array_factor import ArrayFactor
from adsrepo.arrays.physics.patterns.matrix_products import complex_product, real_product
from adsrepo.arrays.synthesis.problem import directions
from adsrepo.arrays.synthesis.problem.objective import Objective, in_case
from adsrepo.vectors import Floats

_BEAM_RADIUS = 1.3
"""The `radius` within which no maximum is a sidelobe. A filled aperture is at half power at about 0.8."""
_MAX_FINE_STEPS = 120
"""The most steps from the beam, along each axis, of the fine grid around it."""
_LINE_OVERSAMPLING_FACTOR = 4
"""A line's FFT is cheap, so it gets so many times the samples."""


def raise_around(grids: NDArray, cells: NDArray, weights: NDArray, *, is_fine: bool = False) -> None:
    """Raise grids of weights, in place, at the samples around each of some points.

    Args:
        grids: The grids, stacked along the first axis.
        cells: A column of fractional indices for each point.
        weights: The points' weights, with a row for each grid.
        is_fine: Whether to raise only the nearest sample, unless the point is about halfway between two.
    """
    grid_shape = np.array(grids.shape[1:])[:, None]
    roundings = (0.4, 0.6) if is_fine else (0.01, 0.99)
    for rounding in itertools.product(roundings, repeat=len(cells)):
        indices = np.floor(cells + np.array(rounding)[:, None]).astype(int)
        is_inside = ((indices >= 0) & (indices < grid_shape)).all(axis=0)
        for grid, point_weights in zip(grids, weights, strict=True):
            np.maximum.at(grid, tuple(indices[:, is_inside]), point_weights[is_inside])


def _transform_basis(aperture: Aperture) -> Floats:
    """Return the lattice's basis in the order of the transform's axes.

    The last axis is the one that is transformed as real, so a line is turned to lie along it.
    """
    return aperture.lattice.basis[::-1] if aperture.is_line else aperture.lattice.basis


def _phase_radius(aperture: Aperture, offsets: Floats) -> Floats:
    """Return the phase in radians that each offset from the beam makes at the root-mean-square radius."""
    return 2 * np.pi * np.hypot(*np.tensordot(aperture.spread, offsets, 1))


class Sampler:
    """The transform between the amplitudes of the usable slots and half of their spectrum, with its weights.

    Attributes:
        sides: The sides of the box of slots, in the order of the transform's axes.
        sizes: The length of the transform along each axis.
        slot_indices: The index of each usable slot in the flattened box.
        gain: The criterion's weight at each sample.
        limit: The limits' weight at each sample.
        offsets: The x and y of each sample's repeat that is nearest to the beam.
        radius: That offset's length, as the phase in radians that it makes at the aperture's root-mean-square
            radius.
    """

    def __init__(self, objective: Objective, oversampling: float) -> None:
        aperture = objective.aperture
        coordinates = aperture.coordinates[:, ::-1] if aperture.is_line else aperture.coordinates
        self.sides = (coordinates.max(axis=0) + 1).tolist()
        self.sizes = [
            fft.next_fast_len(int(oversampling * side), real=True) if side > 1 else 1 for side in self.sides
        ]
        self.slot_indices = coordinates @ [self.sides[1], 1]

        axes = fft.fftfreq(self.sizes[0]), fft.rfftfreq(self.sizes[1])
        frequencies = np.array(np.meshgrid(*axes, indexing="ij"))
        basis = _transform_basis(aperture)
        inverse = np.linalg.inv(basis)
        steps = [np.hypot(*inverse[:, axis]) / size for axis, size in enumerate(self.sizes) if size > 1]
        # The horizon counts, so the samples just beyond it do too.
        margin = 0.7 * max(steps)
        reach = objective.conditions.max_offset

        weights = np.zeros(frequencies.shape, np.float32)
        self.radius = np.full(frequencies.shape[1:], np.inf, np.float32)
        self.offsets = np.zeros(frequencies.shape, np.float32)
        for alias in self._aliases(reach, basis):
            offsets = np.tensordot(inverse, frequencies + np.reshape(alias, (2, 1, 1)), 1)
            radius = _phase_radius(aperture, offsets)
            is_nearer = radius < self.radius
            self.radius[is_nearer] = radius[is_nearer]
            self.offsets[:, is_nearer] = offsets[:, is_nearer]
            lengths = np.hypot(*offsets)
            in_view = lengths <= reach + margin
            if in_view.any():
                inward = np.maximum(0, 1 - margin / np.maximum(lengths[in_view], 1e-300))
                x, y = offsets[:, in_view] * inward
                weights[:, in_view] = np.maximum(weights[:, in_view], objective.weights_and_limits(x, y))

        edges = objective.edges(margin)
        sizes = np.array(self.sizes)[:, None]
        for sign in (1, -1):
            cells = (sign * basis @ edges[:2] * sizes + 0.5) % sizes - 0.5
            raise_around(weights, cells, edges[2:])
        self.gain, self.limit = weights

    def _aliases(self, reach: float, basis: Floats) -> list[tuple[int, int]]:
        """Return the shifts, in whole periods along each axis, that can bring a sample into view."""
        max_shift = 2 if reach * abs(basis).max() > 1.4 else 1
        shifts = list(range(-max_shift, max_shift + 1))
        first_axis_shifts = shifts if self.sizes[0] > 1 else [0]
        return list(itertools.product(first_axis_shifts, shifts))

    def to_box(self, weights: NDArray) -> NDArray:
        """Return the amplitudes of the usable slots as a full box, with zeros in the other slots."""
        box = np.zeros(self.sides, np.float32)
        box.ravel()[self.slot_indices] = weights
        return box

    def spectrum(self, weights: NDArray) -> NDArray:
        """Return the array factor at each sample, for real amplitudes on the usable slots."""
        rows = fft.rfft(self.to_box(weights), self.sizes[1])
        return np.asarray(fft.fft(rows, self.sizes[0], axis=0, overwrite_x=True))

    def weights(self, spectrum: NDArray) -> NDArray:
        """Return the inverse transform on the usable slots. This overwrites `spectrum`."""
        rows = fft.ifft(spectrum, axis=0, overwrite_x=True)[: self.sides[0]]
        box = fft.irfft(rows, self.sizes[1])[:, : self.sides[1]]
        return np.asarray(box.ravel()[self.slot_indices])

    def level(self, weights: NDArray, sidelobes: NDArray | None = None) -> float:
        """Return the highest weighted power ratio among the samples that `sidelobes` flags.

        By default those are the local maxima other than the beam. The weights of the slots may be complex.
        """
        spectrum = self.spectrum(weights.real)
        if weights.dtype.kind == "c":
            # The pattern is not even. The second half holds the power opposite each sample of the first.
            imaginary = 1j * self.spectrum(weights.imag)
            halves = [abs(spectrum + imaginary) ** 2 * self.gain, abs(spectrum - imaginary) ** 2 * self.gain]
        else:
            halves = [(spectrum.real**2 + spectrum.imag**2) * self.gain]
        highest = 0.0
        for power, opposite in zip(halves, halves[::-1], strict=True):
            counts = self._sidelobe_peaks(power, opposite) if sidelobes is None else sidelobes
            highest = max(highest, float(power[counts].max(initial=0.0)))
        return float(highest / abs(weights.sum()) ** 2)

    def _sidelobe_peaks(self, power: NDArray, opposite: NDArray) -> NDArray:
        """Flag the local maxima, other than the beam, in one half of the spectrum."""
        # The column beyond each end of this half is a column of the opposite half, with its rows negated.
        past_last_column = -1 if self.sizes[1] % 2 else -2
        beyond = np.roll(opposite[::-1, [1, past_last_column]], 1, axis=0)
        padded = np.hstack([beyond[:, :1], power, beyond[:, 1:]])
        highest_nearby = ndimage.maximum_filter(padded, 3, mode="wrap")[:, 1:-1]
        return (power >= highest_nearby) & (self.radius > _BEAM_RADIUS)


class FineSampler:
    """A fine grid of the offsets around the beam, since a tapered first sidelobe is too narrow for the FFT.

    It has the attributes and the transforms of a `Sampler`, and its inverse transform is on the same scale.

    Attributes:
        density: The number of its samples for each sample of the coarse grid.
    """

    def __init__(self, coarse: Sampler, objective: Objective, radius: float, step: float) -> None:
        """Cover the offsets out to `radius` at intervals of `step`, both in the units of `Sampler.radius`."""
        aperture = objective.aperture
        self._coarse = coarse
        basis = _transform_basis(aperture)
        inverse = np.linalg.inv(basis)
        axes = []
        frequency_steps = []
        for axis, side in enumerate(coarse.sides):
            max_frequency = (
                radius * np.linalg.norm(basis[axis] @ np.linalg.inv(aperture.spread)) / (2 * np.pi)
            )
            frequency_step = step / (2 * np.pi * np.linalg.norm(aperture.spread @ inverse[:, axis]))
            count = min(_MAX_FINE_STEPS, int(min(0.5, max_frequency) / frequency_step)) if side > 1 else 0
            first = -count if axis == 0 else 0  # The pattern is even, so half of the last axis is enough.
            axes.append(frequency_step * np.arange(first, count + 1))
            frequency_steps.append(frequency_step)
        self.offsets = np.tensordot(inverse, np.array(np.meshgrid(*axes, indexing="ij")), 1)
        self.radius = _phase_radius(aperture, self.offsets)

        weights = objective.weights_and_limits(*self.offsets)
        edges = objective.edges(float(np.ptp(self.offsets[0])) / 200)
        edge_frequencies = np.hstack([basis @ edges[:2], -basis @ edges[:2]])
        beam_cell = np.array([[len(axes[0]) // 2], [0]])
        cells = edge_frequencies / np.array(frequency_steps)[:, None] + beam_cell
        raise_around(weights, cells, np.tile(edges[2:], 2), is_fine=not aperture.is_line)
        self.gain, self.limit = (weights * (self.radius <= radius)).astype(np.float32)

        cell_area = np.prod([axis[1] - axis[0] for axis in axes if len(axis) > 1])
        self.density = float(1 / (cell_area * np.prod(coarse.sizes)))

        # The transform is a product with one matrix along each axis. The last axis's matrix is kept as real
        # and imaginary parts side by side, so that its product with the real box is a real one.
        first_matrix, last_matrix = (
            np.exp(-2j * np.pi * np.outer(frequencies, np.arange(side))).astype(np.complex64)
            for frequencies, side in zip(axes, coarse.sides, strict=True)
        )
        self._first_forward = first_matrix
        self._first_backward = np.ascontiguousarray(first_matrix.conj().T * np.float32(2 * cell_area))
        self._last_forward = np.ascontiguousarray(last_matrix.T).view(np.float32)
        self._last_backward = np.ascontiguousarray(self._last_forward.T)

    def spectrum(self, weights: NDArray) -> NDArray:
        """Return the array factor at each sample, for real amplitudes on the usable slots."""
        rows = real_product(self._coarse.to_box(weights), self._last_forward)
        return complex_product(self._first_forward, rows).view(np.complex64)

    def weights(self, spectrum: NDArray) -> NDArray:
        """Return the inverse transform on the usable slots. This overwrites `spectrum`."""
        spectrum[:, 0] /= 2  # This column holds both samples of each opposite pair.
        box = real_product(
            complex_product(self._first_backward, spectrum.view(np.float32)), self._last_backward
        )
        return np.asarray(box.ravel()[self._coarse.slot_indices])


@lru_cache(maxsize=64)
def sampler_of(objective: Objective, oversampling: float) -> Sampler:
    """Return a shared sampler with so many samples per lobe."""
    return Sampler(objective, oversampling)


def _slot_currents(subarray: Subarray, beam: Beam) -> NDArray:
    """Return the current on each usable slot, with the phases of the steering taken out."""
    aperture = subarray.aperture
    if not subarray.coupling:
        return subarray.layout.slot_weights[aperture.mask]
    positions, currents = subarray.radiating_currents(subarray.layout.excitation(beam))
    coordinates = np.rint((positions - aperture.origin) / aperture.spacing).astype(np.int64)
    slot_currents = np.zeros(aperture.shape.n, complex)
    slot_currents[aperture.shape.index(*coordinates.T)] = currents * np.exp(2j * np.pi * positions @ beam)
    return slot_currents[aperture.mask]


@lru_cache(maxsize=64)
def _sidelobe_directions(objective: Objective) -> NDArray:
    """Return the objective's list of offsets and weights, as finely as the aperture's size allows."""
    if objective.aperture.is_line:
        oversampling = 16
    elif objective.aperture.count < 4000:
        oversampling = 8
    else:
        oversampling = 5
    return directions.sidelobes(objective, oversampling)


def _shaped_level(objective: Objective, subarray: Subarray, criterion: Shaped) -> float:
    """Estimate the level under a mask or a null, whose edges the samples of an FFT would miss."""
    if subarray.coupling:
        patterns = (pattern_of(subarray.at(case.ratio), case.beam) for case in objective.cases)
        return max(criterion.level(pattern) for pattern in patterns)
    x, y, weights, _ = _sidelobe_directions(objective)
    layout = subarray.layout
    axes = 1 if subarray.aperture.is_line else 2
    powers = ArrayFactor(layout.positions[:, :axes], layout.weights).powers(np.array([x, y])[:axes])
    highest = (powers * weights).max(initial=0) / layout.weights.sum() ** 2
    nominal = pattern_of(subarray, objective.conditions.beam)
    return max(float(highest * criterion.scale(nominal)), criterion.unweighted_level(nominal))


def _flat_level(objective: Objective, subarray: Subarray, oversampling: int) -> float:
    """Estimate the level under a flat criterion, from one FFT."""
    aperture = objective.aperture
    if aperture.is_line:
        oversampling *= _LINE_OVERSAMPLING_FACTOR
    sampler = sampler_of(objective, oversampling)
    main_lobe = objective.criterion.fitted(subarray.layout).main_lobe(aperture)
    sidelobes = main_lobe.outside(*sampler.offsets) if main_lobe else None
    return sampler.level(_slot_currents(subarray, objective.conditions.beam), sidelobes)


def level(objective: Objective, subarray: Subarray, oversampling: int) -> float:
    """Estimate a thinned subarray's worst level. With coupling, it is the highest in a few cases."""
    if isinstance(objective.criterion, Shaped):
        return _shaped_level(objective, subarray, objective.criterion)
    if not subarray.coupling:
        return _flat_level(objective, subarray, oversampling)
    return max(
        _flat_level(in_case(objective, case), subarray.at(case.ratio), oversampling)
        for case in objective.cases
    )
