"""Subarrays whose elements cover rectangles of different sizes, of which no two may overlap."""

import itertools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from adsrepo.arrays.geometry.aperture import Aperture
from adsrepo.arrays.rules.room import Room
from adsrepo.arrays.rules.rule import Rule
from adsrepo.arrays.rules.space import Space
from adsrepo.base.errors import InputError
from adsrepo.base.vectors import Floats
from adsrepo.sets.shape import Ints


@dataclass(frozen=True)
class Footprints(Rule):
    sizes: tuple[tuple[float, float], ...]
    """Of each subarray, in the board's wavelengths. An element with none is a point."""

    @classmethod
    def asked(cls, options: Mapping[str, Any], aperture: Aperture) -> Rule | None:
        rule = cls(tuple(own.room.footprint for own in options["each_required"]))
        if len(set(rule.sizes)) < 2 or not rule._crowded(aperture.positions(aperture.slots)):
            return None
        if flag := "--interleave" * options["interleave"] or "--tile" * bool(options["requirements"].tile):
            raise InputError(f"{flag} fills neighbouring slots, which a footprint covers; raise --spacing")
        return rule

    def _crowded(self, positions: Floats) -> dict[tuple[int, int], Ints]:
        found = {}
        for i, j in itertools.combinations_with_replacement(range(len(self.sizes)), 2):
            width, height = np.add(self.sizes[i], self.sizes[j]) / 2
            if width and len(pairs := Room(footprint=(width, height)).clashes(positions)):
                found[i, j] = pairs
        return found

    def clashes(self, each: Sequence[Floats]) -> Ints:
        """The pairs that overlap, from the positions of each subarray and counted through them all."""
        owners, found = np.repeat(np.arange(len(each)), list(map(len, each))), [np.zeros((0, 2), np.int64)]
        for pair, rows in self._crowded(np.vstack(each)).items():
            found.append(rows[(owners[rows] == pair).all(axis=1)])
        return np.vstack(found)

    def applied(self, space: Space) -> Space:
        crowded = dict(space.crowded)
        for pair, slots in self._crowded(space.aperture.positions(space.aperture.slots)).items():
            crowded[pair] = np.unique(np.vstack([slots, crowded.get(pair, slots)]), axis=0)
        return replace(space, crowded=crowded)
