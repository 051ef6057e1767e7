"""The interface that every pattern provides. `pattern_of` chooses how a pattern is computed."""

from abc import ABC, abstractmethod
from functools import cached_property

import numpy as np

from adsrepo.arrays.physics.array import Subarray
from adsrepo.arrays.physics.conditions import Beam, angle_between_deg
from adsrepo.arrays.physics.elements.cosine import ISOTROPIC
from adsrepo.arrays.physics.patterns.cross import HyperbolicCross
from adsrepo.vectors import Floats

DIP_PROBES = np.array([0.13, 0.37, 0.5, 0.71])
"""The fractions of the way from the beam to another peak at which a dip between the two is looked for.

They are uneven, so that they cannot all fall on grating lobes.
"""


class Pattern(ABC):
    """The power pattern of a subarray for one beam. Its methods give powers relative to the beam's peak."""

    peak: float
    """The power at the beam's peak, for the layout's weights as they are."""
    direction: tuple[float, float]
    """The direction (u, v) of the beam's peak."""
    sidelobe_direction: tuple[float, float] = (0.0, 0.0)
    """The direction (u, v) of the highest sidelobe, which is set when its level is computed."""

    def __init__(self, subarray: Subarray, beam: Beam) -> None:
        self.subarray = subarray
        self.layout = subarray.layout
        self.element = subarray.element
        self.beam = beam

    @property
    def is_tilted(self) -> bool:
        """Whether the element pulls the beam's peak away from the direction of the scan."""
        return self.element != ISOTROPIC and any(self.beam)

    @property
    def is_even(self) -> bool:
        """Whether the array factor is symmetric about the beam, and the element about broadside."""
        return self.subarray.has_scan_symmetry

    @property
    def centre(self) -> tuple[float, float]:
        """The direction in which the array factor peaks. The element may pull the beam from there."""
        return self.beam

    @abstractmethod
    def at(self, us: Floats, vs: Floats) -> Floats:
        """Return the power in each of these directions."""

    @abstractmethod
    def on_grid(self, *, is_whole: bool = False) -> tuple[Floats, Floats, Floats]:
        """Return (us, vs, powers) over the visible region, with a row of powers for each u.

        For a line, u is measured along its axis. Unless `is_whole` is true, the grid may be cut down to as
        many samples as a picture can show.
        """

    @abstractmethod
    def highest_sidelobe(self) -> float:
        """Return the highest local maximum other than the beam, or 0 if there is none.

        The horizon counts as a maximum where the power rises toward it.
        """

    @abstractmethod
    def highest_outside(self, cross: HyperbolicCross) -> float:
        """Return the highest power outside a cross round the beam, or on its edge."""

    @abstractmethod
    def directivity_dbi(self) -> float:
        """Return the ratio of the beam's peak to the mean power over the whole sphere, in dB."""

    @abstractmethod
    def half_power(self, du: float, dv: float) -> tuple[float, float] | None:
        """Return the first direction from the beam's peak along a unit vector where the power is half.

        The result is None if the horizon comes first.
        """

    def width_deg(self, du: float, dv: float) -> float | None:
        """Return the half-power width in the cut along a unit vector, or None if the horizon comes first."""
        forward = self.half_power(du, dv)
        if forward is None:
            return None
        if self.is_even and self.direction == (0, 0):
            return angle_between_deg(forward, (-forward[0], -forward[1]))
        backward = self.half_power(-du, -dv)
        return None if backward is None else angle_between_deg(forward, backward)

    @cached_property
    def principal_widths_deg(self) -> list[float] | None:
        """The half-power width along a line, or along x and y in a plane. It is None if one is missing."""
        line_azimuth_deg = self.layout.line_azimuth_deg
        azimuths = np.radians([0.0, 90.0] if line_azimuth_deg is None else [line_azimuth_deg])
        widths = []
        for du, dv in np.column_stack([np.cos(azimuths), np.sin(azimuths)]).round(15).tolist():
            width = self.width_deg(du, dv)
            if not width:
                return None
            widths.append(width)
        return widths

    @property
    def hpbw_deg(self) -> float | None:
        """The half-power beamwidth in the wider of the principal cuts."""
        return max(self.principal_widths_deg) if self.principal_widths_deg else None
