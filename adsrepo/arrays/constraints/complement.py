"""Re-exports from `constraint`."""

from adsrepo.arrays.constraints.constraint import Complement

__all__ = ["Complement"]
