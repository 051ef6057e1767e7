"""A complex far field for each element, taken with the others there and terminated.

As a table it is their mean power, so that a pattern is that times a factor, as it is for any other element.
"""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from adsrepo.arrays.physics.elements.grid import ANGLE
from adsrepo.arrays.physics.elements.table import Table
from adsrepo.vectors import Floats

_WRAP = 8
"""Columns added on each side in φ. A spline forgets its ends within so many."""


@dataclass(frozen=True, eq=False)
class Embedded(Table):
    knots: tuple[Floats, Floats] = field(kw_only=True)
    coefficients: NDArray = field(kw_only=True)
    """Of a spline over θ and φ; then for each of two polarisations, and each element."""

    @classmethod
    def of(cls, label: str, fields: NDArray, theta_step: float, first_phi: float) -> "Embedded":
        """`fields` has the axes of the coefficients, and phases referred to each element's own place.

        The spline does not cross a pole, where the directions of the polarisations turn round.
        """
        from scipy.interpolate import make_interp_spline

        rows, columns = fields.shape[:2]
        places, order = np.arange(-_WRAP, columns + _WRAP), min(3, rows - 1)
        powers, scale = np.zeros((rows, columns)), max(abs(fields).max(), 1e-30)
        coefficients = np.empty((rows, len(places), *fields.shape[2:]), np.complex64)
        for number in range(fields.shape[3]):
            down = make_interp_spline(np.arange(rows), own := fields[..., number] / scale, order)
            around = make_interp_spline(places, down.c[:, places % columns], axis=1)
            coefficients[..., number] = around.c.swapaxes(0, 1)
            powers += (abs(own) ** 2).sum(axis=2)
        knots = down.t, around.t
        return cls(
            label, powers / powers.max(), theta_step, first_phi, knots=knots, coefficients=coefficients
        )

    @property
    def count(self) -> int:
        return int(self.coefficients.shape[3])

    @cached_property
    def shared(self) -> Table:
        return Table(self.label, self.powers, self.theta_step, self.first_phi)

    def fields(self, us: Floats, vs: Floats, *, is_behind: bool = False) -> NDArray:
        """For each direction, polarisation and element. Their mean power in each direction is 1, or 0."""
        from scipy.interpolate import NdBSpline

        theta = abs(180 * is_behind - np.degrees(np.arcsin(np.minimum(1, np.hypot(us, vs)))))
        turns = (np.degrees(np.arctan2(vs, us)) - self.first_phi) % 360 / 360
        places = np.column_stack(
            [np.minimum(theta, self.last_theta + ANGLE) / self.theta_step, turns * self.powers.shape[1]]
        )
        taps: Any = NdBSpline.design_matrix(places, self.knots, (min(3, len(self.powers) - 1), 3))
        flat = self.coefficients.view(np.float32).reshape(-1, 4 * self.count)
        taps.resize(len(places), len(flat))
        parts = taps.astype(np.float32) @ flat
        parts /= np.sqrt(np.maximum(1e-30, np.einsum("ij,ij->i", parts, parts) / self.count))[:, None]
        return np.asarray(parts.view(np.complex64).reshape(len(places), 2, self.count))
