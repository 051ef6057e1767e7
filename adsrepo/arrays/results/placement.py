"""A set laid on its slots, as a look-up shows it."""

from dataclasses import dataclass

import numpy as np

from adsrepo.arrays.results.figures import Figures
from adsrepo.sets.results.record import Json, SetRecord
from adsrepo.sets.shape import Ints, Shape


@dataclass(frozen=True)
class Placement:
    """The layout is multiplier * set + shift.

    On a plane the multiplier (a, b, c, d) sends (x, y) to (ax + by, cx + dy).
    """

    shift: tuple[int, ...]
    multiplier: tuple[int, ...]
    ranked: int
    """The layouts that were compared, of `total`. Mirror images, with their equal patterns, count once."""
    total: int

    def to_dict(self) -> Json:
        line = len(self.shift) == 1
        return {
            "shift": self.shift[0] if line else list(self.shift),
            "multiplier": self.multiplier[0] if line else list(self.multiplier),
            "ranked": self.ranked,
            "total": self.total,
        }

    @staticmethod
    def from_dict(document: Json) -> "Placement":
        shift, multiplier = (tuple(np.ravel(document[key]).tolist()) for key in ("shift", "multiplier"))
        return Placement(shift, multiplier, document["ranked"], document["total"])


def moves_of(placement: Placement, shape: Shape) -> tuple[Ints, int]:
    """The automorphism, and the shift as the index of a slot."""
    automorphism = np.array([*placement.multiplier, 0, 0, 0][:4])
    return automorphism, int(shape.index(*(*placement.shift, 0)[:2]))


@dataclass(frozen=True, eq=False)
class BestLayout(Figures):
    """The best layout of one set, as a look-up shows it: broadside, isotropic, by the first-null rule."""

    elements: Ints
    placement: Placement

    def to_dict(self) -> Json:
        slots = {"elements": self.elements.tolist(), "weights": [1.0] * len(self.elements)}
        return slots | super().to_dict() | self.placement.to_dict()


def placement_of(shape: Shape, automorphism: Ints, shift: int, ranked: int, total: int) -> Placement:
    axes = len(shape.sides)
    multiplier = tuple(automorphism[: axes**2].tolist())
    return Placement(divmod(shift, shape.q)[:axes], multiplier, ranked, total)


@dataclass(frozen=True)
class Pick:
    """A set that an engineer would start from."""

    set: SetRecord
    layout: BestLayout | None
    """None in a range, or where ranking would take long."""

    def to_dict(self) -> Json:
        return {"id": self.set.id, "layout": self.layout and self.layout.to_dict()}
