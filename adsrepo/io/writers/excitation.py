"""These names live in `adsrepo.io.solvers.excitation`."""

from adsrepo.io.solvers.excitation import Excitation

__all__ = ["Excitation"]
