"""Merged into `cells`."""

from adsrepo.catalogue.browsing.cells import cells_by_family

__all__ = ["cells_by_family"]
