"""Hard limits on the field, such as nulls, as constraints of an augmented Lagrangian.

In a deep null the field's magnitude has a corner, round which a multiplier of that magnitude would only make
the descent chatter. So these multipliers are complex, and each constraint is that the field lie in a disc.
"""

import numpy as np
from numpy.typing import NDArray

_MULTIPLIER_RATE = 0.01
_MAX_MULTIPLIER = 10
"""A null that cannot be met pulls no harder than this many times the sidelobe level."""


class FieldLimits:
    """The directions of a grid in which the field must stay within a fixed share of the peak."""

    def __init__(self, limit_weights: NDArray) -> None:
        """Take a weight for each direction, under which its power may be at most 1. It is 0 for no limit."""
        self.indices = np.flatnonzero(limit_weights)
        """The indices of those directions in the flattened grid."""
        self.max_shares = (limit_weights.ravel()[self.indices] ** -0.5).astype(np.float32)
        """The share of the peak's field that is allowed in each of them."""

    def initial_multipliers(self) -> NDArray:
        """Return the multipliers with which a run starts."""
        return np.zeros(len(self.indices), np.complex64)

    def least_peak(self, field: NDArray) -> float:
        """Return the least field at the peak for which this field would be within all the limits."""
        return float((abs(field.ravel()[self.indices]) / self.max_shares).max(initial=0))

    def advance(self, field: NDArray, multipliers: NDArray, peak: float, level: float) -> NDArray:
        """Return the gradient by the field in the limited directions, and advance the multipliers in place.

        `peak` is the field of which the limits are shares, and `level` is the field that sidelobes aim for.
        """
        shifted = field.ravel()[self.indices] + multipliers
        radii = np.float32(peak) * self.max_shares
        outside_disc = shifted * np.maximum(0, 1 - radii / (abs(shifted) + 1e-9))
        multipliers += _MULTIPLIER_RATE * (outside_disc - multipliers)
        multipliers /= np.maximum(1, abs(multipliers) / np.float32(_MAX_MULTIPLIER * level))
        return np.asarray(outside_disc)
