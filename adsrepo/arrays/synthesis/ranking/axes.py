"""A lower bound on the first-null PSL of all the shifts of a plane's multiple at once, from its two axes.

Along the u axis the pattern depends only on the sums of the rows, and those only on the top row of the
automorphism; likewise for v. The first sidelobes lie there, and on a large plane they mostly decide.
"""

import math

import numpy as np

from adsrepo.arrays.synthesis.problem.problem import Problem
from adsrepo.sets.equivalence import image_keys
from adsrepo.sets.shape import Ints
from adsrepo.sets.subset import Subset
from adsrepo.vectors import Flags, Floats

_LOBE = np.linspace(1.2, 1.7, 11)
"""Where the first sidelobe peaks, in samples of the DFT."""


def _fence(subset: Subset) -> float:
    """A field that no layout exceeds one DFT sample from the beam.

    There the field interpolates one line of the DFT, whose values have the same largest size for all
    layouts. A direction beyond this fence with a higher field is therefore on a sidelobe.
    """
    lebesgue = 1 + 2 / math.pi * math.log(max(subset.shape.sides))
    return 1.02 * lebesgue * math.sqrt(subset.spectrum_range[1])


def applies(problem: Problem) -> bool:
    objective = problem.objectives[0]
    is_simple = problem.slides and not (problem.is_shared or objective.main_lobe or objective.is_tilted)
    return is_simple and not objective.aperture.is_line


def lower_bounds(subset: Subset, maps: Ints, problem: Problem) -> Floats:
    """For each map; 0 where nothing can be said."""
    shape, objective, bounds = subset.shape, problem.objectives[0], np.zeros(len(maps))
    if not applies(problem) or max(shape.sides) >= 2**15 or _fence(subset) > 0.2 * subset.k:
        return bounds
    (u0, v0), fence, aperture = objective.conditions.beam, _fence(subset), objective.aperture
    x, y = np.divmod(subset.indices.astype(np.int32), shape.q)
    for axis, side in enumerate(shape.sides):
        _, first, which = np.unique(maps[:, 2 * axis] * shape.n + maps[:, 2 * axis + 1], True, True)
        row = maps[first, 2 * axis : 2 * axis + 2].astype(np.int32)
        places = (row[:, :1] * x + row[:, 1:] * y) % np.int32(side)
        sums = np.bincount((places + side * np.arange(len(first))[:, None]).ravel(), None, side * len(first))
        offsets = np.outer(np.eye(2)[axis], _LOBE / aperture.lengths[axis])
        gain = np.maximum(
            *(objective.element.power(u0 + sign * offsets[0], v0 + sign * offsets[1]) for sign in (1, -1))
        )
        slots = (np.arange(side)[:, None] + np.arange(side)) % side  # of each row under each shift
        phasors = np.exp(2j * np.pi * slots[:, :, None] * _LOBE / side).reshape(side, -1)
        fields = abs(sums.reshape(-1, side) @ phasors).reshape(len(first), side, -1) * np.sqrt(gain)
        least = fields.max(axis=2).min(axis=1)[which]
        bounds = np.maximum(bounds, np.where(least > fence, (least / subset.k) ** 2 * 0.9999, 0))
    return bounds


def without_twins(subset: Subset, maps: Ints, problem: Problem) -> Flags:
    """The first of each class of maps whose layouts are mirror images, and so have the same PSL."""
    shape, (dx, dy) = subset.shape, problem.objectives[0].aperture.spacing
    if any(problem.conditions[0].beam):
        return np.ones(len(maps), bool)
    forms: list[np.ndarray] = [maps, maps * [-1, -1, 1, 1] % [shape.p, shape.p, shape.q, shape.q]]
    forms += [form[:, [2, 3, 0, 1]] for form in forms] if (shape.p, dx) == (shape.q, dy) else []
    keys = np.sort(list(map(image_keys(subset, reflections=False), forms)), axis=0)[0]
    return np.isin(np.arange(len(maps)), np.unique(keys, return_index=True)[1])
