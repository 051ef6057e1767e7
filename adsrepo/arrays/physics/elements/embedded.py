"""Embedded element patterns: a complex far field for each element, with the others present and terminated."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from adsrepo.arrays.physics.elements.angle_grid import ANGLE_TOLERANCE_DEG
from adsrepo.arrays.physics.elements.table import SPLINE_PADDING, TabulatedElement
from adsrepo.vectors import Floats


def _degree_in_theta(row_count: int) -> int:
    """Return the degree of the spline along θ, which is cubic if there are enough rows."""
    return min(3, row_count - 1)


@dataclass(frozen=True, eq=False)
class EmbeddedPatterns(TabulatedElement):
    """The embedded patterns of all the elements of an array.

    The inherited table holds their mean power. The array's pattern is then that power times an array factor,
    as it is for any other element.
    """

    knots: tuple[Floats, Floats] = field(kw_only=True)
    """The spline's knots along θ and along φ, in rows and columns of the table."""
    coefficients: NDArray = field(kw_only=True)
    """The spline's complex coefficients, indexed by θ, φ, the two polarisations and the element."""

    @classmethod
    def of(cls, label: str, fields: NDArray, theta_step: float, first_phi: float) -> "EmbeddedPatterns":
        """Fit splines to `fields[θ, φ, polarisation, element]`, with phases referred to each element.

        The splines do not cross a pole, where the polarisation vectors turn round.
        """
        from scipy.interpolate import make_interp_spline

        row_count, column_count, polarisation_count, element_count = fields.shape
        rows = np.arange(row_count)
        padded_columns = np.arange(-SPLINE_PADDING, column_count + SPLINE_PADDING)
        scale = max(abs(fields).max(), 1e-30)
        powers = np.zeros((row_count, column_count))
        coefficients = np.empty(
            (row_count, len(padded_columns), polarisation_count, element_count), np.complex64
        )
        for element in range(element_count):
            element_field = fields[..., element] / scale
            along_theta = make_interp_spline(rows, element_field, _degree_in_theta(row_count))
            wrapped = along_theta.c[:, padded_columns % column_count]
            along_phi = make_interp_spline(padded_columns, wrapped, axis=1)
            coefficients[..., element] = along_phi.c.swapaxes(0, 1)
            powers += (abs(element_field) ** 2).sum(axis=2)
        knots = along_theta.t, along_phi.t
        return cls(
            label, powers / powers.max(), theta_step, first_phi, knots=knots, coefficients=coefficients
        )

    @property
    def count(self) -> int:
        """The number of elements."""
        return int(self.coefficients.shape[3])

    @cached_property
    def mean_element(self) -> TabulatedElement:
        """The elements' mean power, as one pattern that holds at any position."""
        return TabulatedElement(self.label, self.powers, self.theta_step, self.first_phi)

    def fields(self, us: Floats, vs: Floats, *, is_behind: bool = False) -> NDArray:
        """Return the complex fields, indexed by direction, polarisation and element.

        They are scaled so that the elements' mean power in each direction is 1, unless it is 0.
        """
        from scipy.interpolate import NdBSpline

        theta, column = self._theta_and_column(us, vs, is_behind=is_behind)
        row = np.minimum(theta, self.last_theta + ANGLE_TOLERANCE_DEG) / self.theta_step
        degrees = _degree_in_theta(len(self.powers)), 3
        basis: Any = NdBSpline.design_matrix(np.column_stack([row, column]), self.knots, degrees)
        # One sparse product in real numbers evaluates all the splines: two parts of two polarisations each.
        real_coefficients = self.coefficients.view(np.float32).reshape(-1, 4 * self.count)
        basis.resize(len(row), len(real_coefficients))
        parts = basis.astype(np.float32) @ real_coefficients
        mean_power = np.einsum("ij,ij->i", parts, parts) / self.count
        parts /= np.sqrt(np.maximum(1e-30, mean_power))[:, None]
        return np.asarray(parts.view(np.complex64).reshape(len(row), 2, self.count))
