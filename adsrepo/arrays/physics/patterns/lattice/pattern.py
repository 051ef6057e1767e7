"""The fast path: the pattern of real weights on a rectangular lattice, with cos^m elements.

An oversampled FFT, the rim and the main lobe's edge show where the peaks are. The highest are then
climbed by direct summation, so a figure is that of the peak itself and not of a grid point.
"""

import math
from functools import cached_property

import numpy as np

from adsrepo.arrays.physics.array import Subarray
from adsrepo.arrays.physics.conditions import Beam
from adsrepo.arrays.physics.elements.cosine import Cosine
from adsrepo.arrays.physics.patterns.cross import Cross
from adsrepo.arrays.physics.patterns.lattice import peaks
from adsrepo.arrays.physics.patterns.lattice.grid import grid_of
from adsrepo.arrays.physics.patterns.pattern import Pattern
from adsrepo.vectors import Floats

FLOOR = 1e-20
"""A power ratio below -200 dB is rounding noise, and counts as no sidelobe."""
_MOST_CLIMBS = 200
_MOST_PEAKS = 24


class LatticePattern(Pattern):
    def __init__(self, antenna: Subarray, beam: Beam) -> None:
        super().__init__(antenna, beam)
        self.aperture, self.weights = antenna.aperture, self.layout.slot_weights
        self._grid = grid_of(self.aperture, self.element, beam)
        width = self._grid.width
        matrix = np.zeros((-(-len(self.weights) // width), width))
        matrix.ravel()[: len(self.weights)] = self.weights
        self._terms = matrix, self._grid.frame
        self.peak, self.direction = float(self.weights.sum() ** 2), beam
        if self.is_tilted:
            self.peak, u, v = peaks.climb(*self._terms, *beam, self.element.exponent, 0.0)
            self.direction = u, v

    def at(self, us: Floats, vs: Floats) -> Floats:
        return peaks.powers(*self._terms, us, vs, self.element.exponent) / self.peak

    def on_grid(self, *, is_whole: bool = False) -> tuple[Floats, Floats, Floats]:
        axes, sizes = [], self._grid.sizes
        for centre, step in zip(self.beam, self._grid.steps, strict=False):
            axes.append(np.arange(math.ceil((-1 - centre) / step), math.floor((1 - centre) / step) + 1))
        field = np.fft.fftn(self.weights.reshape(self.aperture.shape.sides), sizes, range(len(sizes)))
        power = abs(field[np.ix_(*(axis % size for axis, size in zip(axes, sizes, strict=True)))]) ** 2
        us = self.beam[0] + axes[0] * self._grid.steps[0]
        vs = self.beam[1] + axes[1] * self._grid.steps[1] if len(axes) > 1 else np.zeros(1)
        return us, vs, power.reshape(len(us), -1) * self.element.power(us[:, None], vs) / self.peak

    @cached_property
    def _starts(self) -> Floats:
        """Rows of (about the power, u, v) from which a climb may reach a high peak."""
        grid, shape = self._grid, self.aperture.shape
        spectrum = np.fft.rfft(self.weights.reshape(-1, shape.sides[-1]), grid.sizes[-1])
        if not shape.is_line:
            spectrum = np.fft.fft(spectrum, grid.sizes[0], axis=0)
        found = peaks.grid_maxima(spectrum, grid.rows, grid.columns, grid.sizes[-1], grid.gain)
        rows, columns = found[:, 1:].T.astype(np.int64)
        found[:, 1], found[:, 2] = (
            (grid.us[columns], 0) if shape.is_line else (grid.us[rows], grid.vs[columns])
        )
        found = found[found[:, 1] ** 2 + found[:, 2] ** 2 <= 1]
        # An element is 0 on the rim itself, but a wide one falls only within the last step of the grid.
        step = min(0.5, max(grid.steps)) if self.element.exponent else 0.0
        rim = self._crests(*grid.rim, peaks.powers(*self._terms, *grid.rim, 0.0))
        rim *= [float(self.element.power(1 - step)), 1 - step / 4, 1 - step / 4]
        return np.concatenate([found, rim])

    def _ripple(self) -> float:
        """A local maximum on a line's main beam that is too slight for the grid, or 0.

        It would lie where the flank is all but flat, so such places are looked at closely.
        """
        step, centre, best = self._grid.steps[0], self.direction[0], 0.0
        for side in (-1, 1) if self.is_tilted else (-1 if centre > 0 else 1,):
            away = side * (self._starts[:, 1] - centre)
            reach = away[away > 2 * step].min(initial=1 - side * centre)
            us = centre + side * step * np.arange(min(512, reach // step))
            falls = -np.diff(self.at(us, 0 * us))
            bends = falls[:-2] + falls[2:] - 2 * falls[1:-1]
            for flat in np.flatnonzero((falls[1:-1] > 0) & (falls[1:-1] < bends / 4))[:4]:
                close = np.linspace(us[flat], us[flat + 3], 200)
                powers = self.at(close, 0 * close)
                best = max(best, powers[1:][powers[1:] > powers[:-1] * (1 + 1e-12)].max(initial=0.0))
        return best if best > FLOOR else 0.0

    def _crests(self, us: Floats, vs: Floats, values: Floats) -> Floats:
        """The local maxima along a closed curve. They are flattered, as a peak may lie just off it."""
        ring = np.concatenate([values[-1:], values, values[:1]])
        crest = (values > 0) & ((len(values) == 2) | ((values >= ring[:-2]) & (values >= ring[2:])))
        return np.column_stack([values * (1.01 if len(values) == 2 else 1.1), us, vs])[crest]

    def highest_sidelobe(self) -> float:
        if np.count_nonzero(self.weights) < 2:
            return 0.0
        return max(self._highest(self._starts, 0.0), self._ripple() if self.aperture.is_line else 0)

    def highest_outside(self, cross: Cross) -> float:
        (u0, v0), starts, (us, vs) = self.beam, self._starts, cross.edge(self.beam)
        edge = self._crests(us, vs, self.at(us, vs) * self.peak * (us**2 + vs**2 <= 1 + 1e-12))
        outside = cross.outside(starts[:, 1] - u0, starts[:, 2] - v0)
        return self._highest(np.concatenate([starts[outside], edge, self._corners(cross)]), cross.rho)

    def _corners(self, cross: Cross) -> Floats:
        """Starts where a plane's rim leaves the cross."""
        (u0, v0), (us, vs) = self.beam, self._grid.rim
        outside = cross.outside(us - u0, vs - v0)
        if self.aperture.is_line or self.element.exponent or outside.all():
            return np.empty((0, 3))
        corner = outside & ~(np.roll(outside, 1) & np.roll(outside, -1))
        us, vs = us[corner], vs[corner]
        return np.column_stack([4 * self.peak * self.at(us, vs), us, vs])

    def _highest(self, starts: Floats, rho: float) -> float:
        slack, step = (1.005 if self.aperture.is_line else 1.03), min(self._grid.steps)
        best, count = FLOOR * self.peak, 0
        for estimate, u, v in starts[np.argsort(-starts[:, 0])[:_MOST_CLIMBS]].tolist():
            if estimate * slack <= best or count == _MOST_PEAKS:
                break
            if rho or math.dist((u, v), self.direction) > step / 4:
                power, u, v = peaks.climb(*self._terms, u, v, self.element.exponent, rho)
                if rho or not self._is_beam(power, u, v):
                    self.sidelobe = (u, v) if power > best else self.sidelobe
                    best, count = max(best, power), count + 1
        return best / self.peak if best > FLOOR * self.peak else 0.0

    def _is_beam(self, power: float, u: float, v: float) -> bool:
        """A climb that ends at the beam's height, with no dip on the way there, has found the beam."""
        if abs(power / self.peak - 1) > 1e-3:
            return False
        shares = np.array([0.13, 0.37, 0.5, 0.71])
        u0, v0 = self.direction
        return bool(self.at(u0 + shares * (u - u0), v0 + shares * (v - v0)).min() > 0.999)

    def half_power(self, du: float, dv: float) -> tuple[float, float] | None:
        (u, v), steps = self.direction, self._grid.steps
        size = 1 / math.hypot(du / steps[0], dv / steps[-1])
        count = peaks.half_power(*self._terms, u, v, self.element.exponent, size * du, size * dv)
        return None if count < 0 else (u + count * size * du, v + count * size * dv)

    @cached_property
    def _lags(self) -> tuple[Floats, Floats, Floats]:
        """Offsets x and y, and the aperiodic autocorrelation there times the elements' mutual power."""
        assert isinstance(self.element, Cosine)
        shape, spacing = self.aperture.shape, self.aperture.spacing
        sizes = [2 * shape.p, 2 * shape.q - shape.is_line]
        correlation = np.fft.ifft2(abs(np.fft.fft2(self.weights.reshape(shape.p, shape.q), sizes)) ** 2).real
        x, y = (np.fft.fftfreq(size, 1 / size) * d for size, d in zip(sizes, spacing, strict=True))
        return x, y, correlation * self.element.mutual(x[:, None], y)

    def directivity_dbi(self) -> float:
        (x, y, terms), (u0, v0) = self._lags, self.beam
        return 10 * math.log10(self.peak / (terms * np.cos(2 * np.pi * (x[:, None] * u0 + y * v0))).sum())

    def dilutions(self, beams: Floats) -> Floats:
        """One over the directivity with each of these beams instead, for isotropic elements."""
        import finufft

        axes, terms = len(self.aperture.shape.sides), self._lags[2].astype(complex)
        turns = np.ascontiguousarray((beams * self.aperture.spacing % 1).T[:axes])
        transform = finufft.nufft1d2 if axes == 1 else finufft.nufft2d2
        radiated = transform(
            *2 * np.pi * turns,
            terms.ravel() if axes == 1 else terms,
            modeord=1,
            eps=1e-6,
            upsampfac=1.25,
            nthreads=1,
        )
        return np.asarray(radiated.real / self.peak)
