"""The room that elements take up: a least distance, a rectangle that each covers, and whole tiles."""

from dataclasses import dataclass, replace

import numpy as np

from adsrepo import limits
from adsrepo.arrays.constraints.constraint import Constraint
from adsrepo.arrays.constraints.feasible_set import FeasibleSet
from adsrepo.arrays.geometry.aperture import Aperture
from adsrepo.errors import InputError
from adsrepo.naming import option
from adsrepo.sets.shape import Ints
from adsrepo.vectors import Floats

_TOUCHING = 1 - 1e-7
"""Elements may touch, whatever a unit's conversion has done to the last digits."""


@dataclass(frozen=True)
class Clearance(Constraint):
    """In wavelengths; 0 for what is not asked."""

    gap: float = 0.0
    footprint: tuple[float, float] = (0.0, 0.0)

    def __bool__(self) -> bool:
        return bool(self.gap or self.footprint[0])

    @property
    def option_names(self) -> list[str]:
        """The options that set this clearance."""
        names = []
        if self.gap:
            names.append("min_gap")
        if self.footprint[0]:
            names.append("footprint")
        return names

    def restricts(self, aperture: Aperture) -> bool:
        """Tell whether any two slots of the aperture are too close to hold an element each."""
        return bool(self) and len(self.clashes(aperture.positions(aperture.slots))) > 0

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
                    f"by {' and '.join(map(option, self.option_names))}, over {limits.CLASHES:,} pairs are too close, which is past the limit; "
                    "check its unit, or raise --spacing"
                )
            found.append(tree.query_pairs(_TOUCHING, norm, output_type="ndarray"))
        return np.unique(np.vstack(found), axis=0)

    def applied(self, space: FeasibleSet) -> FeasibleSet:
        more = self.clashes(space.aperture.positions(space.aperture.slots))
        return replace(space, clashes=np.unique(np.vstack([space.clashes, more]), axis=0))
