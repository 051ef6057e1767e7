"""A subarray's pattern as samples, few enough to send to a browser. Thinning them keeps every peak."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from adsrepo.arrays.results.analysis import SubarrayResult, model_of, requirements_of
from adsrepo.report.plots import arrays, limits, style
from adsrepo.vectors import Floats

_MOST_ALONG_A_CUT = 4000
_MOST_ACROSS_A_MAP = 700


@dataclass(frozen=True, eq=False)
class Samples:
    cuts: dict[str, tuple[Floats, Floats]]
    """By name, the direction cosines and the levels in dB."""
    floor_db: float
    top_db: int
    """0, unless a lobe is higher than the beam."""
    map_db: Floats | None = None
    """Of a plane: a row for each u, and NaN outside the visible disc."""
    extent: tuple[float, ...] = ()
    """The map's least u, least v, width and height."""
    criteria: Sequence[limits.Curve] = ()
    sectors: Sequence[Floats] = ()


def samples(part: SubarrayResult) -> Samples:
    from adsrepo.arrays.evaluation.evaluator import Evaluation

    pattern, floor = Evaluation(*model_of(part)).pattern, arrays.floor_of(part)
    (us, vs, power), required = pattern.on_grid(), requirements_of(part)
    levels = 10 * np.log10(np.maximum(power, 1e-12))
    top = 5 * max(0, math.ceil((float(levels.max()) - 0.1) / 5))
    curves = list(limits.on_cuts(required, pattern))
    floor = min(floor, 5 * math.floor(limits.lowest_db(curves) / 5 - 1))
    if pattern.layout.is_line:
        return Samples(
            {"Pattern": style.thinned(us, levels[:, 0], _MOST_ALONG_A_CUT)}, floor, top, criteria=curves
        )
    levels = np.where(us[:, None] ** 2 + vs**2 > 1, np.nan, levels)
    row, column = abs(us - pattern.direction[0]).argmin(), abs(vs - pattern.direction[1]).argmin()
    cuts = {
        name: style.thinned(along[np.isfinite(cut)], cut[np.isfinite(cut)], _MOST_ALONG_A_CUT)
        for name, along, cut in (("Along u", us, levels[:, column]), ("Along v", vs, levels[row]))
    }
    corner, size = [], []
    for axis, along in enumerate((us, vs)):
        stride, step = -(-len(along) // _MOST_ACROSS_A_MAP), float(along[1] - along[0])
        levels = np.fmax.reduceat(levels, np.arange(0, len(along), stride), axis)
        corner.append(float(along[0]) - step / 2)
        size.append(step * stride * levels.shape[axis])
    return Samples(cuts, floor, top, levels, (*corner, *size), curves, list(limits.sectors(required)))
