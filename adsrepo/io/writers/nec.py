"""These names live in `adsrepo.io.solvers.nec`."""

from adsrepo.io.solvers.nec import angles, render

__all__ = ["angles", "render"]
