"""A subarray's pattern as samples that are few enough to send to a browser, and yet keep every peak."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from adsrepo.arrays.results.analysis import requirements_of
from adsrepo.arrays.results.subarray import SubarrayResult
from adsrepo.report.plots import masks, patterns, style
from adsrepo.vectors import Floats

_BINS_ALONG_A_CUT = 4000
_MAX_PIXELS_ACROSS_A_MAP = 700
_LOWEST_POWER = 1e-12


@dataclass(frozen=True, eq=False)
class PatternSamples:
    """All that the atlas needs to draw a pattern."""

    cuts: dict[str, tuple[Floats, Floats]]
    """The direction cosines and the levels in dB of each cut, by its name."""
    floor_db: float
    """The lowest level to show."""
    top_db: int
    """The highest level to show. It is 0, unless a lobe is higher than the beam."""
    map_db: Floats | None = None
    """A plane's levels, with a row for each u and NaN outside the visible disc. None for a line."""
    extent: tuple[float, ...] = ()
    """The map's least u, least v, width and height."""
    limit_curves: Sequence[masks.LimitCurve] = ()
    """The limits that the mask and the nulls set along the cuts."""
    null_outlines: Sequence[Floats] = ()
    """The outlines of a plane's nulls."""


def sample_pattern(result: SubarrayResult) -> PatternSamples:
    """Return samples of the subarray's pattern for its nominal beam."""
    far_field = patterns.evaluate(result).pattern
    us, vs, power = far_field.on_grid()
    levels_db = 10 * np.log10(np.maximum(power, _LOWEST_POWER))
    requirements = requirements_of(result)
    limit_curves = masks.limit_curves(requirements, far_field)

    # Both ends of the scale are multiples of 5 dB. A lobe within 0.1 dB of the beam does not raise the top.
    top_db = 5 * max(0, math.ceil((float(levels_db.max()) - 0.1) / 5))
    below_limits_db = 5 * math.floor(masks.lowest_limit_db(limit_curves) / 5 - 1)
    floor_db = min(patterns.plot_floor_db(result), below_limits_db)

    if far_field.layout.is_line:
        cuts = {"Pattern": style.downsample(us, levels_db[:, 0], _BINS_ALONG_A_CUT)}
        return PatternSamples(cuts, floor_db, top_db, limit_curves=limit_curves)

    levels_db = np.where(patterns.is_invisible(us, vs), np.nan, levels_db)
    along_u, along_v = patterns.principal_cuts(us, vs, levels_db, far_field)
    cuts = {"Along u": _sample_cut(us, along_u), "Along v": _sample_cut(vs, along_v)}
    map_db, least_u, width = _shrink_map(levels_db, us, axis=0)
    map_db, least_v, height = _shrink_map(map_db, vs, axis=1)
    return PatternSamples(
        cuts,
        floor_db,
        top_db,
        map_db=map_db,
        extent=(least_u, least_v, width, height),
        limit_curves=limit_curves,
        null_outlines=masks.null_outlines(requirements),
    )


def _sample_cut(cosines: Floats, levels_db: Floats) -> tuple[Floats, Floats]:
    """Return samples of the visible part of a cut."""
    is_visible = np.isfinite(levels_db)
    return style.downsample(cosines[is_visible], levels_db[is_visible], _BINS_ALONG_A_CUT)


def _shrink_map(levels_db: Floats, cosines: Floats, axis: int) -> tuple[Floats, float, float]:
    """Merge neighbouring samples along one axis into pixels, each of which keeps the highest level.

    Returns:
        The smaller map, the direction cosine at which it starts along this axis, and its length.
    """
    samples_per_pixel = math.ceil(len(cosines) / _MAX_PIXELS_ACROSS_A_MAP)
    pixel_starts = np.arange(0, len(cosines), samples_per_pixel)
    step = float(cosines[1] - cosines[0])
    start = float(cosines[0]) - step / 2
    length = step * samples_per_pixel * len(pixel_starts)
    return np.fmax.reduceat(levels_db, pixel_starts, axis), start, length
