"""These names live in `adsrepo.io.writers.columns`."""

from adsrepo.io.writers.columns import NEEDS

__all__ = ["NEEDS"]
