"""The array factor of elements that stand in rows and columns, which need not be evenly spaced.

It separates into a sum along x of sums along y, and so takes matrix products and few exponentials.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from adsrepo.arrays.physics.patterns.matrix_products import complex_product
from adsrepo.sets.shape import Ints
from adsrepo.vectors import Floats

_MAX_ENTRIES_PER_ELEMENT = 12
"""A matrix of currents that is emptier than this is not worth making."""
_PHASE_DECIMALS = 10
"""Two elements share a row or a column if their phases, in radians, agree to this many decimals."""


@dataclass(frozen=True, eq=False)
class RowsAndColumns:
    """The arrangement of a flat layout as a matrix, with a row for each x and a column for each y."""

    x_phases: Floats
    """The phase 2πx of each row, for u = 1."""
    y_phases: Floats
    """The phase 2πy of each column, for v = 1."""
    entries: Ints
    """The index of each element in the flattened matrix."""

    @classmethod
    def of(cls, phases: Floats) -> "RowsAndColumns | None":
        """Return the arrangement of elements whose `phases`, 2π times their positions, have a row per axis.

        The result is None unless there are two axes, and the elements fill the matrix well and singly.
        """
        if len(phases) != 2:
            return None
        x_phases, rows = np.unique(phases[0].round(_PHASE_DECIMALS), return_inverse=True)
        y_phases, columns = np.unique(phases[1].round(_PHASE_DECIMALS), return_inverse=True)
        entries = rows * len(y_phases) + columns
        is_dense = len(x_phases) * len(y_phases) <= _MAX_ENTRIES_PER_ELEMENT * len(entries)
        if is_dense and np.bincount(entries).max() == 1:
            return cls(x_phases, y_phases, entries)
        return None

    def as_matrix(self, currents: NDArray) -> NDArray:
        """Arrange the elements' currents as the matrix. Several rows of currents give several matrices."""
        leading_shape = currents.shape[:-1]
        matrix = np.zeros((*leading_shape, len(self.x_phases) * len(self.y_phases)), currents.dtype)
        matrix[..., self.entries] = currents
        return matrix.reshape(*leading_shape, len(self.x_phases), len(self.y_phases))

    def at(self, current_matrix: NDArray, directions: Floats) -> NDArray:
        """Return the field of a matrix of currents in each direction. `directions` has the rows u and v."""
        us, vs = directions
        x_phasors = np.exp(1j * np.outer(us, self.x_phases))
        y_phasors = np.exp(1j * np.outer(vs, self.y_phases))
        return np.asarray(((x_phasors @ current_matrix) * y_phasors).sum(axis=1))

    def grid_phasors(self, us: Floats, vs: Floats) -> tuple[NDArray, NDArray]:
        """Return the phasors along x and y for a grid of directions, in single precision."""
        x_phasors = np.exp(1j * np.outer(us, self.x_phases)).astype(np.complex64)
        y_phasors = np.exp(1j * np.outer(self.y_phases, vs)).astype(np.complex64)
        return x_phasors, y_phasors.view(np.float32)

    def on_grid(self, phasors: tuple[NDArray, NDArray], currents: NDArray) -> NDArray:
        """Return the field of each row of currents, on the grid for which the phasors were made."""
        x_phasors, y_phasors = phasors
        matrices = self.as_matrix(currents.astype(np.complex64))
        fields = [complex_product(x_phasors, complex_product(matrix, y_phasors)) for matrix in matrices]
        return np.array(fields).view(np.complex64)
