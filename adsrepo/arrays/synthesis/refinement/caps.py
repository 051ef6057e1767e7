"""The directions of a grid in which the field must stay within a fixed share of the peak.

In a deep null the field's size has a corner, round which a multiplier of that size would only make the
descent chatter. So these multipliers are complex, and the constraint is that the field lie in a disc.
"""

import numpy as np
from numpy.typing import NDArray

_RATE, _MOST = 0.01, 10
"""Of a multiplier. A null that cannot be met pulls no harder than so many times the level."""


class Caps:
    def __init__(self, limits: NDArray) -> None:
        """From a weight for each direction, by which its power may be at most 1."""
        self.at = np.flatnonzero(limits)
        self.shares = (limits.ravel()[self.at] ** -0.5).astype(np.float32)

    def multipliers(self) -> NDArray:
        return np.zeros(len(self.at), np.complex64)

    def breach(self, field: NDArray) -> float:
        """The least peak for which the field is within them."""
        return float((abs(field.ravel()[self.at]) / self.shares).max(initial=0))

    def pull(self, field: NDArray, multipliers: NDArray, peak: float, level: float) -> NDArray:
        """The gradient by the field in those directions. The multipliers take a step."""
        shifted = field.ravel()[self.at] + multipliers
        found = shifted * np.maximum(0, 1 - np.float32(peak) * self.shares / (abs(shifted) + 1e-9))
        multipliers += _RATE * (found - multipliers)
        multipliers /= np.maximum(1, abs(multipliers) / np.float32(_MOST * level))
        return np.asarray(found)
