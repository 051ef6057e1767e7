"""This module has moved to `adsrepo.io.text.meanings`."""

from adsrepo.io.text.meanings import subsets

__all__ = ["subsets"]
