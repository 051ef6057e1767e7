"""These names live in `adsrepo.io.solvers.feko`."""

from adsrepo.io.solvers.feko import ADVICE

__all__ = ["ADVICE"]
