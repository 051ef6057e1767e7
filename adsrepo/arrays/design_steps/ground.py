"""The region in which elements that leave the lattice may stand."""

import math
from contextlib import suppress
from dataclasses import replace

from adsrepo.arrays.constraints import element_sizes
from adsrepo.arrays.constraints.clearance import Clearance
from adsrepo.arrays.preparation.specification import Specification
from adsrepo.arrays.synthesis.positions import freeing
from adsrepo.arrays.synthesis.positions.region import PlacementRegion
from adsrepo.arrays.synthesis.problem.problem import Problem
from adsrepo.errors import InputError


def _ground(spec: Specification, room: Clearance, k: int) -> PlacementRegion:
    ground = PlacementRegion(spec.aperture, room, k)
    _ = ground.sites
    return ground


def ground_of(problem: Problem, spec: Specification, k: int) -> PlacementRegion:
    """Return where the elements may stand. It is refused if K does not fit, or the pattern is too large.

    Built-in elements keep clear of each other if they can; if not, the design fails that check.
    """
    freeing.chains(problem, 1)
    room = spec.required.clearance
    (size,) = element_sizes.sizes_of(spec.setup.array.subarrays)
    if math.hypot(*size) > room.gap:
        width, height = map(max, size, room.footprint)
        with suppress(InputError):
            return _ground(spec, replace(room, footprint=(width, height)), k)
    return _ground(spec, room, k)
