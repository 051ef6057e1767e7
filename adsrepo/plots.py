"""Pictures of sets, arrays and coverage. Each draws on `ax`, or on a new figure, and returns the axes."""

from adsrepo.report.plots.arrays import pattern, spread, uv_map
from adsrepo.report.plots.boards import layout, virtual
from adsrepo.report.plots.layouts import levels, overlay
from adsrepo.report.plots.sets import autocorrelation, coverage
from adsrepo.report.plots.sheets import save
from adsrepo.report.plots.shifting import shifts, tradeoff

__all__ = [
    "autocorrelation",
    "coverage",
    "layout",
    "levels",
    "overlay",
    "pattern",
    "save",
    "shifts",
    "spread",
    "tradeoff",
    "uv_map",
    "virtual",
]
