"""A pattern on one period of its lattice, by a single FFT: quick, and good to a few tenths of a dB.

Each sample stands for all the directions at which the lattice repeats it, and has the highest of their
weights. So a scan range and a band cost nothing more.
"""

import itertools
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray
from scipy import fft, ndimage

from adsrepo.arrays.evaluation.criteria.shaped import Shaped
from adsrepo.arrays.physics.array import Subarray
from adsrepo.arrays.physics.conditions import Beam
from adsrepo.arrays.physics.patterns.choice import pattern_of
from adsrepo.arrays.physics.patterns.free.field import Field
from adsrepo.arrays.physics.patterns.products import complex_product, product
from adsrepo.arrays.synthesis.problem import directions
from adsrepo.arrays.synthesis.problem.objective import Objective, in_case

_BEAM = 1.3
"""The `radius` within which no maximum is a sidelobe: a filled aperture's half power is at about 0.8."""
_MOST_IN_PATCH = 120


def raise_around(rows: NDArray, cells: NDArray, weights: NDArray, *, is_fine: bool = False) -> None:
    """Raise grids of weights at the samples round each of some points, or in a fine plane at the nearest."""
    for ways in itertools.product((0.4, 0.6) if is_fine else (0.01, 0.99), repeat=len(cells)):
        at = np.floor(cells + np.array(ways)[:, None]).astype(int)
        inside = ((at >= 0) & (at < np.array(rows.shape[1:])[:, None])).all(axis=0)
        for row, own in zip(rows, weights, strict=True):
            np.maximum.at(row, tuple(at[:, inside]), own[inside])


class Sampler:
    """Arrays over slots have a place for each usable one; those over directions are half of a spectrum."""

    def __init__(self, objective: Objective, oversampling: float) -> None:
        aperture, reach = objective.aperture, objective.conditions.reach
        pairs, basis = aperture.coordinates, aperture.lattice.basis
        if aperture.is_line:  # the last axis is the one that is transformed as real
            pairs, basis = pairs[:, ::-1], basis[::-1]
        self.sides = (pairs.max(axis=0) + 1).tolist()
        self.sizes = [fft.next_fast_len(int(oversampling * n), real=True) if n > 1 else 1 for n in self.sides]
        self.places = pairs @ [self.sides[1], 1]
        turns = np.array(np.meshgrid(fft.fftfreq(self.sizes[0]), fft.rfftfreq(self.sizes[1]), indexing="ij"))
        inverse = np.linalg.inv(basis)
        # The rim counts, so the samples just beyond it do too.
        margin = 0.7 * max(
            np.hypot(*column) / size for column, size in zip(inverse.T, self.sizes, strict=True) if size > 1
        )
        self.gain, self.limit = both = np.zeros(turns.shape, np.float32)
        """As `Objective.both` gives them."""
        self.radius = np.full(turns.shape[1:], np.inf, np.float32)
        """The phase in radians, against the beam, at the aperture's root-mean-square radius."""
        self.offsets = np.zeros(turns.shape, np.float32)
        """(u, v) of the repeat nearest to the beam."""
        far = 1 + (reach * abs(basis).max() > 1.4)
        for alias in itertools.product(
            range(-far, far + 1) if self.sizes[0] > 1 else [0], range(-far, far + 1)
        ):
            offsets = np.tensordot(inverse, turns + np.reshape(alias, (2, 1, 1)), 1)
            length = np.hypot(*offsets)
            radius = 2 * np.pi * np.hypot(*np.tensordot(aperture.spread, offsets, 1))
            nearer = radius < self.radius
            self.radius[nearer], self.offsets[:, nearer] = radius[nearer], offsets[:, nearer]
            if (seen := length <= reach + margin).any():
                x, y = offsets[:, seen] * np.maximum(0, 1 - margin / np.maximum(length[seen], 1e-300))
                both[:, seen] = np.maximum(both[:, seen], objective.both(x, y))
        edges, sizes = objective.edges(margin), np.array(self.sizes)[:, None]
        for sign in (1, -1):
            cells = (sign * basis @ edges[:2] * sizes + 0.5) % sizes - 0.5
            raise_around(both, cells, edges[2:])

    def spectrum(self, weights: NDArray) -> NDArray:
        box = np.zeros(self.sides, np.float32)
        box.ravel()[self.places] = weights
        return np.asarray(fft.fft(fft.rfft(box, self.sizes[1]), self.sizes[0], axis=0, overwrite_x=True))

    def weights(self, spectrum: NDArray) -> NDArray:
        """The inverse, which spoils `spectrum`."""
        rows = fft.ifft(spectrum, axis=0, overwrite_x=True)[: self.sides[0]]
        return np.asarray(fft.irfft(rows, self.sizes[1])[:, : self.sides[1]].ravel()[self.places])

    def level(self, weights: NDArray, sidelobes: NDArray | None = None) -> float:
        """The highest local maximum but the beam, or else the highest direction among `sidelobes`."""
        spectrum = self.spectrum(weights.real)
        if weights.dtype.kind == "c":  # each half of the spectrum, the second upside down
            imaginary = 1j * self.spectrum(weights.imag)
            halves = [abs(spectrum + imaginary) ** 2 * self.gain, abs(spectrum - imaginary) ** 2 * self.gain]
        else:
            halves = [(spectrum.real**2 + spectrum.imag**2) * self.gain]
        top = 0.0
        for power, other in zip(halves, halves[::-1], strict=True):
            beyond = np.roll(other[::-1, [1, -2 + self.sizes[1] % 2]], 1, axis=0)
            around = ndimage.maximum_filter(np.hstack([beyond[:, :1], power, beyond[:, 1:]]), 3, mode="wrap")
            peaks = (power >= around[:, 1:-1]) & (self.radius > _BEAM) if sidelobes is None else sidelobes
            top = max(top, float(power[peaks].max(initial=0.0)))
        return float(top / abs(weights.sum()) ** 2)


class Patch:
    """The directions around the beam, finely: a tapered layout's first sidelobe is too narrow for the FFT.

    It has the attributes and transforms of a Sampler, and `weights` is on the same scale.
    """

    def __init__(self, coarse: Sampler, objective: Objective, radius: float, step: float) -> None:
        aperture, self.sides, self.places = objective.aperture, coarse.sides, coarse.places
        basis = aperture.lattice.basis[:: -1 if aperture.is_line else 1]
        inverse, axes, sizes = np.linalg.inv(basis), [], []
        for axis, side in enumerate(self.sides):
            reach = radius * np.linalg.norm(basis[axis] @ np.linalg.inv(aperture.spread)) / (2 * np.pi)
            size = step / (2 * np.pi * np.linalg.norm(aperture.spread @ inverse[:, axis]))
            count = min(_MOST_IN_PATCH, int(min(0.5, reach) / size)) if side > 1 else 0
            sizes.append(size)
            axes.append(size * np.arange(0 if axis else -count, count + 1))
        self.offsets = np.tensordot(inverse, np.array(np.meshgrid(*axes, indexing="ij")), 1)
        self.radius = 2 * np.pi * np.hypot(*np.tensordot(aperture.spread, self.offsets, 1))
        both, edges = objective.both(*self.offsets), objective.edges(float(np.ptp(self.offsets[0])) / 200)
        cells = np.hstack([basis @ edges[:2], -basis @ edges[:2]]) / np.array(sizes)[:, None]
        raise_around(
            both,
            cells + np.array([[len(axes[0]) // 2], [0]]),
            np.tile(edges[2:], 2),
            is_fine=not aperture.is_line,
        )
        self.gain, self.limit = (both * (self.radius <= radius)).astype(np.float32)
        self._down, self._across = (
            np.exp(-2j * np.pi * np.outer(turns, np.arange(side))).astype(np.complex64)
            for turns, side in zip(axes, self.sides, strict=True)
        )
        cell = np.prod([turns[1] - turns[0] for turns in axes if len(turns) > 1])
        self.density = float(1 / (cell * np.prod(coarse.sizes)))
        """Its samples for each of the Sampler's."""
        self._back = np.ascontiguousarray(self._down.conj().T * np.float32(2 * cell))
        self._parts = np.ascontiguousarray(self._across.T).view(np.float32)
        self._parts_back = np.ascontiguousarray(self._parts.T)

    def spectrum(self, weights: NDArray) -> NDArray:
        box = np.zeros(self.sides, np.float32)
        box.ravel()[self.places] = weights
        return complex_product(self._down, product(box, self._parts)).view(np.complex64)

    def weights(self, spectrum: NDArray) -> NDArray:
        spectrum[:, 0] /= 2  # this column holds both of each opposite pair
        box = product(complex_product(self._back, spectrum.view(np.float32)), self._parts_back)
        return np.asarray(box.ravel()[self.places])


@lru_cache(maxsize=64)
def sampler_of(objective: Objective, oversampling: float) -> Sampler:
    return Sampler(objective, oversampling)


def _currents(antenna: Subarray, beam: Beam) -> NDArray:
    """Of each usable slot, without the steering."""
    aperture = antenna.aperture
    if not antenna.coupling:
        return antenna.layout.slot_weights[aperture.mask]
    places, flowing = antenna.radiating(antenna.layout.excitation(beam))
    pairs = np.rint((places - aperture.origin) / aperture.spacing).astype(np.int64)
    currents = np.zeros(aperture.shape.n, complex)
    currents[aperture.shape.index(*pairs.T)] = flowing * np.exp(2j * np.pi * places @ beam)
    return currents[aperture.mask]


@lru_cache(maxsize=64)
def _listed(objective: Objective) -> NDArray:
    aperture = objective.aperture
    return directions.sidelobes(objective, 16 if aperture.is_line else 8 if aperture.count < 4000 else 5)


def _shaped_level(objective: Objective, antenna: Subarray, ceiling: Shaped) -> float:
    """A shaped ceiling has edges, which the samples of an FFT would miss."""
    if antenna.coupling:
        return max(ceiling.level(pattern_of(antenna.at(case.ratio), case.beam)) for case in objective.cases)
    (x, y, weights, _), layout, axes = _listed(objective), antenna.layout, 2 - antenna.aperture.is_line
    powers = Field(layout.positions[:, :axes], layout.weights).powers(np.array([x, y])[:axes])
    nominal = pattern_of(antenna, objective.conditions.beam)
    weighted = float((powers * weights).max(initial=0) / layout.weights.sum() ** 2 * ceiling.scale(nominal))
    return max(weighted, ceiling.unweighted_level(nominal))


def level(objective: Objective, antenna: Subarray, oversampling: int) -> float:
    """Of a thinned antenna, from one FFT; with coupling, from one for each of a few cases."""
    if isinstance(objective.criterion, Shaped):
        return _shaped_level(objective, antenna, objective.criterion)
    cases, levels = [(objective, antenna)], []
    if antenna.coupling:
        cases = [(in_case(objective, case), antenna.at(case.ratio)) for case in objective.cases]
    for aim, thinned in cases:
        sampler = sampler_of(aim, oversampling * (4 if aim.aperture.is_line else 1))  # a line's FFT is cheap
        main_lobe = aim.criterion.fitted(thinned.layout).main_lobe(aim.aperture)
        outside = main_lobe.outside(*sampler.offsets) if main_lobe else None
        levels.append(sampler.level(_currents(thinned, aim.conditions.beam), outside))
    return max(levels)
