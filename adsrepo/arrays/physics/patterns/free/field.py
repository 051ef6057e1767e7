"""The array factor of elements at any places, at any directions."""

import numpy as np
from numpy.typing import NDArray

from adsrepo.arrays.physics.patterns.free.rows import Rows
from adsrepo.vectors import Floats

_ACCURACY = 1e-9
_DIRECT_TERMS = 200_000
"""Below so many terms a plain sum is done before a transform has been planned."""
_TERMS_IN_ROWS = 2_000_000
"""As that, for terms that take a product and no exponential."""
_TERMS_AT_ONCE = 2**20


class Field:
    """Σ c exp(j2π r·k), but for a phase that the centring of the positions adds."""

    def __init__(self, positions: Floats, currents: NDArray) -> None:
        """`positions` has a column for each of one to three axes, in wavelengths."""
        self.extents = np.ptp(positions, axis=0)
        self._phases = np.ascontiguousarray(
            2 * np.pi * (positions - positions.min(axis=0) - self.extents / 2).T
        )
        self._currents = np.ascontiguousarray(currents, complex)
        self._rows = Rows.of(self._phases)
        self._box = self._rows.boxed(self._currents) if self._rows else self._currents

    def powers(self, directions: Floats) -> Floats:
        """|field|² for each column of direction cosines, which has a row for each axis."""
        count, elements = directions.shape[1], len(self._currents)
        if self._rows and count * self._box.size <= _TERMS_IN_ROWS:
            field = self._rows.at(self._box, directions)
        elif count * elements <= _DIRECT_TERMS or count * elements <= self._transform_terms(directions):
            parts = np.array_split(directions, 1 + count * elements // _TERMS_AT_ONCE, axis=1)
            field = np.concatenate([np.exp(1j * (part.T @ self._phases)) @ self._currents for part in parts])
        else:
            import finufft

            transform = (finufft.nufft1d3, finufft.nufft2d3, finufft.nufft3d3)[len(directions) - 1]
            targets = np.ascontiguousarray(directions)
            field = transform(*self._phases, self._currents, *targets, eps=_ACCURACY, isign=1, nthreads=1)
        return np.asarray(field.real**2 + field.imag**2)

    def _transform_terms(self, directions: Floats) -> float:
        """About how many terms of a plain sum cost as much as one non-uniform FFT."""
        cells = np.prod(4 * self.extents * np.ptp(directions, axis=1) + 24)
        return float(cells / 2 + (directions.shape[1] + len(self._currents)) * 2.5 ** len(directions))

    def powers_on_grid(self, steps: Floats, halves: list[int]) -> Floats:
        """At the multiples of each step from -half to half, for one axis or two. A step is below 1/extent."""
        import finufft

        transform, modes = (finufft.nufft1d1, finufft.nufft2d1)[len(steps) - 1], [2 * h + 1 for h in halves]
        sources = self._phases * steps[:, None]
        field = transform(*sources, self._currents, tuple(modes), eps=_ACCURACY, isign=1, nthreads=1)
        return np.asarray(field.real**2 + field.imag**2)
