"""The pattern of an antenna, by the fast path where that applies."""

from adsrepo.arrays.physics.array import Subarray
from adsrepo.arrays.physics.conditions import Beam
from adsrepo.arrays.physics.patterns.free.pattern import FreePattern
from adsrepo.arrays.physics.patterns.lattice.pattern import LatticePattern
from adsrepo.arrays.physics.patterns.pattern import Pattern


def pattern_of(antenna: Subarray, beam: Beam = (0.0, 0.0)) -> Pattern:
    layout = antenna.layout
    fast = layout.aperture and not layout.is_off_grid and not layout.is_phased and antenna.is_simple
    return (LatticePattern if fast else FreePattern)(antenna, beam)
