"""This module has moved to `adsrepo.io.outlines.drawings`."""

from adsrepo.io.outlines.drawings import Drawing

__all__ = ["Drawing"]
