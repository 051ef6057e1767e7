"""The choice between the two ways of computing a pattern."""

from adsrepo.arrays.physics.array import Subarray
from adsrepo.arrays.physics.conditions import Beam
from adsrepo.arrays.physics.patterns.free.pattern import FreePattern
from adsrepo.arrays.physics.patterns.lattice.pattern import LatticePattern
from adsrepo.arrays.physics.patterns.pattern import Pattern


def pattern_of(subarray: Subarray, beam: Beam = (0.0, 0.0)) -> Pattern:
    """Return the subarray's pattern for a beam, by the faster method for lattices if that applies."""
    layout = subarray.layout
    is_on_lattice = layout.aperture is not None and not layout.is_off_grid
    if is_on_lattice and not layout.is_phased and subarray.is_uncoupled_cosine:
        return LatticePattern(subarray, beam)
    return FreePattern(subarray, beam)
