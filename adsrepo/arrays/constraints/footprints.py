"""Subarrays whose elements cover rectangles of different sizes, of which no two may overlap."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from adsrepo.arrays.constraints.clearance import Clearance
from adsrepo.arrays.constraints.constraint import Constraint
from adsrepo.arrays.constraints.feasible_set import FeasibleSet
from adsrepo.arrays.geometry.aperture import Aperture
from adsrepo.sets.shape import Ints
from adsrepo.vectors import Floats


@dataclass(frozen=True)
class Footprints(Constraint):
    sizes: tuple[tuple[float, float], ...]
    """Of each subarray, in the board's wavelengths. An element with none is a point."""

    def restricts(self, aperture: Aperture) -> bool:
        """Tell whether any two slots of the aperture are too close for some pair of the footprints."""
        return bool(self._crowded(aperture.positions(aperture.slots)))

    def _crowded(self, positions: Floats) -> dict[tuple[int, int], Ints]:
        found = {}
        for i, j in itertools.combinations_with_replacement(range(len(self.sizes)), 2):
            width, height = np.add(self.sizes[i], self.sizes[j]) / 2
            if width and len(pairs := Clearance(footprint=(width, height)).clashes(positions)):
                found[i, j] = pairs
        return found

    def clashes(self, each: Sequence[Floats]) -> Ints:
        """The pairs that overlap, from the positions of each subarray and counted through them all."""
        owners, found = np.repeat(np.arange(len(each)), list(map(len, each))), [np.zeros((0, 2), np.int64)]
        for pair, rows in self._crowded(np.vstack(each)).items():
            found.append(rows[(owners[rows] == pair).all(axis=1)])
        return np.vstack(found)

    def applied(self, space: FeasibleSet) -> FeasibleSet:
        crowded = dict(space.crowded)
        for pair, slots in self._crowded(space.aperture.positions(space.aperture.slots)).items():
            crowded[pair] = np.unique(np.vstack([slots, crowded.get(pair, slots)]), axis=0)
        return replace(space, crowded=crowded)
