"""The interface of a sidelobe criterion, and the two rules that say where the main lobe ends.

The evaluator and the optimisers use a criterion only through this interface.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar, Protocol

import numpy as np

from adsrepo.arrays.geometry.aperture import Aperture
from adsrepo.arrays.geometry.layout import Layout
from adsrepo.arrays.physics.conditions import Beam
from adsrepo.arrays.physics.patterns.cross import HyperbolicCross
from adsrepo.arrays.physics.patterns.pattern import Pattern
from adsrepo.sets import bounds
from adsrepo.vectors import Flags, Floats


class MainLobeRegion(Protocol):
    """A fixed region of directions around the beam, in which nothing counts as a sidelobe."""

    def outside(self, x: Floats, y: Floats) -> Flags:
        """Tell which of these offsets from the beam lie outside the region."""

    def edge(self, beam: Beam) -> tuple[Floats, Floats]:
        """Return the u and v of directions along the region's boundary, in order, visible or not."""


@dataclass(frozen=True)
class Criterion(ABC):
    """A rule that gives a pattern a *level*, which is its highest weighted power outside the main lobe."""

    name: ClassVar[str | None] = None
    """The value of the `mainlobe` option that chooses it, or None if another option does."""
    is_flat: ClassVar[bool] = True
    """Whether `weight` is 1 everywhere, as ranking's screens need. Every other criterion is `Shaped`."""

    @abstractmethod
    def level(self, pattern: Pattern) -> float:
        """Return the exact level as a power ratio, or 0 if the pattern has no sidelobe."""

    def fitted(self, layout: Layout) -> "Criterion":
        """Fix whatever depends on the layout at this layout's value, so that a search cannot move it."""
        return self

    def main_lobe(self, aperture: Aperture) -> MainLobeRegion | None:
        """Return a fitted criterion's main lobe, or None if it ends at each pattern's first null."""
        return None

    def weight(self, x: Floats, y: Floats, beam: Beam) -> Floats:
        """Return one over the allowed power ratio, at these offsets from a beam."""
        return np.ones(np.shape(x))


@dataclass(frozen=True)
class FirstNull(Criterion):
    """The first-null rule: every local maximum but the beam is a sidelobe, and so is a shoulder."""

    name = "first-null"

    def level(self, pattern: Pattern) -> float:
        """Return the level of the highest sidelobe or shoulder, and set `pattern.sidelobe_direction`."""
        from adsrepo.arrays.physics.patterns import shoulder

        lobe_level = pattern.highest_sidelobe()
        higher_shoulder = shoulder.highest_shoulder(pattern, lobe_level)
        if not higher_shoulder:
            return lobe_level
        pattern.sidelobe_direction = higher_shoulder.direction
        return higher_shoulder.level


@dataclass(frozen=True)
class Envelope(Criterion):
    """The papers' envelope rule: the main lobe ends where the filled array's envelope has fallen to ρ."""

    name = "envelope"
    rho: float | None = None
    """Until the rule is fitted this is None, and each layout has its own ρ. At 0 all is main lobe."""

    def fitted(self, layout: Layout) -> "Envelope":
        """Fix ρ at this layout's value. The rule is defined only on a full line or rectangle."""
        if self.rho is not None:
            return self
        if layout.aperture and layout.aperture.is_full:
            return Envelope(bounds.rho(layout.subset))
        return Envelope(0.0)

    def main_lobe(self, aperture: Aperture) -> HyperbolicCross:
        """Return the region in which the filled array's envelope is above ρ."""
        return HyperbolicCross(aperture.lengths, self.rho or 0.0)

    def level(self, pattern: Pattern) -> float:
        """Return the highest power outside the main lobe, or 0 where the rule is not defined."""
        fitted = self.fitted(pattern.layout)
        aperture = pattern.layout.aperture
        if not aperture or not fitted.rho:
            return 0.0
        return pattern.highest_outside(fitted.main_lobe(aperture))


MAIN_LOBES: dict[str, type[Criterion]] = {"first-null": FirstNull, "envelope": Envelope}
"""The criteria that the `mainlobe` option chooses among, by name."""
