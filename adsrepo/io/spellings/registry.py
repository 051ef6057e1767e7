"""This module has moved to `adsrepo.io.text.notations`."""

from adsrepo.io.text.notations import rewritten

__all__ = ["rewritten"]
