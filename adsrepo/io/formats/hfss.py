"""These names live in `adsrepo.io.solvers.hfss`."""

from adsrepo.io.solvers.hfss import read, recognises

__all__ = ["read", "recognises"]
