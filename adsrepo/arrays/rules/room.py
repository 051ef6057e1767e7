"""The room that elements take up: a least distance, a rectangle that each covers, and whole tiles."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from adsrepo.arrays.geometry.aperture import Aperture
from adsrepo.arrays.rules.rule import Rule
from adsrepo.arrays.rules.space import Space
from adsrepo.base import limits
from adsrepo.base.errors import InputError
from adsrepo.base.vectors import Floats
from adsrepo.sets.shape import Ints

_TOUCHING = 1 - 1e-7
"""Elements may touch, whatever a unit's conversion has done to the last digits."""


@dataclass(frozen=True)
class Room(Rule):
    """In wavelengths; 0 for what is not asked."""

    gap: float = 0.0
    footprint: tuple[float, float] = (0.0, 0.0)

    def __bool__(self) -> bool:
        return bool(self.gap or self.footprint[0])

    @classmethod
    def asked(cls, options: Mapping[str, Any], aperture: Aperture) -> Rule | None:
        room = options["requirements"].room
        if not room or options["free_positions"] or not len(room.clashes(aperture.positions(aperture.slots))):
            return None
        if flag := "--interleave" * options["interleave"] or "--tile" * bool(options["requirements"].tile):
            raise InputError(
                f"{flag} fills neighbouring slots, which {room.flags} keeps apart; raise --spacing"
            )
        return room

    @property
    def flags(self) -> str:
        return " and ".join(["--min-gap"] * bool(self.gap) + ["--footprint"] * bool(self.footprint[0]))

    def clashes(self, positions: Floats) -> Ints:
        """The pairs of rows that are too close, in order."""
        from scipy.spatial import KDTree

        found = [np.zeros((0, 2), np.int64)]
        tests = [(positions / self.gap, 2.0)] if self.gap else []
        tests += [(positions[:, :2] / self.footprint, np.inf)] if self.footprint[0] else []
        for places, norm in tests:
            tree = KDTree(places)
            if tree.count_neighbors(tree, _TOUCHING, norm) - len(places) > 2 * limits.CLASHES:
                raise InputError(
                    f"by {self.flags}, over {limits.CLASHES:,} pairs are too close, which is past the limit; "
                    "check its unit, or raise --spacing"
                )
            found.append(tree.query_pairs(_TOUCHING, norm, output_type="ndarray"))
        return np.unique(np.vstack(found), axis=0)

    def applied(self, space: Space) -> Space:
        more = self.clashes(space.aperture.positions(space.aperture.slots))
        return replace(space, clashes=np.unique(np.vstack([space.clashes, more]), axis=0))
