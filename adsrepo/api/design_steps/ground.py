"""The region in which elements that leave the lattice may stand."""

import math
from contextlib import suppress
from dataclasses import replace

from adsrepo.api.specification.specification import Specification
from adsrepo.arrays.positions import freeing
from adsrepo.arrays.positions.ground import Ground
from adsrepo.arrays.problem.problem import Problem
from adsrepo.arrays.rules import element_sizes
from adsrepo.arrays.rules.room import Room
from adsrepo.base.errors import InputError


def _ground(spec: Specification, room: Room, k: int) -> Ground:
    ground = Ground(spec.aperture, room, k)
    _ = ground.sites
    return ground


def ground_of(problem: Problem, spec: Specification, k: int) -> Ground:
    """Return where the elements may stand. It is refused if K does not fit, or the pattern is too large.

    Built-in elements keep clear of each other if they can; if not, the design fails that check.
    """
    freeing.chains(problem, 1)
    room = spec.required.room
    (size,) = element_sizes.sizes_of(spec.setup.hardware.antennas)
    if math.hypot(*size) > room.gap:
        width, height = map(max, size, room.footprint)
        with suppress(InputError):
            return _ground(spec, replace(room, footprint=(width, height)), k)
    return _ground(spec, room, k)
