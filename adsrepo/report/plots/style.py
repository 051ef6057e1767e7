"""What the pictures share. The colours are Okabe and Ito's, and no meaning rests on colour alone."""

from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    from matplotlib.axes import Axes

BLUE, ORANGE, GREEN, VERMILION, PURPLE = "#0072B2", "#E69F00", "#009E73", "#D55E00", "#CC79A7"
GREY, PALE = "#555555", "#DDDDDD"
_COLOURS, _MARKERS = (BLUE, ORANGE, GREEN, VERMILION, PURPLE, "black", "#56B4E9"), "os^Dv*PX"


def subarray(index: int) -> tuple[str, str]:
    """Its colour and its marker. The two lists differ in length, so the pair repeats only after 56."""
    return _COLOURS[index % len(_COLOURS)], _MARKERS[index % len(_MARKERS)]


def literal(text: str) -> str:
    """A user's text, which Matplotlib must not take for a formula."""
    return text.replace("$", r"\$")


def axes(ax: "Axes | None", title: str, x: str, y: str) -> "Axes":
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.subplots(figsize=(7, 4.4), layout="constrained")[1]
    ax.set_title(title, fontsize=11)
    ax.set(xlabel=x, ylabel=y)
    return ax


def legend(ax: "Axes", columns: int = 3, **options: Any) -> None:
    """Below the axes, where it hides no data."""
    from matplotlib.transforms import offset_copy

    below = offset_copy(ax.transAxes, ax.get_figure(root=True), y=-34, units="points")
    place: dict[str, Any] = {"loc": "upper center", "bbox_to_anchor": (0.5, 0), "bbox_transform": below}
    ax.legend(ncols=columns, fontsize=8.5, frameon=False, columnspacing=1.2, **place, **options)


def whole_ticks(*axis: Any) -> None:
    for one in axis:
        one.get_major_locator().set_params(integer=True)


def thinned(x: NDArray, y: NDArray, bins: int = 3000) -> tuple[NDArray, NDArray]:
    """The highest and the lowest point in each bin, so that a long curve keeps every peak."""
    width = len(x) // bins
    if width < 3:
        return x, y
    rows = np.pad(y, (0, -len(y) % width), "edge").reshape(-1, width)
    kept = (
        np.concatenate([rows.argmax(axis=1), rows.argmin(axis=1)]) + np.tile(np.arange(len(rows)), 2) * width
    )
    kept = np.unique(np.minimum(kept, len(x) - 1))
    return x[kept], y[kept]
