"""Masks and nulls as curves over a pattern, for the nominal beam and frequency."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from adsrepo.arrays.evaluation.criteria.shaped import axis_of
from adsrepo.arrays.requirements import Requirements
from adsrepo.vectors import Floats

if TYPE_CHECKING:
    from adsrepo.arrays.physics.patterns.pattern import Pattern


class Curve(NamedTuple):
    name: str
    along: Floats
    levels_db: Floats
    """Against the beam's peak; NaN where it asks nothing."""


def on_cuts(required: Requirements, pattern: "Pattern") -> Iterator[Curve]:
    """Along a line, or along u and v through a plane's beam. A null that no cut meets has no curve."""
    (u0, v0), azimuth, along = pattern.centre, pattern.layout.line_azimuth_deg, np.linspace(-1, 1, 2001)
    if azimuth is not None:
        cuts = [axis_of(azimuth) * along]
    else:
        u, v = pattern.direction
        cuts = [np.array([along, v + 0 * along]), np.array([u + 0 * along, along])]
    named = [("Mask", required.mask), *(("Null", own) for own in required.nulls)]
    for name, ceiling in named:
        for us, vs in cuts if ceiling else ():
            assert ceiling
            weights = ceiling.weight(us - u0, vs - v0, (u0, v0)) * (np.hypot(us, vs) <= 1 + 1e-9)
            if weights.any():
                shown = np.where(weights > 0, weights * ceiling.scale(pattern), np.nan)
                yield Curve(name, along, -10 * np.log10(shown))


def sectors(required: Requirements) -> Iterator[Floats]:
    """The rows u and v of closed curves round a plane's nulls."""
    for null in required.nulls:
        low, high = null.azimuths_deg or (0, 360)
        turns = np.exp(1j * np.radians(np.linspace(low, high, 181)))
        inner, outer = (sine * turns for sine in np.sin(np.radians(null.thetas_deg)))
        for loop in (
            [np.concatenate([inner, outer[::-1], inner[:1]])] if null.azimuths_deg else [inner, outer]
        ):
            yield np.array([loop.real, loop.imag])


def lowest_db(curves: list[Curve]) -> float:
    return min((float(np.nanmin(own.levels_db)) for own in curves), default=0.0)
