"""The pattern of any layout: off a lattice, with heights, or with phases of its own.

A non-uniform FFT over the visible region shows where the peaks are, and the highest are then climbed, so a
figure is that of the peak itself. With phases of its own, a layout's beam is its highest peak.
"""

import math
from collections.abc import Iterator
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from adsrepo.arrays.geometry.layout import Layout
from adsrepo.arrays.physics.array import Subarray
from adsrepo.arrays.physics.conditions import Beam
from adsrepo.arrays.physics.elements.embedded import Embedded
from adsrepo.arrays.physics.patterns.cross import Cross
from adsrepo.arrays.physics.patterns.free import embedded, peaks, sphere
from adsrepo.arrays.physics.patterns.free.chart import Chart
from adsrepo.arrays.physics.patterns.free.field import Field
from adsrepo.arrays.physics.patterns.pattern import Pattern
from adsrepo.errors import InputError
from adsrepo.vectors import Floats

_FLOOR = 1e-15
"""A power ratio below -150 dB may be the transform's noise, and counts as no sidelobe."""
_SLACK = 1.12
"""How far a peak may stand above the grid's estimate of it."""
_BATCH, _MOST_BATCHES = 24, 12
_CUTS, _STRAIGHT = 16, 0.003
"""Within this share of a step the beam's side is straight, to a millionth of the step."""
_POINTS_AT_ONCE = 2**20
_MOST_DRAWN, _MOST_SCANNED = 1201, 4097


class FreePattern(Pattern):
    def __init__(self, antenna: Subarray, beam: Beam, feeds: NDArray | None = None) -> None:
        """`feeds` are the elements' voltages, where they are not what the weights and the steering make."""
        super().__init__(antenna, beam)
        layout = self.layout
        self._has_own_feeds = feeds is not None
        positions, self._currents = antenna.radiating(layout.excitation(beam) if feeds is None else feeds)
        self._sources = Layout(positions, self._currents, layout.aperture) if antenna.coupling else layout
        self._chart = Chart(self._sources, self.element)
        self._field = (
            embedded.EmbeddedField(self.element, self._chart, self._currents)
            if isinstance(self.element, Embedded)
            else Field(self._chart.positions, self._currents)
        )
        self._ledges = np.zeros((self._chart.axes, 0))
        start = self._chart.points(*np.array(beam)[:, None])
        start = self._highest_peak(start) if layout.is_phased else start
        heights, self._top = peaks.climb(self._power, self._chart, start, 1e-5)
        self.peak, self.direction = float(heights[0]), self._direction_of(self._top)
        if self.peak < _FLOOR * abs(self._currents).sum() ** 2:
            raise InputError("the elements cancel each other in every direction; check their phases")

    @property
    def is_even(self) -> bool:
        return super().is_even and not self._has_own_feeds

    def _direction_of(self, point: Floats) -> tuple[float, float]:
        u, v = self._chart.directions(point)[:, 0].tolist()
        return u, v

    def _factor(self, points: Floats) -> Floats:
        return self._field.powers(self._chart.cosines(points))

    def _power(self, points: Floats) -> Floats:
        return self._factor(points) * self.element.power(*self._chart.directions(points))

    def _powers_by_rows(self, first: Floats, second: Floats, *, factors: Floats | None = None) -> Floats:
        """On the grid of two axes, a part at a time. `factors` are the array factor's, where known."""
        chart, result = self._chart, np.zeros((len(first), len(second)))
        for rows in np.array_split(np.arange(len(first)), 1 + result.size // _POINTS_AT_ONCE):
            points = np.array(np.meshgrid(first[rows], second, indexing="ij")).reshape(2, -1)[: chart.axes]
            factor = self._factor(points) if factors is None else factors[rows].ravel()
            gains = self.element.power(*chart.directions(chart.inside(points)))
            result[rows] = (factor * gains).reshape(len(rows), -1)
        return result

    @property
    def _axes(self) -> list[Floats]:
        chart = self._chart
        return [
            step * np.arange(-half, half + 1) for step, half in zip(chart.steps, chart.halves, strict=True)
        ]

    @property
    def _grid(self) -> Floats:
        """The power at each sample of the chart's axes. A line's has one column."""
        chart, axes = self._chart, self._axes
        factors = None if chart.is_angular else self._field.powers_on_grid(chart.steps, chart.halves)
        return self._powers_by_rows(axes[0], (*axes, np.zeros(1))[1], factors=factors)

    @cached_property
    def _starts(self) -> tuple[Floats, Floats]:
        """Estimates of the peaks and their points, the highest first. It also finds the `_ledges`."""
        chart, grid = self._chart, self._grid
        grid = grid[:, 0] if chart.axes == 1 else grid
        found = peaks.on_grid(grid, chart), peaks.on_rim(self._power, chart)
        heights, points = np.concatenate([part[0] for part in found]), np.hstack([part[1] for part in found])
        order = np.argsort(-heights)
        self._ledges = peaks.on_ledges(grid, chart, self._power, heights[order[1]] / _SLACK**2)
        return heights[order], points[:, order]

    def _batches(self, wanted: np.ndarray | slice = slice(None)) -> Iterator[tuple[float, Floats]]:
        """Starts in order, each batch with a height that none of them or of the later ones can reach."""
        heights, points = self._starts[0][wanted], self._starts[1][:, wanted]
        for at in range(0, min(len(heights), _BATCH * _MOST_BATCHES), _BATCH):
            yield _SLACK * heights[at], points[:, at : at + _BATCH]

    def _highest_peak(self, scan: Floats) -> Floats:
        """Of equal peaks, which grating lobes are, it is the one nearest to the scan."""
        heights, points = np.zeros(1), scan
        for reach, starts in self._batches():
            if reach < heights.max():
                break
            more = peaks.climb(self._power, self._chart, starts)
            heights, points = np.append(heights, more[0]), np.hstack([points, more[1]])
        equal = points[:, heights >= heights.max() * (1 - 1e-4)]
        return np.asarray(equal[:, [((equal - scan) ** 2).sum(axis=0).argmin()]])

    @cached_property
    def centre(self) -> tuple[float, float]:
        if not self.layout.is_phased:
            return self.beam
        return self._direction_of(peaks.climb(self._factor, self._chart, self._top, 1e-5)[1])

    def at(self, us: Floats, vs: Floats) -> Floats:
        return self._factor(self._chart.points(us, vs)) * self.element.power(us, vs) / self.peak

    def on_grid(self, *, is_whole: bool = False) -> tuple[Floats, Floats, Floats]:
        chart, count = self._chart, 2 * max(self._chart.halves) + 1
        if chart.axes == 1:
            us = np.linspace(-1, 1, count)
            powers = self._power((np.arcsin(us) if chart.is_angular else us)[None])
            return us, np.zeros(1), powers[:, None] / self.peak
        if is_whole and chart.is_upright:
            us, vs = self._axes
            return us, vs, self._grid / self.peak
        us = np.linspace(-1, 1, min(count, _MOST_SCANNED) if is_whole else min(max(count, 401), _MOST_DRAWN))
        parts = np.array_split(us, 1 + len(us) ** 2 // _POINTS_AT_ONCE)
        rows = [self.at(np.repeat(part, len(us)), np.tile(us, len(part))) for part in parts]
        return us, us, np.concatenate(rows).reshape(len(us), -1)

    def highest_sidelobe(self) -> float:
        if np.count_nonzero(self._currents) < 2:
            return 0.0
        best = 0.0
        for reach, starts in self._batches():
            if reach < max(best, _FLOOR) * self.peak:
                break
            best = self._highest(best, *peaks.climb(self._power, self._chart, starts))
        if self._ledges.size:
            best = self._highest(best, *peaks.climb(self._power, self._chart, self._ledges, first=0.03))
        return float(best) if best > _FLOOR else 0.0

    def _highest(self, best: float, heights: Floats, points: Floats) -> float:
        for height, point in zip(heights, points.T, strict=True):
            if height > best * self.peak and not self._is_beam(height, point):
                best, self.sidelobe = height / self.peak, self._direction_of(point[:, None])
        return best

    def _is_beam(self, height: float, point: Floats) -> bool:
        """A climb that ends at about the beam's height, with no dip on the way there, has found the beam."""
        if abs(height / self.peak - 1) > 0.01:
            return False
        way = self._top + np.array([0.13, 0.37, 0.5, 0.71]) * (point[:, None] - self._top)
        return bool(self._power(way).min() > 0.999 * min(height, self.peak))

    def highest_outside(self, cross: Cross) -> float:
        chart, (u0, v0) = self._chart, self.centre

        def outside(points: Floats) -> np.ndarray:
            us, vs = chart.directions(points)
            return cross.outside(us - u0, vs - v0)

        us, vs = cross.edge(self.centre, fineness=8)
        rim, visible = chart.rim(16), us**2 + vs**2 <= 1
        bounds = np.hstack([chart.points(us[visible], vs[visible]), rim[:, outside(rim)]])
        best = float(self._power(bounds).max(initial=0.0))
        for reach, starts in self._batches(outside(self._starts[1])):
            if reach < best:
                break
            heights, points = peaks.climb(self._power, chart, starts)
            best = max(best, heights[outside(points)].max(initial=0.0))
        return best / self.peak if best > _FLOOR * self.peak else 0.0

    def half_power(self, du: float, dv: float) -> tuple[float, float] | None:
        (u, v), step = self.direction, self._chart.steps.min()
        along = u * du + v * dv
        rim, low, high = math.sqrt(max(0.0, along**2 + 1 - u * u - v * v)) - along, 0.0, math.inf
        while high - low > _STRAIGHT * step:
            far = high if high < math.inf else min(rim, 1.3 * low + 8 * step)
            ts = np.linspace(low, far, _CUTS + 1)
            powers = self.at(u + ts * du, v + ts * dv)
            if len(below := np.flatnonzero(powers[1:] <= 0.5)):
                (low, high), (above, under) = ts[below[0] :][:2], powers[below[0] :][:2]
                length = low + (high - low) * (above - 0.5) / (above - under) if above > 0.5 else low
            elif high < math.inf:
                break
            elif far >= rim:
                return None
            else:
                low = far
        return u + length * du, v + length * dv

    def directivity_dbi(self) -> float:
        return 10 * math.log10(self.peak / sphere.mean_power(self._sources, self._currents, self.element))
