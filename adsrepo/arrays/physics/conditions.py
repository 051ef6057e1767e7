"""Operating conditions: the beams and frequencies that a subarray must serve, and the errors of its feeds.

A direction is given either as angles (θ from broadside, azimuth from the x axis) in degrees, or as the
direction cosines (u, v) = sin θ (cos azimuth, sin azimuth).
"""

import math
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

import numpy as np

from adsrepo.arrays.physics.elements.cosine import Cosine
from adsrepo.arrays.physics.elements.element import Element
from adsrepo.arrays.physics.excitation_errors import ExcitationErrors
from adsrepo.errors import InputError
from adsrepo.naming import option

Beam: TypeAlias = tuple[float, float]
"""The direction (u0, v0) to which the array is steered."""

_MIN_COSINE_POWER = 1e-10
_MIN_OTHER_POWER = 1e-8
"""An element's power below which it radiates nothing.

Far below its peak a tabulated pattern is noise, where the formula for cos^m still has digits.
"""


def beam_of(scan_deg: tuple[float, float]) -> Beam:
    """Convert the angles (θ, azimuth) to direction cosines (u, v)."""
    sin_theta = math.sin(math.radians(scan_deg[0]))
    azimuth = math.radians(scan_deg[1])
    return sin_theta * math.cos(azimuth), sin_theta * math.sin(azimuth) + 0.0  # 0.0 in place of -0.0


def angles_deg(u: float, v: float) -> tuple[float, float]:
    """Convert direction cosines to the angles (θ, azimuth).

    In the plane through the x axis, the azimuth is 0 and θ has the sign of u.
    """
    if abs(v) < 1e-9:
        return math.degrees(math.asin(max(-1.0, min(1.0, u)))), 0.0
    return math.degrees(math.asin(min(1.0, math.hypot(u, v)))), math.degrees(math.atan2(v, u))


def angle_between_deg(first: tuple[float, float], second: tuple[float, float]) -> float:
    """Return the angle between two directions (u, v) in front of the array."""
    unit_vectors = [(u, v, math.sqrt(max(0, 1 - u * u - v * v))) for u, v in (first, second)]
    chord = math.dist(*unit_vectors)
    return math.degrees(2 * math.asin(min(1, chord / 2)))


class Case(NamedTuple):
    """One beam at one frequency."""

    scan_deg: tuple[float, float]
    ratio: float = 1.0
    """The frequency, as a multiple of the subarray's own."""

    @property
    def beam(self) -> Beam:
        return beam_of(self.scan_deg)


@dataclass(frozen=True)
class OperatingConditions:
    """The cases that a subarray must serve: every beam at every frequency, steered by true time delays."""

    scan_deg: tuple[float, float] = (0.0, 0.0)
    """The angles (θ, azimuth) of the nominal beam."""
    scan_range_deg: float | None = None
    """The beam may point anywhere within this angle of broadside. With None or 0 it stays where it is."""
    band: tuple[float, float] | None = None
    """The lowest and the highest frequency, as multiples of the subarray's own."""
    errors: ExcitationErrors | None = None

    @property
    def beam(self) -> Beam:
        """The nominal beam."""
        return beam_of(self.scan_deg)

    @property
    def has_several_cases(self) -> bool:
        """Whether there is more than one case, and so a worst case to find."""
        return bool(self.scan_range_deg) or self.band is not None

    @property
    def frequency_ratios(self) -> tuple[float, float]:
        """The ends of the band as multiples of the subarray's frequency. Without a band, both are 1."""
        return self.band or (1.0, 1.0)

    @property
    def scan_sine(self) -> float:
        """The radius of the scan range in the (u, v) plane."""
        return math.sin(math.radians(self.scan_range_deg or 0))

    @property
    def max_offset(self) -> float:
        """The largest offset in (u, v) from the beam that any case shows, at the nominal frequency."""
        furthest_beam = max(self.scan_sine, math.hypot(*self.beam))
        return (1 + furthest_beam) * self.frequency_ratios[1]

    def sample_scans_deg(
        self, fractions: list[float], azimuths_deg: list[float]
    ) -> list[tuple[float, float]]:
        """Return the angles of the nominal beam, and of beams at fractions of the range in each azimuth."""
        scans_deg = [self.scan_deg]
        if self.scan_range_deg:
            for fraction in fractions:
                scans_deg += [(fraction * self.scan_range_deg, azimuth) for azimuth in azimuths_deg]
        return scans_deg

    def check_element(self, element: Element) -> None:
        """Raise InputError if the element has a null at the nominal beam or at an end of the scan range."""
        is_cosine = isinstance(element, Cosine)
        min_power = _MIN_COSINE_POWER if is_cosine else _MIN_OTHER_POWER
        if element.power(*self.beam) < min_power:
            remedy = option("element_cos") if is_cosine else "check that the element looks along +z"
            raise InputError(
                f"a {element.name} element radiates nothing at {self.scan_deg[0]:g}° from broadside, "
                f"which is zero in the beam's direction, a null; lower {option('scan')} or {remedy}"
            )
        if self.scan_range_deg and element.power(np.array([-1, 1]) * self.scan_sine).min() < min_power:
            raise InputError(
                f"a {element.name} element radiates nothing at {self.scan_range_deg:g}° from broadside; "
                f"lower {option('scan_range')}"
            )
