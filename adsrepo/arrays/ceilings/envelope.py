"""The papers' envelope rule: the main lobe ends where the filled array's envelope has fallen to ρ."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from adsrepo.arrays import bounds
from adsrepo.arrays.ceilings.ceiling import Ceiling
from adsrepo.arrays.geometry.aperture import Aperture
from adsrepo.arrays.geometry.layout import Layout
from adsrepo.arrays.patterns.cross import Cross
from adsrepo.arrays.patterns.pattern import Pattern
from adsrepo.base.errors import InputError


@dataclass(frozen=True)
class Envelope(Ceiling):
    name = "envelope"
    rho: float | None = None
    """Until it is fitted, each layout has its own. At 0 all is main lobe."""

    @classmethod
    def asked(cls, options: Mapping[str, Any], aperture: Aperture) -> Ceiling | None:
        if options["mainlobe"] != cls.name:
            return None
        if not aperture.is_full:
            raise InputError(
                "--mainlobe envelope is defined for full lines and rectangles, and not for an outline"
            )
        if options["steers"] or options["band"] is not None or options["psl"] is not None:
            raise InputError("--scan-range, --band and --psl go by the first-null rule; leave out --mainlobe")
        return cls()

    def fitted(self, layout: Layout) -> "Envelope":
        if self.rho is not None:
            return self
        return Envelope(bounds.rho(layout.subset) if layout.aperture and layout.aperture.is_full else 0.0)

    def main_lobe(self, aperture: Aperture) -> Cross:
        return Cross(aperture.lengths, self.rho or 0.0)

    def level(self, pattern: Pattern) -> float:
        fitted, aperture = self.fitted(pattern.layout), pattern.layout.aperture
        return pattern.highest_outside(fitted.main_lobe(aperture)) if aperture and fitted.rho else 0.0
