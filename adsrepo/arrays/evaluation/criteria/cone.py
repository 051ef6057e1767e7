"""The sidelobes inside a mask's free cone.

A mask says nothing about them, so an optimiser would pile sidelobes up there. A design therefore holds them
to the higher of the mask's first level and the first sidelobe of a filled aperture.
"""

import math
from dataclasses import dataclass

import numpy as np

from adsrepo.arrays.evaluation.criteria.criterion import Criterion, FirstNull
from adsrepo.arrays.evaluation.criteria.mask import Mask, angles_from_beam_deg
from adsrepo.arrays.geometry.aperture import Aperture
from adsrepo.arrays.physics.conditions import Beam
from adsrepo.arrays.physics.patterns.pattern import Pattern
from adsrepo.vectors import Flags, Floats

FILLED_SIDELOBE_DB = -13.0
_CORE_RADIUS = 1.8
"""The offset at which an ordinary beam, as wide as the filled aperture's, is well below FILLED_SIDELOBE_DB.

It is measured in radians of phase at the aperture's root-mean-square radius.
"""


def limit_db(mask: Mask, directivity_dbi: float) -> float:
    """Return the highest level, relative to the beam's peak, that a sidelobe in the mask's cone may have."""
    first_level_db = mask.levels_db[0]
    if mask.is_in_dbi:
        first_level_db -= directivity_dbi
    return max(first_level_db, FILLED_SIDELOBE_DB)


@dataclass(frozen=True)
class Cone(Criterion):
    """The first-null rule, applied only within an angle of the beam."""

    angle_deg: float

    def level(self, pattern: Pattern) -> float:
        """Return the level of the highest sidelobe or shoulder inside the cone."""
        from adsrepo.arrays.physics.patterns import shoulder

        def is_inside(us: Floats, vs: Floats) -> Flags:
            return angles_from_beam_deg(pattern.centre, us, vs) < self.angle_deg

        highest_anywhere = FirstNull().level(pattern)
        if not highest_anywhere or is_inside(*np.array(pattern.sidelobe_direction)[:, None]).all():
            return highest_anywhere
        chord = 2 * math.sin(math.radians(self.angle_deg) / 2)
        return min(highest_anywhere, shoulder.highest_within(pattern, chord, is_inside))


@dataclass(frozen=True)
class HeldMask(Mask):
    """A mask as an optimiser sees it, with the sidelobes in its cone held down too.

    The weights cover the cone outside a core that any allowed beam fits into. A lobe inside the core, which
    only a narrow beam can have, is found by `unweighted_level`.
    """

    core: tuple[tuple[float, ...], ...] = ()
    """A 2 by 2 matrix that takes the core's edge, as offsets from the beam, to the unit circle."""
    cone_db: float = FILLED_SIDELOBE_DB
    """The level that the weights allow in the cone, in the mask's unit."""

    @classmethod
    def of(cls, mask: Mask, aperture: Aperture, widening: float, directivity_dbi: float) -> "HeldMask":
        """Adapt a mask to beams of about this directivity, and of a broadening up to `widening`."""
        core = 2 * np.pi * aperture.spread / (_CORE_RADIUS * widening)
        cone_db = limit_db(mask, directivity_dbi)
        if mask.is_in_dbi:
            cone_db += directivity_dbi
        return cls(
            angles_deg=mask.angles_deg,
            levels_db=mask.levels_db,
            unit=mask.unit,
            expected_dbi=mask.expected_dbi,
            core=tuple(tuple(row) for row in core.tolist()),
            cone_db=round(cone_db, 2),
        )

    def weight(self, x: Floats, y: Floats, beam: Beam) -> Floats:
        """Return the mask's weights, and that of `cone_db` between the core and the edge of the cone."""
        mask_weights = super().weight(x, y, beam)
        (xx, xy), (yx, yy) = self.core
        is_outside_core = np.hypot(xx * x + xy * y, yx * x + yy * y) > 1
        cone_weight = 10 ** ((self.expected_dbi - self.cone_db) / 10)
        return np.where((mask_weights == 0) & is_outside_core, cone_weight, mask_weights)

    def unweighted_level(self, pattern: Pattern) -> float:
        """Return the ratio of the highest sidelobe in the cone to its limit if that is over 1, or else 0."""
        directivity_dbi = pattern.directivity_dbi() if self.is_in_dbi else 0.0
        allowed_power = 10 ** (limit_db(self, directivity_dbi) / 10)
        if FirstNull().level(pattern) <= allowed_power:
            return 0.0
        excess = Cone(self.angles_deg[0]).level(pattern) / allowed_power
        return excess if excess > 1 else 0.0
