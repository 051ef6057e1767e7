"""An element whose power is tabulated over θ from broadside and φ from the x axis."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from adsrepo.arrays.physics.elements.element import Element
from adsrepo.arrays.physics.elements.grid import ANGLE, Grid
from adsrepo.attachments import Attachment
from adsrepo.errors import InputError
from adsrepo.vectors import Floats

_PAD = 8


@dataclass(frozen=True, eq=False)
class Table(Element):
    label: str
    powers: Floats
    """With a peak of 1, a row for each θ from 0 and a column for each φ."""
    theta_step: float
    first_phi: float
    file: Attachment | None = None
    columns: str | None = None
    """As --element-columns settled the reading of its file."""
    family: dict[float, "Table"] = field(default_factory=dict)
    """The file's patterns by their frequency, as far as they may be needed. All of them share it."""

    @classmethod
    def on(cls, grid: Grid, label: str, power: Floats) -> "Table":
        if not np.isfinite(power).all() or not power.max() > 0:
            raise InputError("its values must be finite, and not all zero")
        return cls(label, power[grid.samples] / power.max(), grid.theta_step, grid.first_phi)

    @property
    def frequencies_hz(self) -> tuple[float, ...]:  # type: ignore[override]
        return tuple(sorted(self.family))

    def at(self, hertz: float | None) -> "Table":
        """The nearest."""
        return (
            self.family[min(self.frequencies_hz, key=lambda f: abs(f - hertz))]
            if hertz and self.family
            else self
        )

    @property
    def last_theta(self) -> float:
        return (len(self.powers) - 1) * self.theta_step

    def __post_init__(self) -> None:
        """The extent follows from the sharpest bend of the pattern, as that of an aperture would."""
        bend = abs(np.diff(self.powers, 2, axis=0)).max() / np.radians(self.theta_step) ** 2
        extent = float(min(20.0, 0.5 + np.sqrt(bend) / 2))
        vars(self).update(name=self.label, option=self.file.name if self.file else None, extent=extent)

    @cached_property
    def _spline(self) -> Floats:
        from scipy import ndimage

        columns = self.powers.shape[1]
        padded = np.pad(self.powers, ((_PAD, _PAD), (0, 0)), "reflect")
        beyond = np.pad(self.powers, ((0, _PAD), (0, 0)), "reflect", reflect_type="odd")[-_PAD:]
        padded[:_PAD] = np.roll(padded[:_PAD], columns // 2, axis=1)  # across a pole, φ turns by 180°
        padded[-_PAD:] = np.roll(padded[-_PAD:], columns // 2, axis=1) if self.last_theta > 179 else beyond
        return np.asarray(
            ndimage.spline_filter(np.pad(padded, ((0, 0), (_PAD, _PAD)), "wrap"), mode="nearest")
        )

    def _at(self, u: ArrayLike, v: ArrayLike, *, is_behind: bool) -> Floats:
        from scipy import ndimage

        us, vs = np.broadcast_arrays(np.asarray(u, float), np.asarray(v, float))
        sine = np.hypot(us, vs).ravel()
        theta = abs(180 * is_behind - np.degrees(np.arcsin(np.minimum(1, sine))))
        turns = (np.degrees(np.arctan2(vs, us)).ravel() - self.first_phi) % 360 / 360
        places = np.array([theta / self.theta_step, turns * self.powers.shape[1]]) + _PAD
        values = ndimage.map_coordinates(self._spline, places, prefilter=False, mode="nearest")
        known = (sine <= 1 + 1e-12) & (theta <= self.last_theta + ANGLE)
        return np.asarray(np.maximum(0, values) * known).reshape(us.shape)

    def power(self, u: ArrayLike, v: ArrayLike = 0.0) -> Floats:
        return self._at(u, v, is_behind=False)

    def behind(self, u: ArrayLike, v: ArrayLike) -> Floats:
        """0 where the table ends."""
        return self._at(u, v, is_behind=True)
