"""Pictures of sets: one set's autocorrelation, and the map of where sets exist."""

from typing import TYPE_CHECKING

import numpy as np

from adsrepo.errors import InputError
from adsrepo.report.plots import style
from adsrepo.sets.results.record import SetRecord
from adsrepo.sets.results.verdict import Coverage

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def autocorrelation(record: SetRecord, *, ax: "Axes | None" = None) -> "Axes":
    """The off-peak autocorrelation, beside the two values that an exact set may take."""
    counts, low = record.autocorrelation.ravel()[1:], record.lambda_
    label = "Shift τ" if len(record.shape) == 1 else f"Shift (x, y), as {record.shape[1]}x + y"
    ax = style.axes(ax, f"Autocorrelation of the {record.title}", label, f"a(τ), where a(0) = {record.k}")
    ax.axhspan(low, low + 1, color="#EEEEEE", lw=0, label=f"Λ = {low} and Λ + 1")
    slots, off = np.arange(1, record.n), (counts < low) | (counts > low + 1)
    size, many = 14 if record.n < 300 else 4, record.n > 3000
    ax.scatter(slots[~off], counts[~off], size, style.BLUE, lw=0, label="As in an exact set", rasterized=many)
    if off.any():
        ax.scatter(
            slots[off], counts[off], size, style.VERMILION, marker="x", lw=0.8, label="Off", rasterized=many
        )
    ax.set_ylim(min(low, counts.min()) - 0.8, max(low + 1, counts.max()) + 0.8)
    style.whole_ticks(ax.xaxis, ax.yaxis)
    style.legend(ax)
    return ax


def coverage(answers: Coverage, *, ax: "Axes | None" = None) -> "Axes":
    """A column for each shape and a row for each K. Yes is dark, no is orange, and unknown is pale."""
    from matplotlib.colors import ListedColormap
    from matplotlib.patches import Patch

    if not answers.cells:
        raise InputError("the range has no cell with 2 <= K <= N/2 to draw; take shapes of 4 slots or more")
    shapes = {shape: index for index, shape in enumerate(dict.fromkeys(cell.shape for cell in answers.cells))}
    colours = {"yes": "#004C7A", "no": style.ORANGE, "unknown": "#E4E4E4"}
    levels, most = (
        {status: index for index, status in enumerate(colours)},
        max(cell.k for cell in answers.cells),
    )
    grid = np.full((most - 1, len(shapes)), np.nan, np.float32)
    for cell in answers.cells:
        grid[cell.k - 2, shapes[cell.shape]] = levels[cell.status]
    names = ["x".join(map(str, shape)) for shape in shapes]
    line = len(answers.cells[-1].shape) == 1
    ax = style.axes(ax, "Where an exact set exists", "N" if line else "Shape", "K")
    first = answers.cells[0].shape[0] if line else 0
    extent = first - 0.5, first + len(shapes) - 0.5, 1.5, most + 0.5
    palette = ListedColormap(list(colours.values()))
    ax.imshow(
        grid, palette, origin="lower", aspect="auto", extent=extent, vmin=0, vmax=2, interpolation="nearest"
    )
    style.whole_ticks(ax.xaxis, ax.yaxis)
    if not line:
        stride = -(-len(names) // 50)
        ax.set_xticks(range(0, len(names), stride), names[::stride], rotation=90, fontsize=7)
    counts = answers.counts
    patches = [
        Patch(color=colour, label=f"{status}: {counts[status]:,}") for status, colour in colours.items()
    ]
    if line:
        ax.legend(handles=patches, loc="upper left")
    else:
        ax.legend(handles=patches, loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
    return ax
