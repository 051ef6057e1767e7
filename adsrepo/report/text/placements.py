"""This name lives in `adsrepo.report.text.layouts`."""

from adsrepo.report.text.layouts import describe_placement

__all__ = ["describe_placement"]
