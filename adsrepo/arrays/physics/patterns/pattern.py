"""What every pattern offers. `choice.pattern_of` picks the way in which it is computed."""

from abc import ABC, abstractmethod
from functools import cached_property

import numpy as np

from adsrepo.arrays.physics.array import Subarray
from adsrepo.arrays.physics.conditions import Beam, angle_deg
from adsrepo.arrays.physics.elements.cosine import ISOTROPIC
from adsrepo.arrays.physics.patterns.cross import Cross
from adsrepo.vectors import Floats


class Pattern(ABC):
    """Powers are ratios to the beam's peak."""

    peak: float
    direction: tuple[float, float]
    """(u, v) of the beam's peak."""
    sidelobe: tuple[float, float] = (0.0, 0.0)
    """Where the highest one lies, once that has been asked."""

    def __init__(self, antenna: Subarray, beam: Beam) -> None:
        self.subarray, self.layout, self.element, self.beam = antenna, antenna.layout, antenna.element, beam

    @property
    def is_tilted(self) -> bool:
        """Whether the element pulls the beam's peak away from the direction of the scan."""
        return self.element != ISOTROPIC and any(self.beam)

    @property
    def is_even(self) -> bool:
        """Whether the array factor and the element are each the same in opposite directions."""
        return self.subarray.is_even

    @property
    def centre(self) -> tuple[float, float]:
        """Where the array factor peaks. An element pulls the beam a little away from there."""
        return self.beam

    @abstractmethod
    def at(self, us: Floats, vs: Floats) -> Floats: ...

    @abstractmethod
    def on_grid(self, *, is_whole: bool = False) -> tuple[Floats, Floats, Floats]:
        """(us, vs, powers) over the visible region, with a row for each u. A line's u is along its axis.

        Unless it `is_whole`, it may have no more samples than a picture can show.
        """

    @abstractmethod
    def highest_sidelobe(self) -> float:
        """The highest local maximum but the beam, or the rim where the power rises toward it; else 0."""

    @abstractmethod
    def highest_outside(self, cross: Cross) -> float:
        """The edge counts."""

    @abstractmethod
    def directivity_dbi(self) -> float: ...

    @abstractmethod
    def half_power(self, du: float, dv: float) -> tuple[float, float] | None:
        """The first direction from the beam along a unit vector where the power is half, if one is."""

    def width_deg(self, du: float, dv: float) -> float | None:
        first = self.half_power(du, dv)
        is_even = self.is_even and self.direction == (0, 0)
        second = first and ((-first[0], -first[1]) if is_even else self.half_power(-du, -dv))
        return angle_deg(first, second) if first and second else None

    @cached_property
    def cuts_deg(self) -> list[float] | None:
        """The half-power width along each axis, or None if the power does not halve before the rim."""
        along = self.layout.line_azimuth_deg
        turns = np.radians([0.0, 90.0] if along is None else [along])
        axes = np.column_stack([np.cos(turns), np.sin(turns)]).round(15).tolist()
        widths = [self.width_deg(*axis) for axis in axes]
        return [width for width in widths if width] if all(widths) else None

    @property
    def hpbw_deg(self) -> float | None:
        return max(self.cuts_deg) if self.cuts_deg else None
