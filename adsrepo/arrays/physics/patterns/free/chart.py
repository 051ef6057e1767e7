"""Coordinates on the visible region in which a layout's pattern is equally smooth everywhere.

For a flat layout they are (u, v), turned to its long axis. With heights the pattern changes ever faster
in (u, v) toward the rim, so they are θ(cos φ, sin φ). A line has only the first coordinate: its pattern is
the cut in the vertical plane through its axis. Points are columns.
"""

import math

import numpy as np

from adsrepo import limits
from adsrepo.arrays.geometry.layout import Layout
from adsrepo.arrays.physics.elements.element import Element
from adsrepo.errors import InputError
from adsrepo.vectors import Floats

_OVERSAMPLING = {1: (8, 32), 2: (4, 10)}
"""The fewest and the most samples to a lobe, on a line and on a plane."""
_CHEAP_SAMPLES = 2**18
_LEAST_ACROSS = 96
"""Samples across the visible region: a small plane has lobes that only a slight dip parts from the beam."""
_LEAST_EXTENT = 2.0


def _azimuth_deg(layout: Layout) -> float:
    """That of the first axis: the layout's long one, if it then fits a much smaller box."""
    if layout.line_azimuth_deg is not None or layout.aperture:
        return layout.line_azimuth_deg or 0.0
    upright, turned = (np.ptp(layout.turned(a)[:, :2], axis=0).prod() for a in (0, layout.long_axis_deg))
    return layout.long_axis_deg if turned < upright / 2 else 0.0


class Chart:
    def __init__(self, layout: Layout, element: Element, oversampling: float | None = None) -> None:
        self.axes, self.is_angular = 1 if layout.is_line else 2, layout.has_heights
        self.radius = math.pi / 2 if self.is_angular else 1.0
        azimuth = _azimuth_deg(layout)
        self.is_upright = not azimuth and not self.is_angular
        """Whether its coordinates are u and v themselves."""
        c, s = math.cos(math.radians(azimuth)), math.sin(math.radians(azimuth))
        self._basis = np.array([[c, s], [-s, c]])[: self.axes]
        self.positions = np.delete(layout.turned(azimuth), [1] * (self.axes == 1), axis=1)
        extents = np.ptp(self.positions, axis=0)
        lengths = (
            np.full(self.axes, math.hypot(extents[:-1].max(), extents[-1])) if self.is_angular else extents
        )
        lengths = np.maximum(lengths, max(_LEAST_EXTENT, element.extent))
        lobes, (fewest, most) = np.prod(2 * self.radius * lengths), _OVERSAMPLING[self.axes]
        if lobes * fewest**self.axes > limits.PATTERN_SAMPLES:
            raise InputError(
                f"the layout is {' by '.join(f'{side:,.4g}' for side in extents)} wavelengths, and its "
                f"pattern is past the limit of {limits.PATTERN_SAMPLES:,} directions; check --unit and "
                "--frequency"
            )
        usual = np.clip((_CHEAP_SAMPLES / lobes) ** (1 / self.axes), fewest, most)
        usual = max(usual, _LEAST_ACROSS / lobes ** (1 / self.axes))
        self.steps = 1 / (lengths * (oversampling or usual))
        self.halves = [math.ceil(self.radius / step) + 1 for step in self.steps]

    def __hash__(self) -> int:
        return hash((self._basis.tobytes(), self.steps.tobytes(), self.positions.tobytes()))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Chart) and hash(self) == hash(other)

    def cosines(self, points: Floats) -> Floats:
        """A row for each column of `positions`."""
        if not self.is_angular:
            return points
        theta = np.sqrt((points**2).sum(axis=0))
        return np.vstack([points * np.sinc(theta / np.pi), np.cos(theta)])

    def directions(self, points: Floats) -> Floats:
        """The rows u and v."""
        return self.turned_back(self.cosines(points))

    def turned_back(self, cosines: Floats) -> Floats:
        return np.asarray(self._basis.T @ cosines[: self.axes])

    def points(self, us: Floats, vs: Floats) -> Floats:
        flat = self._basis @ np.array([us, vs])
        if not self.is_angular:
            return np.asarray(flat)
        sine = np.sqrt((flat**2).sum(axis=0))
        return np.asarray(flat * np.arcsin(np.minimum(1, sine)) / np.maximum(sine, 1e-300))

    def inside(self, points: Floats) -> Floats:
        """The points, with those beyond the rim drawn back to it."""
        return np.asarray(points / np.maximum(1, np.sqrt((points**2).sum(axis=0)) / self.radius))

    def rim(self, fineness: int = 2) -> Floats:
        if self.axes == 1:
            return np.array([[-self.radius, self.radius]])
        count = math.ceil(2 * np.pi * fineness / self.steps.min())
        angles = np.linspace(0, 2 * np.pi, count, endpoint=False)
        return self.radius * np.array([np.cos(angles), np.sin(angles)])
