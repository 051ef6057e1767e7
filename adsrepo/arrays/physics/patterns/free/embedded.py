"""The array factor of elements that each have an embedded pattern, by a direct sum in each direction.

A *steering matrix* holds each element's field with the phase of its position. It has two rows for each
direction, one for each polarisation, and a column for each element. It is made in batches of directions, in
single precision.
"""

import math
from collections.abc import Iterator
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from adsrepo.arrays.physics.elements.embedded import EmbeddedPatterns
from adsrepo.arrays.physics.patterns.free.chart import Chart
from adsrepo.vectors import Floats

MAX_CACHED_TERMS = 2**24
"""Up to this many directions times elements (256 MB), a grid's steering matrix is kept for the next beam."""
_TERMS_AT_ONCE = 2**19


def _batches(direction_count: int, element: EmbeddedPatterns) -> list[slice]:
    """Divide so many directions into batches whose steering matrices are small."""
    size = max(1, _TERMS_AT_ONCE // element.count)
    return [slice(start, start + size) for start in range(0, direction_count, size)]


def _steering_matrix(fields: NDArray, paths: Floats) -> NDArray:
    """Turn `fields[direction, polarisation, element]` into a steering matrix, overwriting them.

    `paths[direction, element]` is in wavelengths. Whole ones are dropped first, to keep the precision.
    """
    phases = (2 * np.pi * (paths - np.rint(paths))).astype(np.float32)
    fields *= (np.cos(phases) + 1j * np.sin(phases))[:, None]
    return fields.reshape(-1, fields.shape[2])


def _steering_matrices(element: EmbeddedPatterns, chart: Chart, cosines: Floats) -> Iterator[NDArray]:
    """Yield the steering matrix for each batch of these direction cosines in the chart's frame."""
    us, vs = chart.directions_from_cosines(cosines)
    for batch in _batches(len(us), element):
        paths = cosines[:, batch].T @ chart.positions.T
        yield _steering_matrix(element.fields(us[batch], vs[batch]), paths)


def _array_factors(steering_matrix: NDArray, currents: NDArray) -> Floats:
    """Return the power of both polarisations in each direction, for one row of currents or several."""
    fields = currents.astype(np.complex64) @ steering_matrix.T
    powers = fields.real**2 + fields.imag**2
    return np.asarray(powers[..., ::2] + powers[..., 1::2], float)


def _grid_matrices(element: EmbeddedPatterns, chart: Chart, halves: tuple[int, ...]) -> Iterator[NDArray]:
    """Return the steering matrices of a grid with so many of the chart's steps to each side."""
    points = np.array(np.meshgrid(*chart.grid_axes(halves), indexing="ij")).reshape(chart.axes, -1)
    return _steering_matrices(element, chart, chart.cosines(points))


@lru_cache(maxsize=2)
def _cached_grid_matrices(element: EmbeddedPatterns, chart: Chart, halves: tuple[int, ...]) -> list[NDArray]:
    return list(_grid_matrices(element, chart, halves))


def factors_on_grid(
    element: EmbeddedPatterns, chart: Chart, halves: tuple[int, ...], currents: NDArray
) -> Floats:
    """Return the array factor's power on a grid with `halves` of the chart's steps to each side.

    If there are several rows of currents, the result has a grid for each.
    """
    shape = [2 * half + 1 for half in halves]
    fits_in_cache = math.prod(shape) * element.count <= MAX_CACHED_TERMS
    grid_matrices = _cached_grid_matrices if fits_in_cache else _grid_matrices
    batches = [_array_factors(matrix, currents) for matrix in grid_matrices(element, chart, halves)]
    return np.concatenate(batches, axis=-1).reshape(*currents.shape[:-1], *shape)


class EmbeddedArrayFactor:
    """The array factor of embedded patterns, with the same methods as that of identical elements."""

    def __init__(self, element: EmbeddedPatterns, chart: Chart, currents: NDArray) -> None:
        self._element = element
        self._chart = chart
        self._currents = currents

    def powers(self, cosines: Floats) -> Floats:
        """Return the power for each column of direction cosines in the chart's frame."""
        matrices = _steering_matrices(self._element, self._chart, cosines)
        batches = [_array_factors(matrix, self._currents) for matrix in matrices]
        return np.concatenate(batches) if batches else np.zeros(0)

    def powers_on_grid(self, steps: Floats, halves: list[int]) -> Floats:
        """Return the power at so many steps to each side of broadside. The steps must be the chart's."""
        return factors_on_grid(self._element, self._chart, tuple(halves), self._currents)


def _zone_quadrature(first_deg: float, last_deg: float, max_phase: float) -> tuple[Floats, Floats]:
    """Return unit vectors (as columns) between two values of θ, and the fraction of the sphere for each.

    They follow Gauss's rule in θ and are evenly spaced in φ. `max_phase` is the largest difference in phase
    across the array, in radians, which sets their number.
    """
    nodes, weights = np.polynomial.legendre.leggauss(int(max_phase * math.pi / 8) + 12)
    ring_thetas = np.radians(first_deg + (nodes + 1) / 2 * (last_deg - first_deg))
    ring_sizes = (max_phase * np.sin(ring_thetas)).astype(int) + 24
    fractions = weights * np.radians(last_deg - first_deg) * np.sin(ring_thetas) / (4 * ring_sizes)
    theta = np.repeat(ring_thetas, ring_sizes)
    phi = np.concatenate([np.arange(size) * 2 * np.pi / size for size in ring_sizes])
    vectors = np.array([np.sin(theta) * np.cos(phi), np.sin(theta) * np.sin(phi), np.cos(theta)])
    return vectors, np.repeat(fractions, ring_sizes)


@lru_cache(maxsize=8)
def _mutual_powers(element: EmbeddedPatterns, position_bytes: bytes) -> NDArray:
    """Return the matrix of the means over the sphere of one element's conjugate field times another's."""
    positions = np.frombuffer(position_bytes).reshape(element.count, -1)
    max_phase = 2 * math.pi * (np.linalg.norm(np.ptp(positions, axis=0)) + element.extent)
    zones_deg = [(0.0, 90.0)]
    if element.last_theta > 91:
        zones_deg.append((90.0, element.last_theta))

    matrix = np.zeros((element.count, element.count), complex)
    for first_deg, last_deg in zones_deg:
        is_behind = first_deg > 0
        vectors, weights = _zone_quadrature(first_deg, last_deg, float(max_phase))
        us, vs, _ = vectors
        weights *= element.power_behind(us, vs) if is_behind else element.power(us, vs)
        for batch in _batches(len(weights), element):
            fields = element.fields(us[batch], vs[batch], is_behind=is_behind)
            paths = vectors[: positions.shape[1], batch].T @ positions.T
            steering = _steering_matrix(fields, paths)
            row_weights = np.repeat(weights[batch], 2).astype(np.float32)
            matrix += (steering.conj().T * row_weights) @ steering
    return matrix


def mean_power(positions: Floats, currents: NDArray, element: EmbeddedPatterns) -> float:
    """Return the mean of the array's power over the whole sphere."""
    mutual_powers = _mutual_powers(element, positions.astype(float).tobytes())
    return float((currents.conj() @ mutual_powers @ currents).real)
