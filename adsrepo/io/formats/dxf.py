"""These names live in `adsrepo.io.solvers.dxf`."""

from adsrepo.io.solvers.dxf import SUBARRAY, elements, entities, opened, read, reading, recognises

__all__ = ["SUBARRAY", "elements", "entities", "opened", "read", "reading", "recognises"]
