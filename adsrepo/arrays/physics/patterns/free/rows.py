"""Elements that stand in rows and columns. Their field is a sum over the rows of sums over the columns."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from adsrepo.arrays.physics.patterns.products import complex_product
from adsrepo.sets.shape import Ints
from adsrepo.vectors import Floats

_MOST_CELLS_FOR_AN_ELEMENT = 12
_DIGITS = 10
"""Of a phase in radians, to which two elements must agree if they are to share a row."""


@dataclass(frozen=True, eq=False)
class Rows:
    across: Floats
    down: Floats
    """The phase of each row and each column, for a direction cosine of 1."""
    cells: Ints

    @classmethod
    def of(cls, phases: Floats) -> "Rows | None":
        """`phases` has a row for each axis. None unless there are two, and the elements fill the box well."""
        if len(phases) != 2:
            return None
        (xs, i), (ys, j) = (np.unique(own.round(_DIGITS), return_inverse=True) for own in phases)
        cells = i * len(ys) + j
        is_dense = len(xs) * len(ys) <= _MOST_CELLS_FOR_AN_ELEMENT * len(cells)
        return cls(xs, ys, cells) if is_dense and np.bincount(cells).max() == 1 else None

    def boxed(self, currents: NDArray) -> NDArray:
        box = np.zeros((*currents.shape[:-1], len(self.across) * len(self.down)), currents.dtype)
        box[..., self.cells] = currents
        return box.reshape(*currents.shape[:-1], len(self.across), len(self.down))

    def at(self, box: NDArray, directions: Floats) -> NDArray:
        first, second = (
            np.exp(1j * np.outer(*pair)) for pair in zip(directions, (self.across, self.down), strict=True)
        )
        return np.asarray(((first @ box) * second).sum(axis=1))

    def tables(self, us: Floats, vs: Floats) -> tuple[NDArray, NDArray]:
        """For `on_grid`, in single precision."""
        first, second = np.outer(us, self.across), np.outer(self.down, vs)
        return np.exp(1j * first).astype(np.complex64), np.exp(1j * second).astype(np.complex64).view(
            np.float32
        )

    def on_grid(self, tables: tuple[NDArray, NDArray], currents: NDArray) -> NDArray:
        """A field for each row of currents."""
        first, second = tables
        boxes = self.boxed(currents.astype(np.complex64))
        return np.array([complex_product(first, complex_product(box, second)) for box in boxes]).view(
            np.complex64
        )
