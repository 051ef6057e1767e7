"""The grid on which slots lie."""

import math
from dataclasses import dataclass

import numpy as np

from adsrepo.vectors import Floats

KINDS = ("square", "triangular")


@dataclass(frozen=True)
class Lattice:
    """The points i * first + j * second, in wavelengths."""

    first: tuple[float, float] = (0.5, 0.0)
    second: tuple[float, float] = (0.0, 0.5)

    @classmethod
    def rectangular(cls, dx: float, dy: float) -> "Lattice":
        return cls((dx, 0.0), (0.0, dy))

    @classmethod
    def triangular(cls, d: float) -> "Lattice":
        return cls((d, 0.0), (d / 2, d * math.sqrt(3) / 2))

    @property
    def is_staggered(self) -> bool:
        return self.second[0] != 0

    @property
    def kind(self) -> str:
        return KINDS[self.is_staggered]

    @property
    def basis(self) -> Floats:
        return np.array([self.first, self.second])

    @property
    def spacing(self) -> tuple[float, float]:
        """Between columns and between rows. A staggered lattice has every other point of that grid."""
        return self.second[0] or self.first[0], self.second[1]

    def scaled(self, factor: float) -> "Lattice":
        (a, b), (c, d) = (self.basis * factor).tolist()
        return Lattice((a, b), (c, d))
