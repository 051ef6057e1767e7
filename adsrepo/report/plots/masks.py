"""The curves that show a mask and nulls on a pattern, for the nominal beam and frequency."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from adsrepo.arrays.evaluation.criteria.shaped import axis_of
from adsrepo.arrays.requirements import Requirements
from adsrepo.vectors import Floats

if TYPE_CHECKING:
    from adsrepo.arrays.evaluation.criteria.mask import Mask
    from adsrepo.arrays.evaluation.criteria.null import Null
    from adsrepo.arrays.physics.patterns.pattern import Pattern

_POINTS_ALONG_A_CUT = 2001
_POINTS_ALONG_AN_ARC = 181


class LimitCurve(NamedTuple):
    """The highest level that a mask or a null allows along one cut."""

    is_mask: bool
    """False for a null."""
    cosines: Floats
    """The direction cosines along the cut."""
    levels_db: Floats
    """The limit relative to the beam's peak, or NaN where there is no limit."""


def limit_curves(requirements: Requirements, pattern: "Pattern") -> list[LimitCurve]:
    """Return the limits along a line's pattern, or along the u and v cuts through a plane's beam.

    A null that no cut meets has no curve.
    """
    cosines = np.linspace(-1, 1, _POINTS_ALONG_A_CUT)
    azimuth_deg = pattern.layout.line_azimuth_deg
    if azimuth_deg is not None:
        cuts = [axis_of(azimuth_deg) * cosines]
    else:
        beam_u, beam_v = pattern.direction
        cuts = [
            np.array([cosines, np.full_like(cosines, beam_v)]),
            np.array([np.full_like(cosines, beam_u), cosines]),
        ]

    criteria: list[Mask | Null] = list(requirements.nulls)
    if requirements.mask:
        criteria.insert(0, requirements.mask)
    centre_u, centre_v = pattern.centre
    curves = []
    for criterion in criteria:
        for us, vs in cuts:
            # A criterion weights the power by the reciprocal of its limit, and by 0 where it has none.
            weights = criterion.weight(us - centre_u, vs - centre_v, (centre_u, centre_v))
            is_visible = np.hypot(us, vs) <= 1 + 1e-9
            is_limited = is_visible & (weights > 0)
            if is_limited.any():
                scaled_weights = np.where(is_limited, weights * criterion.scale(pattern), np.nan)
                is_mask = criterion is requirements.mask
                curves.append(LimitCurve(is_mask, cosines, -10 * np.log10(scaled_weights)))
    return curves


def lowest_limit_db(curves: Sequence[LimitCurve]) -> float:
    """Return the lowest level on any of the curves, or 0 if there are no curves."""
    return min((float(np.nanmin(curve.levels_db)) for curve in curves), default=0.0)


def null_outlines(requirements: Requirements) -> list[Floats]:
    """Return the closed curves around a plane's nulls, each as a row of u and a row of v.

    A null over a range of azimuths is a sector of a ring. A null over all azimuths lies between two circles.
    """
    outlines = []
    for null in requirements.nulls:
        first_deg, last_deg = null.azimuths_deg or (0, 360)
        unit_arc = np.exp(1j * np.radians(np.linspace(first_deg, last_deg, _POINTS_ALONG_AN_ARC)))
        inner_radius, outer_radius = np.sin(np.radians(null.thetas_deg))
        inner_arc = inner_radius * unit_arc
        outer_arc = outer_radius * unit_arc
        if null.azimuths_deg:
            outlines.append(np.concatenate([inner_arc, outer_arc[::-1], inner_arc[:1]]))
        else:
            outlines += [inner_arc, outer_arc]
    return [np.array([outline.real, outline.imag]) for outline in outlines]
