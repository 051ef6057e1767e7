"""These names live in `adsrepo.io.writers.records`."""

from adsrepo.io.writers.records import spell

__all__ = ["spell"]
