"""Estimates for many beams of one antenna, each from one coarse transform. They are good to about 0.05 dB."""

import math
from collections.abc import Callable
from functools import cached_property, partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from adsrepo.arrays.evaluation import sweep_kernels as kernels
from adsrepo.arrays.evaluation.criteria.criterion import Criterion
from adsrepo.arrays.evaluation.criteria.shaped import Shaped
from adsrepo.arrays.geometry.layout import Layout
from adsrepo.arrays.physics.array import Subarray
from adsrepo.arrays.physics.elements.embedded import Embedded
from adsrepo.arrays.physics.patterns import shoulder
from adsrepo.arrays.physics.patterns.free import embedded
from adsrepo.arrays.physics.patterns.free.chart import Chart
from adsrepo.arrays.physics.patterns.free.rows import Rows
from adsrepo.arrays.physics.patterns.products import complex_product
from adsrepo.vectors import Floats

FeedErrors = Callable[[NDArray], NDArray]
"""From the feeds that are meant, a row for each beam, to those that the hardware makes."""

_RINGS = 0.6, 0.25, 0.0
"""Steps inside the rim: an element that is 0 on the rim has yet to fall at the second."""
_SAMPLES_AT_ONCE = 2**18
_SUMMED_UP_TO, _MOST_ENTRIES = {False: 50, True: 2000}, 2**23
"""Elements, on a flat layout and with heights, for which a table of their fields beats a transform."""
_MOST_ROWS = 100
"""With more, a transform beats the sums over rows and columns."""
_SHOULDER_RAYS, _SHOULDER_STEP = 24, 0.7
"""The rays on which a plane's beam is searched for shoulders, and the step along them in samples."""
UNHALVED = 360.0
"""The width of a beam that does not fall to half power before the horizon."""


def nanoseconds(antenna: Subarray, oversampling: float) -> float:
    """About what one beam costs. It is a count of work and no timing, so results repeat."""
    layout = antenna.layout
    lengths = np.maximum(np.ptp(layout.positions, axis=0)[:2], max(2, antenna.element.extent))
    samples = 4 * oversampling * lengths.max() if layout.is_line else (2 * oversampling) ** 2 * lengths.prod()
    count = len(layout.weights) + sum(len(other.weights) for other in antenna.neighbours)
    if isinstance(antenna.element, Embedded):
        return float(samples * (20 + count * (0.5 if 1.2 * samples * count < embedded.MOST_KEPT else 4)))
    return float(
        samples * (2.5 * min(400, 20 + count) if layout.has_heights else 20)
        + 150 * count
        + bool(antenna.coupling) * count**2
    )


class Sweep:
    def __init__(self, antenna: Subarray, oversampling: float) -> None:
        """`oversampling` is the samples to a lobe on a plane. A line affords twice as many."""
        self.subarray, layout = antenna, antenna.layout
        places = antenna.radiating(layout.weights)[0]
        sources = Layout(places, np.ones(len(places)), layout.aperture)
        self.oversampling = oversampling * (1 + sources.is_line)
        chart = self._chart = Chart(sources, antenna.element, self.oversampling)
        self._halves = np.array(chart.halves) + 2
        axes = self._axes = [
            step * np.arange(-half, half + 1) for step, half in zip(chart.steps, self._halves, strict=True)
        ]
        self._shape = len(axes[0]), len(axes[-1]) if chart.axes > 1 else 1
        self._points = np.array(np.meshgrid(*axes, indexing="ij")).reshape(chart.axes, -1)
        self._directions = chart.directions(chart.inside(self._points))
        self._radii = np.linalg.norm(self._points, axis=0)
        self._visible = (self._radii <= chart.radius).reshape(self._shape)
        self._gain = antenna.element.power(*self._directions).astype(np.float32)

    def _cells(self, points: Floats) -> Floats:
        """A row for each point: its place on the grid."""
        cells = points / self._chart.steps[:, None] + self._halves[:, None]
        return np.pad(cells.T, ((0, 0), (0, 2 - self._chart.axes)))

    @cached_property
    def _phases(self) -> Floats:
        """A row for each axis, counted from the middle so that the field is smooth between samples."""
        places = self._chart.positions
        return np.ascontiguousarray(2 * np.pi * (places - (places.max(axis=0) + places.min(axis=0)) / 2).T)

    @cached_property
    def _table(self) -> NDArray:
        phases = (self._phases.T @ self._chart.cosines(self._points)).astype(np.float32)
        return np.stack([np.cos(phases), np.sin(phases)], axis=2).reshape(len(phases), -1)

    @cached_property
    def _by_rows(self) -> Callable[[NDArray], NDArray] | None:
        if self._chart.is_angular or not (rows := Rows.of(self._phases)) or len(rows.across) > _MOST_ROWS:
            return None
        return partial(rows.on_grid, rows.tables(*self._axes))

    def _transform(self, batch: int) -> Callable[[NDArray], NDArray]:
        """From so many rows of currents to their fields. A plan is not shared, since threads could not."""
        chart, (axes, count) = self._chart, self._phases.shape
        if isinstance(element := self.subarray.element, Embedded):  # two polarisations have only a size
            factors = partial(embedded.factors_on_grid, element, chart, tuple(self._halves.tolist()))
            return lambda currents: np.sqrt(factors(currents)).astype(np.complex64)
        if count <= _SUMMED_UP_TO[chart.is_angular] and count * self._gain.size <= _MOST_ENTRIES:
            return lambda currents: complex_product(currents.astype(np.complex64), self._table).view(
                np.complex64
            )
        if self._by_rows:
            return self._by_rows
        import finufft

        settings = {"eps": 1e-5, "isign": 1, "nthreads": 1, "upsampfac": 1.25}
        if chart.is_angular:
            plan, cosines = (
                finufft.Plan(3, axes, batch, **settings),
                np.ascontiguousarray(chart.cosines(self._points)),
            )
            plan.setpts(*self._phases, **dict(zip("stu", cosines, strict=False)))
        else:
            plan = finufft.Plan(1, self._shape[: chart.axes], batch, **settings)
            plan.setpts(*self._phases * chart.steps[:, None])
        return lambda currents: plan.execute(currents).astype(np.complex64)

    def _fields(self, beams: Floats, spoil: FeedErrors | None, reduce: Callable[..., Any]) -> Floats:
        """`reduce` of each beam's field on the grid, the cell at which that is steered, and the beam."""
        chart, layout = self._chart, self.subarray.layout
        batch = int(np.clip(_SAMPLES_AT_ONCE // self._gain.size, 1, min(16, len(beams))))
        transform = self._transform(batch)
        cells, results = self._cells(chart.points(*beams.T)).round().astype(np.int64), []
        cells[:] = -1 if layout.is_phased else cells  # its beam is its highest peak
        for start in range(0, len(beams), batch):
            some = np.arange(start, start + batch).clip(max=len(beams) - 1)
            feeds = layout.excitation(beams[some].T[:, :, None])
            currents = self.subarray.radiating((spoil(feeds) if spoil else feeds).T)[1].T
            fields = transform(np.ascontiguousarray(currents, complex)).reshape(batch, *self._shape)
            results += [reduce(field, cells[at], beams[at]) for field, at in zip(fields, some, strict=True)]
        return np.array(results[: len(beams)])

    @cached_property
    def _rim(self) -> tuple[Floats, Floats, Floats]:
        """For each ring and each point round it, the place on the grid, the direction and the gain."""
        chart = self._chart
        points = np.hstack(
            [chart.rim(1) * (1 - steps * chart.steps.min() / chart.radius) for steps in _RINGS]
        )
        directions = chart.directions(points).reshape(2, len(_RINGS), -1)
        return (
            self._cells(points).reshape(len(_RINGS), -1, 2),
            directions,
            self.subarray.element.power(*directions),
        )

    def levels(self, beams: Floats, ceiling: Criterion, spoil: FeedErrors | None = None) -> Floats:
        """Under a shaped ceiling, or one whose main lobe ends at the first null. Beams are rows (u0, v0)."""
        if isinstance(ceiling, Shaped):
            return self._fields(beams, spoil, partial(self._quotient, ceiling))
        (cells, _, on_rim), visible = self._rim, self._visible
        gain = self._gain.reshape(self._shape)
        count = 2 if self._chart.axes == 1 else _SHOULDER_RAYS
        turns = np.arange(count) * 2 * np.pi / count
        ways = _SHOULDER_STEP * np.column_stack([np.cos(turns), np.sin(turns)]).round(12)

        def level(field: NDArray, cell: NDArray, _: Floats) -> float:
            power = kernels.powers(field, self._gain)
            peak, i, j = kernels.beam(power, visible, cell)
            inner = kernels.highest_peak(power, visible, i, j)
            lobes = (
                max(inner, kernels.highest_on_rim(field, cells, on_rim, i, j, self.oversampling / 2)) / peak
            )
            reach = shoulder.reach_in_half_widths(lobes)
            rays = kernels.rays_from_beam(field, gain, visible, power, i, j, ways, reach)
            return max(lobes, shoulder.along_rays(*rays, 0.0)[0].max())

        return self._fields(beams, spoil, level)

    def _quotient(self, ceiling: Shaped, field: NDArray, cell: NDArray, beam: Floats) -> float:
        """Over the grid, the rim and the ceiling's edges."""
        chart, power, (u, v) = self._chart, kernels.powers(field, self._gain), beam.tolist()
        peak, seen = kernels.beam(power, self._visible, cell)[0], self._visible.ravel()
        edges = ceiling.edges((u, v), chart.steps.min(), self.subarray.layout.line_azimuth_deg)
        us, vs = edges = np.hstack([edges, self._rim[1][:, -1]])
        on_edges = kernels.between(field, self._cells(chart.points(us, vs))) * self.subarray.element.power(
            us, vs
        )
        us, vs = np.hstack([self._directions[:, seen], edges])
        highest = (np.append(power.ravel()[seen], on_edges) * ceiling.weight(us - u, vs - v, (u, v))).max()
        return float(highest / (kernels.powers(field, self._measure).sum() if ceiling.is_in_dbi else peak))

    @cached_property
    def _measure(self) -> NDArray:
        """The share of the sphere that each sample stands for, times the gain in front and behind."""
        chart, element, step = self._chart, self.subarray.element, self._chart.steps.max()
        inside = np.clip((chart.radius - self._radii) / step + 0.5, 0, 1)
        if chart.axes == 1:  # each sample is a cone round the line
            along = chart.cosines(chart.inside(self._points))[0, :, None]
            across = np.sqrt(1 - along**2) * np.cos((np.arange(16) + 0.5) * np.pi / 16)
            axis = complex(*chart.directions(np.array([[chart.radius]]))[:, 0])
            cones = (along + 1j * across) * axis
            gain = (element.power(cones.real, cones.imag) + element.behind(cones.real, cones.imag)).mean(
                axis=1
            )
            solid = inside * (np.cos(self._points[0]) if chart.is_angular else 1)
        else:
            gain, solid = (
                self._gain + element.behind(*self._directions),
                inside * np.sinc(self._radii / np.pi),
            )
            if not chart.is_angular:  # du dv / cos θ, averaged over one step of the radius
                ends = np.clip(self._radii + np.array([[-step], [step]]) / 2, 0, 1)
                solid = -np.diff(np.sqrt(1 - ends**2), axis=0)[0] / (step * np.maximum(self._radii, step / 8))
        cell = math.prod(chart.steps.tolist()) / (4 if chart.axes == 1 else 4 * math.pi)
        return np.asarray(gain * solid * cell, np.float32)

    def dilutions(self, beams: Floats) -> Floats:
        """One over the directivity."""

        def dilution(field: NDArray, cell: NDArray, _: Floats) -> float:
            peak = kernels.beam(kernels.powers(field, self._gain), self._visible, cell)[0]
            return float(kernels.powers(field, self._measure).sum()) / peak

        return self._fields(beams, None, dilution)

    def widths_deg(self, beams: Floats) -> Floats:
        """At half power, in the wider of the cuts along u and v."""
        chart = self._chart
        axes = np.ones((1, 1)) if chart.axes == 1 else chart.points(*np.eye(2) / 1000)
        ways = self._cells(axes) - self._cells(0 * axes)
        ways /= np.linalg.norm(ways, axis=1, keepdims=True)

        def ends(field: NDArray, cell: NDArray, _: Floats) -> NDArray:
            power = kernels.powers(field, self._gain)
            return kernels.half_power(power, self._visible, *kernels.beam(power, self._visible, cell), ways)

        cells = self._fields(beams, None, ends)
        points = (cells[..., : chart.axes] - self._halves) * chart.steps
        u, v = chart.directions(chart.inside(points.reshape(-1, chart.axes).T)).reshape(2, *cells.shape[:3])
        chords = np.linalg.norm(np.diff([u, v, np.sqrt(np.maximum(0, 1 - u * u - v * v))])[..., 0], axis=0)
        widths = np.degrees(2 * np.arcsin(np.minimum(1, chords / 2)))
        return np.asarray(np.where((cells < 0).any(axis=(2, 3)), UNHALVED, widths).max(axis=1))
