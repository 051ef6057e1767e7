"""These names live in `adsrepo.io.solvers.hfss_elements`."""

from adsrepo.io.solvers.hfss_elements import read, recognises, table_of

__all__ = ["read", "recognises", "table_of"]
