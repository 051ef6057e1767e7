"""The beams and frequencies that a subarray must serve, and how its phases are set."""

import math
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

import numpy as np

from adsrepo.arrays.physics.elements.cosine import Cosine
from adsrepo.arrays.physics.elements.element import Element
from adsrepo.arrays.physics.excitation_errors import ExcitationErrors
from adsrepo.errors import InputError

Beam: TypeAlias = tuple[float, float]
"""(u0, v0), where the steering points."""


def beam_of(scan_deg: tuple[float, float]) -> Beam:
    sine, azimuth = math.sin(math.radians(scan_deg[0])), math.radians(scan_deg[1])
    return sine * math.cos(azimuth), sine * math.sin(azimuth) + 0.0


def angles_deg(u: float, v: float) -> tuple[float, float]:
    """From broadside, and in azimuth. In the plane through the x axis the first has the sign of u."""
    if abs(v) < 1e-9:
        return math.degrees(math.asin(max(-1.0, min(1.0, u)))), 0.0
    return math.degrees(math.asin(min(1.0, math.hypot(u, v)))), math.degrees(math.atan2(v, u))


def angle_deg(first: tuple[float, float], second: tuple[float, float]) -> float:
    """Between two directions (u, v)."""
    ends = [(u, v, math.sqrt(max(0, 1 - u * u - v * v))) for u, v in (first, second)]
    return math.degrees(2 * math.asin(min(1, math.dist(*ends) / 2)))


class Case(NamedTuple):
    """One beam at one frequency."""

    scan_deg: tuple[float, float]
    ratio: float = 1.0
    """Of its frequency to the subarray's own."""

    @property
    def beam(self) -> Beam:
        return beam_of(self.scan_deg)


@dataclass(frozen=True)
class OperatingConditions:
    """Its cases are each of its beams at each of its frequencies, steered by true delays."""

    scan_deg: tuple[float, float] = (0.0, 0.0)
    """The nominal beam: from broadside, and in azimuth from the x axis."""
    scan_range_deg: float | None = None
    """Every beam within so much of broadside. With None or 0 the nominal beam is the only one."""
    band: tuple[float, float] | None = None
    """As multiples of the subarray's frequency."""
    errors: ExcitationErrors | None = None

    @property
    def beam(self) -> Beam:
        return beam_of(self.scan_deg)

    @property
    def is_spread(self) -> bool:
        """Whether there is more than one case, and so a worst."""
        return bool(self.scan_range_deg) or self.band is not None

    @property
    def ratios(self) -> tuple[float, float]:
        """Of the lowest frequency and of the highest."""
        return self.band or (1.0, 1.0)

    @property
    def scan_sine(self) -> float:
        return math.sin(math.radians(self.scan_range_deg or 0))

    @property
    def reach(self) -> float:
        """The furthest offset from the beam, at the subarray's frequency, that a case brings into view."""
        return (1 + max(self.scan_sine, math.hypot(*self.beam))) * self.ratios[1]

    def beams(self, shares: list[float], azimuths_deg: list[float]) -> list[tuple[float, float]]:
        """The nominal scan, and then those at these shares of the range in each azimuth."""
        most = self.scan_range_deg
        return [self.scan_deg, *((share * most, turn) for share in shares for turn in azimuths_deg if most)]

    def check(self, element: Element) -> None:
        """A table is noise far below its peak, where a formula still has digits."""
        is_exact = isinstance(element, Cosine)
        least, mend = (
            (1e-10, "--element-cos") if is_exact else (1e-8, "check that the element looks along +z")
        )
        if element.power(*self.beam) < least:
            raise InputError(
                f"a {element.name} element radiates nothing at {self.scan_deg[0]:g}° from "
                f"broadside, which is zero in the beam's direction, a null; lower --scan or {mend}"
            )
        if self.scan_range_deg and element.power(np.array([-1, 1]) * self.scan_sine).min() < least:
            raise InputError(
                f"a {element.name} element radiates nothing at {self.scan_range_deg:g}° from broadside; "
                "lower --scan-range"
            )
