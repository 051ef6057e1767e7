"""An objective as lists of directions, for the optimisers that keep the field at each of them."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from adsrepo.arrays.evaluation.criteria.shaped import Shaped
from adsrepo.arrays.physics.conditions import angle_deg, beam_of
from adsrepo.arrays.physics.elements.cosine import ISOTROPIC
from adsrepo.arrays.physics.patterns.broadening import filled
from adsrepo.arrays.physics.patterns.lattice.grid import grid_of
from adsrepo.arrays.synthesis.problem.objective import Objective
from adsrepo.sets.shape import Ints, Shape
from adsrepo.vectors import Floats

_AZIMUTHS = 12
_MARGIN = {True: 0.9995, False: 0.998}
"""On a line, and on a plane, where the beam may bulge a little between two azimuths."""
_BEAM_BINS = 3
_NEGLIGIBLE = 1e-5
"""A direction that is weighted 50 dB down never sets the level."""


def _repeats(i: Ints, j: Ints, weights: Floats, shape: Shape, oversampling: int) -> Ints:
    """The samples whose power another has too, a period away and with no lower weight.

    Near a repeat of the beam all stay, since only the beam itself is free.
    """
    p, q = oversampling * shape.p, oversampling * shape.q
    places = np.minimum(*((sign * i % p) * q + sign * j % q for sign in (1, -1)))
    is_far = np.hypot(np.minimum(i % p, -i % p), np.minimum(j % q, -j % q)) > _BEAM_BINS * oversampling
    order = np.lexsort([-weights, places])
    return np.asarray(order[1:][(np.diff(places[order]) == 0) & is_far[order[1:]]])


def sidelobes(objective: Objective, oversampling: int) -> Floats:
    """The rows x, y and `Objective.both`: on half the plane, since real weights make the pattern even.

    A level is often set where the view or the main lobe ends, so those curves are sampled too.
    """
    aperture, duty, main_lobe = objective.aperture, objective.conditions, objective.main_lobe
    (u0, v0), lengths = duty.beam, [oversampling * length for length in aperture.lengths]
    furthest = [duty.reach] * 2 if duty.is_spread else [1 + abs(u0), 1 + abs(v0)]
    reach = [math.ceil(most * length) for most, length in zip(furthest, lengths, strict=True)]
    i, j = (axis.ravel() for axis in np.mgrid[-reach[0] : reach[0] + 1, : reach[1] + 1])
    half, rim = (j > 0) | (i > 0), np.array(grid_of(aperture, objective.element, duty.beam).rim)
    curves = [rim * duty.reach if duty.scan_range_deg else (rim - [[u0], [v0]]) * duty.ratios[1]]
    curves += [np.array(main_lobe.edge((0.0, 0.0)))] if main_lobe else []
    stride = 1 if aperture.is_line else 3  # a curve comes about three times as finely sampled as the grid
    x, y = np.hstack([[i[half] / lengths[0], j[half] / (lengths[1] or 1)], *(c[:, ::stride] for c in curves)])
    weights = objective.both(x, y)
    weights[0] *= not main_lobe or main_lobe.outside(x, y)
    for grid in weights[: 1 + bool(objective.limits), : np.count_nonzero(half)]:
        grid[_repeats(i[half], j[half], grid, aperture.shape, oversampling)] = 0
    rows = np.hstack([np.vstack([x, y, weights]), objective.edges(1 / max(lengths))])
    return rows[:, rows[2:].max(axis=0) > _NEGLIGIBLE]


class Sky(NamedTuple):
    """For where each beam has a pattern of its own. All is as the top of the band sees it."""

    beams: Floats
    directions: Floats
    """Rows (u, v) over the visible region and its rim."""
    weights: Floats
    limits: Floats
    """Both for each beam and direction."""


def sky(objective: Objective, oversampling: int) -> Sky:
    aperture, top, power = objective.aperture, objective.conditions.ratios[1], objective.element.power
    counts = [math.ceil(oversampling * length * top) for length in aperture.lengths]
    grid = np.dstack(np.meshgrid(*(np.linspace(-1, 1, 2 * n + 1) * bool(n) for n in counts))).reshape(-1, 2)
    turns = np.linspace(0, 2 * np.pi, 6 * max(counts) * (not aperture.is_line), endpoint=False)
    grid = np.vstack([grid[np.hypot(*grid.T) <= 1], np.column_stack([np.cos(turns), np.sin(turns)])])
    beams, weights, limits = [beam_of(scan) for scan in dict.fromkeys(objective.beams)], [], []
    shaped = [one for one in (objective.criterion, *objective.limits) if isinstance(one, Shaped)]
    along, step = 0.0 if aperture.is_line else None, 1 / max(counts)
    edges = [one.edges(beam, step, along).T for one in shaped for beam in beams]
    grid = np.vstack([grid, np.unique(np.vstack([np.zeros((0, 2)), *edges]), axis=0)])
    for beam in beams:
        (x, y), gain = (grid - beam).T, power(*grid.T) / power(*beam)
        outside = not objective.main_lobe or objective.main_lobe.outside(top * x, top * y)
        weights.append(gain * objective.criterion.weight(x, y, beam) * outside)
        limits.append(gain * np.max([0 * x, *(one.weight(x, y, beam) for one in objective.limits)], axis=0))
    return Sky(top * np.array(beams), top * grid, np.array(weights), np.array(limits))


@lru_cache(maxsize=16)
def half_power_offsets(objective: Objective, limit: float | None) -> Floats:
    """The limit on the beamwidth, as offsets at which the array factor must be down to half power.

    A row for each azimuth; zeros where there is no limit, or the beam would reach the rim.
    """
    aperture, beam = objective.aperture, np.array(objective.conditions.beam)
    turns = np.arange(_AZIMUTHS) * np.pi / _AZIMUTHS
    rays = np.array([[1.0, 0.0]]) if aperture.is_line else aperture.azimuths(turns)
    pattern, lengths = filled(aperture, ISOTROPIC, objective.conditions.beam), np.zeros(len(rays))
    for index, ray in enumerate(rays if limit and pattern.cuts_deg else ()):
        along = abs(float(beam @ ray))
        low, high = 0.0, math.sqrt(max(0.0, along**2 + 1 - float(beam @ beam))) - along
        widest = (limit or 0) * (pattern.width_deg(*ray) or math.inf)

        def width(length: float, ray: Floats = ray) -> float:
            return angle_deg(*(tuple((beam + sign * length * ray).tolist()) for sign in (-1, 1)))

        if width(high) > widest:
            for _ in range(40):
                middle = (low + high) / 2
                low, high = (middle, high) if width(middle) < widest else (low, middle)
            lengths[index] = _MARGIN[aperture.is_line] * low
    return np.asarray(rays * lengths[:, None])
