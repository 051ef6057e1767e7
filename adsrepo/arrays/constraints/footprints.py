"""Subarrays whose elements cover rectangles of different sizes, of which no two may overlap."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from adsrepo.arrays.constraints.clearance import Clearance
from adsrepo.arrays.constraints.constraint import Constraint
from adsrepo.arrays.constraints.feasible_set import FeasibleSet, no_pairs
from adsrepo.arrays.geometry.aperture import Aperture
from adsrepo.sets.shape import Ints
from adsrepo.vectors import Floats


@dataclass(frozen=True)
class Footprints(Constraint):
    """A footprint for the elements of each subarray."""

    sizes: tuple[tuple[float, float], ...]
    """Each subarray's width and height, in the first subarray's wavelengths. Zeros stand for a point."""

    def restricts(self, aperture: Aperture) -> bool:
        """Tell whether any two slots of the aperture are too close for some pair of the footprints."""
        return bool(self._crowded_pairs(aperture.positions(aperture.slots)))

    def _crowded_pairs(self, positions: Floats) -> dict[tuple[int, int], Ints]:
        """Map pairs of subarrays to the pairs of positions at which their elements would overlap."""
        crowded = {}
        for first, second in itertools.combinations_with_replacement(range(len(self.sizes)), 2):
            width, height = np.add(self.sizes[first], self.sizes[second]) / 2
            pairs = Clearance(footprint=(width, height)).clashes(positions)
            if len(pairs):
                crowded[first, second] = pairs
        return crowded

    def clashes(self, positions_by_subarray: Sequence[Floats]) -> Ints:
        """Return the pairs of elements that overlap, numbered through all the subarrays in turn."""
        counts = [len(positions) for positions in positions_by_subarray]
        subarray_of_element = np.repeat(np.arange(len(counts)), counts)
        overlapping = [no_pairs()]
        for subarrays, pairs in self._crowded_pairs(np.vstack(positions_by_subarray)).items():
            overlapping.append(pairs[(subarray_of_element[pairs] == subarrays).all(axis=1)])
        return np.vstack(overlapping)

    def apply_to(self, feasible_set: FeasibleSet) -> FeasibleSet:
        aperture = feasible_set.aperture
        crowded = dict(feasible_set.crowded)
        for subarrays, pairs in self._crowded_pairs(aperture.positions(aperture.slots)).items():
            crowded[subarrays] = np.unique(np.vstack([pairs, crowded.get(subarrays, no_pairs())]), axis=0)
        return replace(feasible_set, crowded=crowded)
