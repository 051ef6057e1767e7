"""The sidelobes inside a mask's free cone.

A mask says nothing of them, so an optimiser would pile them up there. A design holds them to the higher of
the mask's first level and the first sidelobe of a filled aperture.
"""

import math
from dataclasses import dataclass

import numpy as np

from adsrepo.arrays.evaluation.criteria.criterion import Criterion
from adsrepo.arrays.evaluation.criteria.first_null import FirstNull
from adsrepo.arrays.evaluation.criteria.mask import Mask, angles_from_deg
from adsrepo.arrays.geometry.aperture import Aperture
from adsrepo.arrays.physics.conditions import Beam
from adsrepo.arrays.physics.patterns.pattern import Pattern
from adsrepo.vectors import Flags, Floats

FILLED_SIDELOBE_DB = -13.0
_CORE = 1.8
"""In radians of phase at the aperture's root-mean-square radius: where an ordinary beam as wide as the
filled aperture's has fallen well below that level."""


def limit_db(mask: Mask, directivity_dbi: float) -> float:
    """Return the highest level, against the beam's peak, that a sidelobe in the mask's cone may have."""
    first_level = mask.levels_db[0]
    if mask.is_in_dbi:
        first_level -= directivity_dbi
    return max(first_level, FILLED_SIDELOBE_DB)


@dataclass(frozen=True)
class Cone(Criterion):
    """Its level is that of the highest sidelobe or shoulder within an angle of the beam."""

    angle_deg: float

    def level(self, pattern: Pattern) -> float:
        from adsrepo.arrays.physics.patterns import shoulder

        def is_inside(us: Floats, vs: Floats) -> Flags:
            return angles_from_deg(pattern.centre, us, vs) < self.angle_deg

        highest = FirstNull().level(pattern)
        if not highest or is_inside(*np.array(pattern.sidelobe)[:, None]).all():
            return highest
        radius = 2 * math.sin(math.radians(self.angle_deg) / 2)
        return min(highest, shoulder.highest_within(pattern, radius, is_inside))


@dataclass(frozen=True)
class HeldMask(Mask):
    """A mask as an optimiser sees it, with the sidelobes in its cone held down too.

    The weights cover the cone outside a core that any allowed beam fits into. A lobe inside the core, which
    only a narrow beam can have, is found by `unweighted_level`.
    """

    core: tuple[tuple[float, ...], ...] = ()
    """A matrix that takes the core's edge, as offsets from the beam, to the unit circle."""
    cone_db: float = FILLED_SIDELOBE_DB
    """The level that the weights allow in the cone, on the mask's own scale."""

    @classmethod
    def of(cls, mask: Mask, aperture: Aperture, widening: float, directivity_dbi: float) -> "HeldMask":
        """For beams of about this directivity, up to `widening` times as wide as the filled aperture's."""
        core = 2 * np.pi * aperture.spread / (_CORE * widening)
        cone_db = limit_db(mask, directivity_dbi)
        if mask.is_in_dbi:
            cone_db += directivity_dbi
        rows = tuple(map(tuple, core.tolist()))
        return cls(mask.angles_deg, mask.levels_db, mask.unit, mask.expected_dbi, rows, round(cone_db, 2))

    def weight(self, x: Floats, y: Floats, beam: Beam) -> Floats:
        weights = super().weight(x, y, beam)
        (xx, xy), (yx, yy) = self.core
        is_held = (weights == 0) & (np.hypot(xx * x + xy * y, yx * x + yy * y) > 1)
        return np.where(is_held, 10 ** ((self.expected_dbi - self.cone_db) / 10), weights)

    def unweighted_level(self, pattern: Pattern) -> float:
        directivity_dbi = pattern.directivity_dbi() if self.is_in_dbi else 0.0
        allowed = 10 ** (limit_db(self, directivity_dbi) / 10)
        if FirstNull().level(pattern) <= allowed:
            return 0.0
        quotient = Cone(self.angles_deg[0]).level(pattern) / allowed
        return quotient if quotient > 1 else 0.0
