"""The papers' envelope rule: the main lobe ends where the filled array's envelope has fallen to ρ."""

from dataclasses import dataclass

from adsrepo.arrays.evaluation.criteria.criterion import Criterion
from adsrepo.arrays.geometry.aperture import Aperture
from adsrepo.arrays.geometry.layout import Layout
from adsrepo.arrays.physics.patterns.cross import Cross
from adsrepo.arrays.physics.patterns.pattern import Pattern
from adsrepo.sets import bounds


@dataclass(frozen=True)
class Envelope(Criterion):
    name = "envelope"
    rho: float | None = None
    """Until it is fitted, each layout has its own. At 0 all is main lobe."""

    def fitted(self, layout: Layout) -> "Envelope":
        if self.rho is not None:
            return self
        return Envelope(bounds.rho(layout.subset) if layout.aperture and layout.aperture.is_full else 0.0)

    def main_lobe(self, aperture: Aperture) -> Cross:
        return Cross(aperture.lengths, self.rho or 0.0)

    def level(self, pattern: Pattern) -> float:
        fitted, aperture = self.fitted(pattern.layout), pattern.layout.aperture
        return pattern.highest_outside(fitted.main_lobe(aperture)) if aperture and fitted.rho else 0.0
