"""These names live in `adsrepo.io.writers.records`."""

from adsrepo.io.writers.records import WRITERS, format_of

__all__ = ["WRITERS", "format_of"]
