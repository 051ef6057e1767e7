"""This module has moved to `adsrepo.io.halves`."""

from adsrepo.io.halves import for_the_half, whole

__all__ = ["for_the_half", "whole"]
