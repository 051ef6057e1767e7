"""This module has moved to `adsrepo.io.text.statements`."""

from adsrepo.io.text.statements import HASH_COMMENT

__all__ = ["HASH_COMMENT"]
