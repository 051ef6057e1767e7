"""This module has moved to `adsrepo.io.text.json_values`."""

from adsrepo.io.text.json_values import shape_of, source_of, subset_of

__all__ = ["shape_of", "source_of", "subset_of"]
