"""A cyclic set on any aperture: the slot (i, j) of the lattice gets the residue (i + r j) mod N.

Where the aperture meets each residue once, the layout keeps the set's flat spectrum at N directions, just
as on a rectangle. A hexagon on a triangular lattice does so exactly.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from adsrepo.arrays.geometry.aperture import Aperture
from adsrepo.sets.shape import Ints
from adsrepo.vectors import Floats, scattered


@dataclass(frozen=True, eq=False)
class Wrap:
    r: int
    residues: Ints
    """Of each usable slot."""
    inwardness: Floats
    """Of each usable slot, from 0 at the rim toward 1 at the centre."""

    @property
    def met_once(self) -> int:
        return int(np.count_nonzero(np.bincount(self.residues) == 1))


@lru_cache(maxsize=2)
def _overlaps(aperture: Aperture) -> Ints:
    """How many pairs of slots lie (di, dj) apart, for dj > 0. A negative di counts from the end."""
    sides = aperture.coordinates.max(axis=0) + 1
    mask = np.zeros(sides)
    mask[tuple(aperture.coordinates.T)] = 1
    counts = np.fft.irfft2(abs(np.fft.rfft2(mask, 2 * sides)) ** 2, 2 * sides)
    return np.rint(counts[:, 1 : sides[1]]).astype(np.int64)


def best_step(aperture: Aperture, n: int) -> int:
    """The r with which the fewest pairs of slots share a residue."""
    overlaps, steps, clashes = _overlaps(aperture), np.arange(n), np.zeros(n)
    lags = np.fft.fftfreq(len(overlaps), 1 / len(overlaps)).round().astype(np.int64)
    for rows, counts in enumerate(overlaps.T, 1):
        clashes += np.bincount(-lags % n, counts, n)[steps * rows % n]
    return int(clashes.argmin())


@lru_cache(maxsize=16)
def wrap_of(aperture: Aperture, n: int) -> Wrap:
    r, slots = best_step(aperture, n), aperture.slots
    places = aperture.positions(slots)
    radii = np.linalg.norm((places - places.mean(axis=0)) @ np.linalg.inv(aperture.spread), axis=1)
    # Equal radii are taken in a scattered order, so that the flips do not gather on one side.
    order = np.lexsort((scattered(np.arange(len(slots))), -radii.round(6)))
    return Wrap(r, aperture.coordinates @ np.array([1, r]) % n, np.argsort(order) / len(order))
