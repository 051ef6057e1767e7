"""A built-in element has a size, and no two of them may overlap."""

from collections.abc import Sequence

import numpy as np

from adsrepo.arrays.constraints.clearance import Clearance
from adsrepo.arrays.constraints.constraint import Constraint
from adsrepo.arrays.constraints.footprints import Footprints
from adsrepo.arrays.physics.array import Subarray
from adsrepo.sets.shape import Ints


def sizes_of(antennas: Sequence[Subarray]) -> tuple[tuple[float, float], ...]:
    """Return each subarray's element's sides in the board's wavelengths, or zeros if they are not known."""
    sizes = []
    for antenna in antennas:
        width, height = antenna.element.footprint or (0.0, 0.0)
        sizes.append((width / antenna.scale, height / antenna.scale))
    return tuple(sizes)


def overlapping_elements(antennas: Sequence[Subarray], *, is_two_way: bool = False) -> Ints:
    """Return the pairs of elements that overlap seen from above, counted through all the subarrays.

    A transmitter and a receiver at one place are one element.
    """
    sizes = sizes_of(antennas)
    layouts = [antenna.on_board for antenna in antennas]
    aperture = layouts[0].aperture
    if not np.any(sizes) or (aperture and np.all(np.max(sizes, axis=0) <= aperture.spacing)):
        return np.zeros((0, 2), np.int64)
    positions = [layout.in_space for layout in layouts]
    pairs = Footprints(sizes).clashes(positions)
    if is_two_way:
        first, second = np.vstack(positions)[pairs.T]
        pairs = pairs[np.linalg.norm(first - second, axis=1) > 1e-9]
    return pairs


def rule_for(antennas: Sequence[Subarray]) -> Constraint | None:
    """Return the rule that keeps these elements apart, or None if they fit on neighbouring slots."""
    sizes = sizes_of(antennas)
    aperture = antennas[0].aperture
    is_clear = np.max(sizes, axis=0) <= aperture.spacing
    if is_clear[: len(aperture.shape.sides)].all():
        return None
    return Clearance(footprint=sizes[0]) if len(set(sizes)) == 1 else Footprints(sizes)
