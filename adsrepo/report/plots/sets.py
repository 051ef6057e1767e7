"""Pictures of sets: one set's autocorrelation, and the map of where exact sets exist."""

import math
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from adsrepo.errors import InputError
from adsrepo.report.plots import inputs, style
from adsrepo.sets.results.record import SetRecord, exact_counts
from adsrepo.sets.results.verdict import Coverage

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MAX_VECTOR_SHIFTS = 3000
"""More shifts than this are drawn as an image, so that an SVG or a PDF stays small."""
_STATUS_COLOURS = {"yes": "#004C7A", "no": style.ORANGE, "unknown": "#E4E4E4"}
_LEAST_K = 2
_MAX_SHAPE_LABELS = 50


def autocorrelation(record: SetRecord, *, ax: "Axes | None" = None) -> "Axes":
    """Draw a set's off-peak autocorrelation, over a band that holds the values that an exact set may take.

    Args:
        record: A set, such as the `set` of a design or of a result of `show`.
        ax: The Matplotlib axes to draw on. By default a new figure is made.

    Returns:
        The axes.
    """
    inputs.require(record, SetRecord, "a set, such as the `set` of a design")
    shifts = np.arange(1, record.n)
    values = record.autocorrelation.ravel()[1:]
    allowed = exact_counts(record)
    ax = style.prepare_axes(
        ax,
        title=f"Autocorrelation of the {record.title}",
        x_label=_shift_label(record.shape),
        y_label=f"a(τ), where a(0) = {record.k}",
    )
    label = f"Λ = {record.lambda_}" + (" and Λ + 1" if len(allowed) > 1 else "")
    ax.axhspan(allowed[0] - 0.25, allowed[-1] + 0.25, color="#EEEEEE", lw=0, label=label)

    fits = np.isin(values, allowed)
    area = (14 if record.n < 300 else 4) * style.mark_scale(ax)
    scatter = partial(ax.scatter, s=area, rasterized=record.n > _MAX_VECTOR_SHIFTS)
    scatter(shifts[fits], values[fits], c=style.BLUE, lw=0, label="As in an exact set")
    if not fits.all():
        scatter(
            shifts[~fits],
            values[~fits],
            c=style.VERMILION,
            marker="x",
            lw=0.8,
            label="Not as in an exact set",
        )

    ax.set_ylim(min(allowed[0], values.min()) - 0.8, max(allowed[-1], values.max()) + 0.8)
    style.use_integer_ticks(ax.xaxis, ax.yaxis)
    style.add_legend(ax)
    return ax


def _shift_label(sides: tuple[int, ...]) -> str:
    """Say how the shifts of a group are numbered."""
    if len(sides) == 1:
        return "Shift τ"
    if len(sides) == 2:
        return f"Shift (x, y), as {sides[1]}x + y"
    return "Shift, numbered with its last coordinate running fastest"


def coverage(answers: Coverage, *, ax: "Axes | None" = None) -> "Axes":
    """Draw the existence map, with a column for each shape and a row for each K.

    A cell is dark where an exact set exists, orange where none does, and pale where that is unknown.

    Args:
        answers: A result of `coverage`.
        ax: The Matplotlib axes to draw on. By default a new figure is made.

    Returns:
        The axes.

    Raises:
        InputError: If every shape of the range has fewer than 4 slots.
    """
    from matplotlib.colors import ListedColormap
    from matplotlib.patches import Patch

    inputs.require(answers, Coverage, "a result of `coverage`")
    cells = answers.cells
    if not cells:
        raise InputError("the range has no cell with 2 <= K <= N/2 to draw; take shapes of 4 slots or more")
    shapes = list(dict.fromkeys(cell.shape for cell in cells))
    column_of = {shape: column for column, shape in enumerate(shapes)}
    statuses = list(_STATUS_COLOURS)
    max_k = max(cell.k for cell in cells)
    grid = np.full((max_k - _LEAST_K + 1, len(shapes)), np.nan, np.float32)
    for cell in cells:
        grid[cell.k - _LEAST_K, column_of[cell.shape]] = statuses.index(cell.status)

    # The column of a line is at its length N, and the columns of planes are numbered from 0.
    are_lines = len(cells[-1].shape) == 1
    first_x = shapes[0][0] if are_lines else 0
    ax = style.prepare_axes(ax, "Where an exact set exists", "N" if are_lines else "Shape", "K")
    ax.imshow(
        grid,
        ListedColormap(list(_STATUS_COLOURS.values())),
        origin="lower",
        aspect="auto",
        extent=(first_x - 0.5, first_x + len(shapes) - 0.5, _LEAST_K - 0.5, max_k + 0.5),
        vmin=0,
        vmax=len(statuses) - 1,
        interpolation="nearest",
    )
    style.use_integer_ticks(ax.xaxis, ax.yaxis)

    counts = answers.counts
    legend_entries = [
        Patch(color=colour, label=f"{status}: {counts[status]:,}")
        for status, colour in _STATUS_COLOURS.items()
    ]
    if are_lines:
        ax.legend(handles=legend_entries, loc="upper left", fontsize=style.text_size(ax))
    else:
        stride = math.ceil(len(shapes) / (_MAX_SHAPE_LABELS * style.mark_scale(ax) ** 2))
        labels = ["x".join(map(str, shape)) for shape in shapes[::stride]]
        ax.set_xticks(range(0, len(shapes), stride), labels, rotation=90, fontsize=7)
        ax.legend(
            handles=legend_entries,
            loc="upper left",
            bbox_to_anchor=(1, 1),
            frameon=False,
            fontsize=style.text_size(ax),
        )
    return ax
