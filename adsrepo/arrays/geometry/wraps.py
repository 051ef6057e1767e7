"""Wrapping a cyclic set on to any aperture: the slot (i, j) of the lattice gets the residue (i + r j) mod N.

If the aperture meets each residue exactly once, the layout keeps the set's flat spectrum in N directions,
just as it does on a rectangle. A hexagon on a triangular lattice is such an aperture.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from adsrepo.arrays.geometry.aperture import Aperture
from adsrepo.sets.shape import Ints
from adsrepo.vectors import Floats, scatter_keys


@dataclass(frozen=True, eq=False)
class Wrap:
    """A map from the usable slots of an aperture to the residues modulo N."""

    r: int
    """The step of the residue from one row of the lattice to the next."""
    residues: Ints
    """The residue of each usable slot."""
    inwardness: Floats
    """The rank of each usable slot by its distance from the centre, from 0 at the rim toward 1."""

    @property
    def residues_used_once(self) -> int:
        """The number of residues that exactly one slot has."""
        return int(np.count_nonzero(np.bincount(self.residues) == 1))


@lru_cache(maxsize=2)
def _pair_counts(aperture: Aperture) -> Ints:
    """Count the pairs of usable slots at each offset (di, dj) with dj > 0.

    The count stands at [di, dj - 1], where a negative di is taken from the end.
    """
    sides = aperture.coordinates.max(axis=0) + 1
    mask = np.zeros(sides)
    mask[tuple(aperture.coordinates.T)] = 1
    autocorrelation = np.fft.irfft2(abs(np.fft.rfft2(mask, 2 * sides)) ** 2, 2 * sides)
    return np.rint(autocorrelation[:, 1 : sides[1]]).astype(np.int64)


def best_step(aperture: Aperture, n: int) -> int:
    """Return the step r with which the fewest pairs of slots share a residue modulo `n`."""
    pair_counts = _pair_counts(aperture)
    di = np.fft.fftfreq(len(pair_counts), 1 / len(pair_counts)).round().astype(np.int64)
    steps = np.arange(n)
    collisions = np.zeros(n)
    for dj, counts in enumerate(pair_counts.T, start=1):
        # Two slots share a residue if r * dj = -di modulo n.
        counts_by_residue = np.bincount(-di % n, counts, n)
        collisions += counts_by_residue[steps * dj % n]
    return int(collisions.argmin())


@lru_cache(maxsize=16)
def wrap_of(aperture: Aperture, n: int) -> Wrap:
    """Return the best wrap of the residues modulo `n` on to the aperture."""
    step = best_step(aperture, n)
    residues = aperture.coordinates @ np.array([1, step]) % n
    positions = aperture.positions(aperture.slots)
    radii = np.linalg.norm((positions - positions.mean(axis=0)) @ np.linalg.inv(aperture.spread), axis=1)
    # Equal radii are taken in a scattered order, so that the slots that are flipped to reach the number of
    # elements do not gather on one side.
    outermost_first = np.lexsort((scatter_keys(np.arange(len(positions))), -radii.round(6)))
    return Wrap(step, residues, np.argsort(outermost_first) / len(positions))
