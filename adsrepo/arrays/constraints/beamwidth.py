"""Re-exports from `constraint`."""

from adsrepo.arrays.constraints.constraint import Beamwidth

__all__ = ["Beamwidth"]
