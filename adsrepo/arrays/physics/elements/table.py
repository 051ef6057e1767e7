"""An element whose power is tabulated over θ from broadside and φ from the x axis, both in degrees."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from adsrepo.arrays.physics.elements.angle_grid import ANGLE_TOLERANCE_DEG, AngleGrid
from adsrepo.arrays.physics.elements.element import HORIZON_TOLERANCE, Element
from adsrepo.attachments import Attachment
from adsrepo.errors import InputError
from adsrepo.vectors import Floats

SPLINE_PADDING = 8
"""The samples that are added beyond each edge of a table. A spline forgets its ends within so many."""
_MAX_EXTENT = 20.0


@dataclass(frozen=True, eq=False)
class TabulatedElement(Element):
    """A tabulated power pattern, which a bicubic spline interpolates."""

    label: str
    powers: Floats
    """The power, with a peak of 1. There is a row for each θ from 0°, and a column for each φ."""
    theta_step: float
    first_phi: float
    file: Attachment | None = None
    columns: str | None = None
    """The value of the `element_columns` option with which the file was read."""
    family: dict[float, "TabulatedElement"] = field(default_factory=dict)
    """The file's patterns by frequency, as far as they may be needed. They all share this dictionary."""

    def __post_init__(self) -> None:
        # The extent follows from the pattern's sharpest bend, as the size of an aperture would.
        curvature = abs(np.diff(self.powers, 2, axis=0)).max() / np.radians(self.theta_step) ** 2
        object.__setattr__(self, "extent", float(min(_MAX_EXTENT, 0.5 + np.sqrt(curvature) / 2)))
        object.__setattr__(self, "name", self.label)
        object.__setattr__(self, "option", self.file.name if self.file else None)

    @classmethod
    def on(cls, grid: AngleGrid, label: str, powers: Floats) -> "TabulatedElement":
        """Return the table of a power for each sample, in the order of the samples that made the grid."""
        if not np.isfinite(powers).all() or not powers.max() > 0:
            raise InputError("its values must be finite, and not all zero")
        return cls(label, powers[grid.samples] / powers.max(), grid.theta_step, grid.first_phi)

    @property
    def frequencies_hz(self) -> tuple[float, ...]:  # type: ignore[override]
        return tuple(sorted(self.family))

    def at(self, frequency_hz: float | None) -> "TabulatedElement":
        """Return the file's pattern whose frequency is nearest to this one."""
        if not frequency_hz or not self.family:
            return self
        nearest_hz = min(self.frequencies_hz, key=lambda tabulated_hz: abs(tabulated_hz - frequency_hz))
        return self.family[nearest_hz]

    @property
    def last_theta(self) -> float:
        """The θ of the table's last row."""
        return (len(self.powers) - 1) * self.theta_step

    def power(self, u: ArrayLike, v: ArrayLike = 0.0) -> Floats:
        return self._interpolate(u, v, is_behind=False)

    def power_behind(self, u: ArrayLike, v: ArrayLike) -> Floats:
        """Return the power behind the array, which is 0 beyond the table's last row."""
        return self._interpolate(u, v, is_behind=True)

    @cached_property
    def _spline_coefficients(self) -> Floats:
        """The coefficients of the spline through the table, padded on all four sides."""
        from scipy import ndimage

        pad = SPLINE_PADDING
        half_turn = self.powers.shape[1] // 2
        padded = np.pad(self.powers, ((pad, pad), (0, 0)), "reflect")
        # Across a pole, φ turns by 180°.
        padded[:pad] = np.roll(padded[:pad], half_turn, axis=1)
        if self.last_theta > 179:
            padded[-pad:] = np.roll(padded[-pad:], half_turn, axis=1)
        else:
            # A table that ends before the other pole is continued with the slope that it has there.
            padded[-pad:] = np.pad(self.powers, ((0, pad), (0, 0)), "reflect", reflect_type="odd")[-pad:]
        padded = np.pad(padded, ((0, 0), (pad, pad)), "wrap")
        return np.asarray(ndimage.spline_filter(padded, mode="nearest"))

    def _theta_and_column(self, us: Floats, vs: Floats, *, is_behind: bool) -> tuple[Floats, Floats]:
        """Return θ for each direction, and its φ as a fractional column of the table."""
        theta = np.degrees(np.arcsin(np.minimum(1, np.hypot(us, vs))))
        if is_behind:
            theta = 180 - theta
        turns = (np.degrees(np.arctan2(vs, us)) - self.first_phi) % 360 / 360
        return theta, turns * self.powers.shape[1]

    def _interpolate(self, u: ArrayLike, v: ArrayLike, *, is_behind: bool) -> Floats:
        """Return the spline's power in front of the array or behind it, and 0 where it is not known."""
        from scipy import ndimage

        us, vs = np.broadcast_arrays(np.asarray(u, float), np.asarray(v, float))
        theta, column = self._theta_and_column(us.ravel(), vs.ravel(), is_behind=is_behind)
        coordinates = np.array([theta / self.theta_step, column]) + SPLINE_PADDING
        powers = ndimage.map_coordinates(
            self._spline_coefficients, coordinates, prefilter=False, mode="nearest"
        )
        is_visible = np.hypot(us, vs).ravel() <= 1 + HORIZON_TOLERANCE
        is_tabulated = theta <= self.last_theta + ANGLE_TOLERANCE_DEG
        return np.where(is_visible & is_tabulated, np.maximum(0, powers), 0.0).reshape(us.shape)
