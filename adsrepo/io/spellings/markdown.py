"""This module has moved to `adsrepo.io.text.printouts`."""

from adsrepo.io.text.printouts import without_fences

__all__ = ["without_fences"]
