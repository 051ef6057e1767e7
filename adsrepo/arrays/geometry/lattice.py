"""The lattice on which the slots of an aperture lie."""

import math
from dataclasses import dataclass

import numpy as np

from adsrepo.vectors import Floats

LATTICE_KINDS = ("square", "triangular")
"""The names of the lattices. "square" stands for any rectangular lattice."""


@dataclass(frozen=True)
class Lattice:
    """The points i * first + j * second for all integers i and j, in wavelengths."""

    first: tuple[float, float] = (0.5, 0.0)
    second: tuple[float, float] = (0.0, 0.5)

    @classmethod
    def rectangular(cls, dx: float, dy: float) -> "Lattice":
        """Return the lattice whose columns are `dx` apart and whose rows are `dy` apart."""
        return cls((dx, 0.0), (0.0, dy))

    @classmethod
    def triangular(cls, side: float) -> "Lattice":
        """Return the lattice of equilateral triangles with this side, whose rows run along x."""
        return cls((side, 0.0), (side / 2, side * math.sqrt(3) / 2))

    @property
    def is_staggered(self) -> bool:
        """Whether every other row is shifted along x, as in a triangular lattice."""
        return self.second[0] != 0

    @property
    def kind(self) -> str:
        return "triangular" if self.is_staggered else "square"

    @property
    def basis(self) -> Floats:
        """The two basis vectors, as the rows of a matrix."""
        return np.array([self.first, self.second])

    @property
    def spacing(self) -> tuple[float, float]:
        """The distances between columns and between rows.

        A staggered lattice has only every other point of that rectangular grid, like one colour of a
        chessboard.
        """
        dx = self.second[0] if self.is_staggered else self.first[0]
        return dx, self.second[1]

    def scaled(self, factor: float) -> "Lattice":
        """Return the lattice with all lengths multiplied by `factor`."""
        (first_x, first_y), (second_x, second_y) = (self.basis * factor).tolist()
        return Lattice((first_x, first_y), (second_x, second_y))
