"""Pictures of several layouts at once: the best known levels, and patterns overlaid."""

from typing import TYPE_CHECKING

import numpy as np

from adsrepo.arrays.results.analysis import Comparison, SubarrayResult
from adsrepo.arrays.results.layout import Layouts, by_aperture, curves
from adsrepo.errors import InputError
from adsrepo.report.plots import style
from adsrepo.report.plots.samples import samples
from adsrepo.report.text.comparisons import compared
from adsrepo.vectors import Floats

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_LINES = ("-", "--", ":", "-.")
_MOST_LABELLED = 16


def levels(found: Layouts, *, ax: "Axes | None" = None) -> "Axes":
    """The best known PSL against K, on one aperture."""
    if len(by_aperture(found.layouts)) != 1:
        raise InputError("the levels are drawn for one aperture; give a SHAPE or --aperture")
    first, each = found.layouts[0], curves(found.layouts)
    ax = style.axes(
        ax,
        f"Best known layouts of {first.aperture}, {first.slots:,} slots",
        "Elements",
        "PSL, first null, dB",
    )
    for index, (name, points) in enumerate(each.items()):
        colour, marker = style.subarray(index)
        line = "" if name == "Yours" else _LINES[index % len(_LINES)]
        ax.plot(
            *np.transpose([own[:2] for own in points]), color=colour, marker=marker, ls=line, ms=4, label=name
        )
        for k, level, _ in points if len(points) <= _MOST_LABELLED and index < 2 else ():
            ax.annotate(
                f"{level:.1f}",
                (k, level),
                (0, -12 if index else 6),
                textcoords="offset points",
                ha="center",
                size=8,
            )
    ax.grid(color=style.PALE)
    ax.margins(y=0.1)
    style.whole_ticks(ax.xaxis)
    style.legend(ax, 2)
    return ax


def outline_of(part: SubarrayResult) -> tuple[Floats, Floats]:
    """A line's pattern; or for each u, a plane's highest level at any v, since a cut would miss its PSL."""
    sampled = samples(part)
    if sampled.map_db is None:
        return sampled.cuts["Pattern"]
    count, (first, _, width, _) = len(sampled.map_db), sampled.extent
    us, highest = first + (np.arange(count) + 0.5) * width / count, np.fmax.reduce(sampled.map_db, axis=1)
    return us[np.isfinite(highest)], highest[np.isfinite(highest)]


def overlaid(found: Comparison) -> dict[str, tuple[Floats, Floats]]:
    return {f"{letter}: {name[:30]}": outline_of(part) for letter, name, part in compared(found)}


def floor_of(found: Comparison) -> float:
    lowest = min(part.psl_db.first_null or 0 for *_, part in compared(found))
    return 10.0 * np.floor(lowest / 10 - 1.5)


def overlay(found: Comparison, *, ax: "Axes | None" = None) -> "Axes":
    """The patterns of a comparison on one pair of axes, for the nominal beam."""
    is_line = all(len(part.length_wavelengths) == 1 for array in found.arrays for part in array.subarrays)
    ax = style.axes(
        ax, "Patterns" if is_line else "The highest level at each u, over all v", "u", "Power, dB"
    )
    for index, (name, curve) in enumerate(overlaid(found).items()):
        ax.plot(
            *curve,
            color=style.subarray(index)[0],
            ls=_LINES[index % len(_LINES)],
            lw=1.1,
            label=style.literal(name),
        )
    ax.set(xlim=(-1, 1), ylim=(floor_of(found), 2))
    ax.grid(color=style.PALE)
    style.legend(ax, 2)
    return ax
