"""The worst case under a shaped ceiling, where steering only slides the array factor.

Each offset from the beam then has a worst case of its own, whatever the layout. One transform shows which
offsets matter, and so names cases that a grid of beams could miss.
"""

from dataclasses import replace

import numpy as np

from adsrepo.arrays.evaluation import sampling
from adsrepo.arrays.evaluation.criteria import shaped
from adsrepo.arrays.physics.array import Subarray
from adsrepo.arrays.physics.conditions import Case, OperatingConditions, beam_of
from adsrepo.arrays.physics.elements.cosine import ISOTROPIC
from adsrepo.arrays.physics.patterns.free.pattern import FreePattern
from adsrepo.vectors import Floats

_FREQUENCIES = 5
"""An element's pattern is broad, so few samples of a band follow it."""
_AZIMUTHS, _MEASURED, _AT_ONCE = 24, 6, 2**15


def ratios(antenna: Subarray, duty: OperatingConditions) -> Floats:
    tables = np.array(antenna.element.frequencies_hz) / (antenna.wave.frequency_hz or 1)
    return np.unique([*np.linspace(*duty.ratios, _FREQUENCIES), *tables.clip(*duty.ratios)])


def worst(
    antenna: Subarray, duty: OperatingConditions, ceiling: shaped.Shaped, x: Floats, y: Floats
) -> Floats:
    """Rows: the most that the factor's power counts for at each offset; and that case's u0, v0 and ratio."""
    if len(x) > _AT_ONCE:
        parts = (slice(at, at + _AT_ONCE) for at in range(0, len(x), _AT_ONCE))
        return np.hstack([worst(antenna, duty, ceiling, x[part], y[part]) for part in parts])
    found, hertz = np.zeros((4, len(x))), antenna.wave.frequency_hz
    found[1:] = np.array([*duty.beam, 1.0])[:, None]
    for ratio in ratios(antenna, duty).tolist():
        power = antenna.element.at(hertz and hertz * ratio).power
        for u0, v0, own in ceiling.suspects(x, y, duty, ratio):
            # A gain in dBi does not rise as the beam's falls.
            peak = np.maximum(power(*(duty.beam if ceiling.is_in_dbi else (u0, v0))), 1e-8)
            weights = ceiling.weight(x / own, y / own, (u0, v0)) * power(u0 + x / own, v0 + y / own) / peak
            for row, values in enumerate((u0, v0, own), 1):
                np.copyto(found[row], values, where=weights > found[0])
            found[0] = np.maximum(found[0], weights)
    return found


def edges(antenna: Subarray, duty: OperatingConditions, ceiling: shaped.Shaped, step: float) -> Floats:
    """Columns of offsets: the ceiling's edges in the duty's furthest cases."""
    along, beams = antenna.layout.line_azimuth_deg, [beam_of(duty.scan_deg)]
    beams += map(tuple, sampling.ring(antenna, duty.scan_sine, _AZIMUTHS).tolist() * bool(duty.scan_sine))
    each = [
        ceiling.edges(beam, step * (1 + bool(duty.scan_sine)), along) - np.array(beam)[:, None]
        for beam in beams
    ]
    return np.hstack([ratio * own for ratio in dict.fromkeys(duty.ratios) for own in each])


def suspects(antenna: Subarray, duty: OperatingConditions, ceiling: shaped.Shaped) -> list[Case]:
    if antenna.interacts or antenna.layout.has_heights or antenna.layout.is_phased:
        return []
    reach = duty.reach
    factor = FreePattern(replace(antenna, element=ISOTROPIC).at(reach), (0.0, 0.0))

    def cases(us: Floats, vs: Floats) -> Floats:
        return worst(antenna, duty, ceiling, reach * us, reach * vs)

    bounds = edges(antenna, duty, ceiling, shaped.step_for(antenna.layout)) / reach
    found = shaped.summits(factor, lambda us, vs: cases(us, vs)[0], bounds)[:_MEASURED]
    rows = cases(*np.transpose([own.direction for own in found])).T
    return list(dict.fromkeys(sampling.case_of(antenna, duty, row[1:3], float(row[3])) for row in rows))
