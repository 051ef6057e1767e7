"""The physical sizes of the built-in elements, of which no two may overlap."""

from collections.abc import Sequence

import numpy as np

from adsrepo.arrays.constraints.clearance import Clearance
from adsrepo.arrays.constraints.constraint import Constraint
from adsrepo.arrays.constraints.feasible_set import no_pairs
from adsrepo.arrays.constraints.footprints import Footprints
from adsrepo.arrays.physics.array import Subarray
from adsrepo.sets.shape import Ints


def sizes_of(subarrays: Sequence[Subarray]) -> tuple[tuple[float, float], ...]:
    """Return the sides of each subarray's element, in the first subarray's wavelengths; 0 if unknown."""
    sizes = []
    for subarray in subarrays:
        width, height = subarray.element.footprint or (0.0, 0.0)
        sizes.append((width / subarray.scale, height / subarray.scale))
    return tuple(sizes)


def overlapping_elements(subarrays: Sequence[Subarray], *, is_two_way: bool = False) -> Ints:
    """Return the pairs of elements that overlap seen from above, numbered through all the subarrays in turn.

    In a two-way array, a transmitter and a receiver at the same position are one element.
    """
    sizes = sizes_of(subarrays)
    layouts = [subarray.layout_in_common_units for subarray in subarrays]
    aperture = layouts[0].aperture
    if not np.any(sizes):
        return no_pairs()
    if aperture and np.all(np.max(sizes, axis=0) <= aperture.spacing):
        return no_pairs()
    positions = [layout.positions_xyz for layout in layouts]
    pairs = Footprints(sizes).clashes(positions)
    if is_two_way:
        first, second = np.vstack(positions)[pairs.T]
        pairs = pairs[np.linalg.norm(first - second, axis=1) > 1e-9]
    return pairs


def constraint_for(subarrays: Sequence[Subarray]) -> Constraint | None:
    """Return the constraint that keeps these elements apart, or None if they fit on neighbouring slots."""
    sizes = sizes_of(subarrays)
    aperture = subarrays[0].aperture
    fits_along_axis = np.max(sizes, axis=0) <= aperture.spacing
    if fits_along_axis[: len(aperture.shape.sides)].all():
        return None
    if len(set(sizes)) == 1:
        return Clearance(footprint=sizes[0])
    return Footprints(sizes)
