"""These names live in `adsrepo.io.solvers.nec`."""

from adsrepo.io.solvers.nec import read, recognises

__all__ = ["read", "recognises"]
