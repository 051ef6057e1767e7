"""These names live in `adsrepo.io.writers.left_out`."""

from adsrepo.io.writers.left_out import too_large

__all__ = ["too_large"]
