"""Re-exports from `constraint`."""

from adsrepo.arrays.constraints.constraint import Kept

__all__ = ["Kept"]
