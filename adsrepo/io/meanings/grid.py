"""This module has moved to `adsrepo.io.text.brackets`."""

from adsrepo.io.text.brackets import Grid

__all__ = ["Grid"]
