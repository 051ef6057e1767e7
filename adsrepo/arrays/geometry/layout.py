"""Elements at their places, with their weights."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from adsrepo.arrays.geometry import tapers
from adsrepo.arrays.geometry.aperture import Aperture
from adsrepo.sets.shape import Ints
from adsrepo.sets.subset import Subset
from adsrepo.vectors import Floats

_THIN = 2e-3
"""A layout no wider than this many wavelengths is a line."""
_FEW = 1000
"""Elements, whose pairs are compared sooner than SciPy is loaded."""


@dataclass(frozen=True, eq=False)
class Layout:
    positions: Floats
    """A row (x, y) for each element in wavelengths, or (x, y, z) if their heights differ."""
    weights: NDArray
    """Real ones are amplitudes, and the steering focuses them. Complex ones bring phases of their own."""
    aperture: Aperture | None = None
    slots: Ints | None = None
    """With `aperture`, for a layout that lies on a lattice."""
    is_off_grid: bool = False
    """The positions miss their slots by their rounding, and count as they stand."""
    ports: Floats | None = None
    """Where its table numbers them, the position of each port in turn, fed or not; NaN if that is unknown."""
    site: Aperture | None = None
    """For a layout that has left a lattice: that, with its outline."""

    @classmethod
    def on(cls, aperture: Aperture, slots: Ints, weights: NDArray | None = None) -> "Layout":
        """With equal weights, unless there are others."""
        return cls(
            aperture.positions(slots), np.ones(len(slots)) if weights is None else weights, aperture, slots
        )

    @classmethod
    def tapered(cls, aperture: Aperture, slots: Ints, taper: str | None) -> "Layout":
        return cls.on(aperture, slots, tapers.weights(taper, aperture.shape, slots))

    @classmethod
    def filled(cls, aperture: Aperture, taper: str | None = None) -> "Layout":
        weights = tapers.weights(taper, aperture.shape, aperture.slots) * aperture.repeats
        return cls.on(aperture, aperture.slots, weights)

    def scaled(self, factor: float) -> "Layout":
        """At a frequency so many times as high."""
        aperture, site = (own and own.scaled(factor) for own in (self.aperture, self.site))
        ports = None if self.ports is None else self.ports * factor
        return replace(self, positions=self.positions * factor, aperture=aperture, ports=ports, site=site)

    @property
    def board(self) -> Aperture | None:
        """The slots against which its beam's width is measured."""
        return self.aperture or self.site

    @cached_property
    def port_numbers(self) -> Ints | None:
        """Of each element, from 1, if all have one."""
        if self.ports is None:
            return None
        from scipy.spatial import KDTree

        misses, places = KDTree(np.nan_to_num(self.ports, nan=1e30)).query(self.positions)
        return places + 1 if misses.max() < _THIN else None

    @property
    def is_phased(self) -> bool:
        return self.weights.dtype.kind == "c"

    @property
    def has_heights(self) -> bool:
        return self.positions.shape[1] > 2

    @property
    def in_space(self) -> Floats:
        """The positions, as rows (x, y, z)."""
        return np.pad(self.positions, ((0, 0), (0, 1)))[:, :3]

    @property
    def subset(self) -> Subset:
        assert self.aperture and self.slots is not None
        return Subset.of(self.aperture.shape, self.slots)

    @property
    def slot_weights(self) -> NDArray:
        """A weight for each slot of the aperture's box, and 0 for an empty one."""
        assert self.aperture and self.slots is not None
        weights = np.zeros(self.aperture.shape.n, self.weights.dtype)
        weights[self.slots] = self.weights
        return weights

    @cached_property
    def least_gap(self) -> float | None:
        if len(places := self.positions) < 2:
            return None
        if len(places) <= _FEW:
            gaps = np.linalg.norm(places[:, None] - places, axis=2)[np.triu_indices(len(places), 1)]
        else:
            from scipy.spatial import KDTree

            gaps = KDTree(places).query(places, 2)[0][:, 1]
        return round(float(gaps.min()), 9)

    @cached_property
    def long_axis_deg(self) -> float:
        """The azimuth along which the elements are spread the most, in (-90, 90]."""
        x, y = (self.positions[:, :2] - self.positions[:, :2].mean(axis=0)).T
        angle = round(math.degrees(math.atan2(2 * x @ y, x @ x - y @ y)) / 2, 9) + 0.0
        return 90.0 if angle == -90 else angle

    def turned(self, azimuth_deg: float) -> Floats:
        """The positions in a frame whose x axis has this azimuth."""
        c, s = math.cos(math.radians(azimuth_deg)), math.sin(math.radians(azimuth_deg))
        return np.column_stack([self.positions[:, :2] @ [[c, -s], [s, c]], self.positions[:, 2:]])

    @cached_property
    def line_azimuth_deg(self) -> float | None:
        """The direction of a line, seen from above; None for a plane."""
        if self.board:
            return 0.0 if self.board.is_line else None
        return next((a for a in (0.0, self.long_axis_deg) if np.ptp(self.turned(a)[:, 1]) <= _THIN), None)

    @property
    def is_line(self) -> bool:
        return self.line_azimuth_deg is not None

    def steering(self, beam: Any) -> Floats:
        """The phase in turns that steers each element to (u, v), which may be columns for several beams.

        Given phases already allow for heights.
        """
        (u, v), (x, y, *z) = beam, self.positions.T
        turns = x * u + y * v
        if self.has_heights:
            turns = turns + z[0] * (np.sqrt(np.maximum(0.0, 1 - u**2 - v**2)) - self.is_phased)
        return np.asarray(-turns)

    def excitation(self, beam: Any) -> NDArray[np.complex128]:
        return np.asarray(self.weights * np.exp(2j * np.pi * self.steering(beam)))
