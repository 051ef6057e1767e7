"""What the evaluator and the optimisers need to know of a ceiling."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar, Protocol

import numpy as np

from adsrepo.arrays.geometry.aperture import Aperture
from adsrepo.arrays.geometry.layout import Layout
from adsrepo.arrays.physics.conditions import Beam
from adsrepo.arrays.physics.patterns.pattern import Pattern
from adsrepo.vectors import Flags, Floats


class Region(Protocol):
    """Directions around the beam."""

    def outside(self, x: Floats, y: Floats) -> Flags:
        """For offsets from the beam."""

    def edge(self, beam: Beam) -> tuple[Floats, Floats]:
        """Directions on its boundary, in order, visible or not."""


@dataclass(frozen=True)
class Criterion(ABC):
    """A pattern's level is its highest quotient over the ceiling, outside the main lobe. Lower is better."""

    name: ClassVar[str | None] = None
    """As --mainlobe takes it, unless it has an option of its own."""
    is_flat: ClassVar[bool] = True
    """Whether `weight` is 1 everywhere, as the screens need. Any other is a `Shaped` one."""

    @abstractmethod
    def level(self, pattern: Pattern) -> float:
        """Exactly, as a power ratio; 0 if there is no sidelobe."""

    def fitted(self, layout: Layout) -> "Criterion":
        """With whatever depends on the layout fixed at this one's, so that a search cannot move it."""
        return self

    def main_lobe(self, aperture: Aperture) -> Region | None:
        """Once fitted. None where that is the pattern's own, out to its first null."""
        return None

    def weight(self, x: Floats, y: Floats, beam: Beam) -> Floats:
        """One over the ceiling's height, at offsets from a beam."""
        return np.ones(np.shape(x))
