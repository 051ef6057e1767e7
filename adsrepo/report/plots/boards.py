"""Pictures of where the elements are: on the board, and in a two-way pair's virtual array."""

import math
from typing import TYPE_CHECKING, Any

import numpy as np

from adsrepo.arrays.results.analysis import (
    Analysis,
    axis_count,
    board_of,
    footprints_of,
    labelled_subarrays,
    model_of,
)
from adsrepo.errors import InputError
from adsrepo.report.plots import style
from adsrepo.report.text import sentences, subarrays

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def layout(array: Analysis, *, ax: "Axes | None" = None) -> "Axes":
    """The elements: on a line their height is the amplitude, on a plane their area."""
    every = np.concatenate([part.positions_wavelengths[:, :2] for part in array.subarrays])
    line, spans = all(axis_count(part) == 1 for part in array.subarrays), np.ptp(every, axis=0)
    if array.shape and array.spacing:
        own = model_of(array.subarrays[0])[0].layout
        assert own.aperture and own.slots is not None
        origin = (own.positions - own.aperture.positions(own.slots))[0] + own.aperture.origin
        across = round(max(own.aperture.lengths) / own.aperture.lattice.first[0])
        sides = zip(origin, array.shape, array.spacing, strict=False)
        ends = [(start - 0.7 * d, start + (side - 0.3) * d) for start, side, d in sides]
    else:
        across, margin = 2 * (len(every) if line else 4 + math.isqrt(len(every))), 0.05 * spans.max() + 0.1
        ends = [(low - margin, high + margin) for low, high in zip(every.min(0), every.max(0), strict=True)]
    if not array.shape and (board := board_of(array)):
        corners = board.positions(np.array([0, board.shape.n - 1])) + np.outer([-1.5, 1.5], board.spacing)
        ends = list(zip(*corners, strict=True))
    title = f"Layout: {sentences.extent(array)}" + ", from above" * (axis_count(array.subarrays[0]) == 3)
    ax = style.axes(ax, title, "x (wavelengths)", "Amplitude" if line else "y (wavelengths)")
    if (slots := array.slots_wavelengths) is not None:
        ax.scatter(
            slots[:, 0],
            slots[:, 1],
            min(9, (60 / across) ** 2),
            "#BBBBBB",
            lw=0,
            label="Slots",
            rasterized=len(slots) > 2000,
        )
    names = [
        style.literal(subarrays.capital(*own)) for own in labelled_subarrays(array)[: len(array.subarrays)]
    ]
    has_lanes = line and len(names) > 2
    for index, part in enumerate(array.subarrays):
        (x, y), (colour, marker) = part.positions_wavelengths.T[:2], style.subarray(index)
        label = names[index] + ", drawn downward" * (line and index % 2)
        many: dict[str, Any] = {"label": label, "rasterized": len(every) > 2000}
        if line:
            width = min(4.0, max(260 / across, min(1.0, 60 / len(every))))
            foot, height = (-index - 0.4, 0.8) if has_lanes else (0, (-1) ** index)
            ax.vlines(x, foot, foot + height * part.weights, colour, lw=width, **many)
        else:
            size = max(170 / across, min(3.0, 40 / math.sqrt(len(every))))
            ax.scatter(x, y, size**2 * np.maximum(part.weights, 0.03), colour, marker=marker, lw=0, **many)
    ax.set_xlim(ends[0])
    if has_lanes:
        ax.set_yticks(-np.arange(len(names)), names)
        ax.set_ylabel("")
    elif line:
        ax.axhline(0, color=style.GREY, lw=0.6)
        ax.yaxis.set_major_formatter(lambda value, _: f"{abs(value):g}")
    else:
        _draw_room(ax, array)
        ax.set(ylim=ends[1], aspect="equal")
    if len(names) > 1 and not has_lanes:
        style.legend(ax)
    return ax


def _draw_room(ax: "Axes", array: Analysis) -> None:
    """Each footprint; and off the lattice, the outline and what is kept out."""
    from matplotlib.collections import PolyCollection

    if len(boxes := footprints_of(array)):
        ax.add_collection(
            PolyCollection(list(boxes), fc="none", ec=style.GREY, lw=0.4, rasterized=len(boxes) > 2000)
        )
    loops = board.placed_loops if not array.shape and (board := board_of(array)) else {}
    for loop in (*loops.get("outline", ()), *loops.get("keep_out", ())):
        points = loop[:, 0] + 1j * loop[:, 1]
        if len(loop) == 2:
            points = points.mean() + (points[0] - points.mean()) * np.exp(2j * np.pi * np.arange(180) / 180)
        ax.fill(points.real, points.imag, fill=False, ec=style.GREY, lw=0.7)


def virtual(array: Analysis, *, ax: "Axes | None" = None) -> "Axes":
    """The sums of a transmitter's and a receiver's positions, with the channels that fall on each."""
    if not (own := array.two_way):
        raise InputError("only a two-way pair has a virtual array; give two_way=True")
    places, counts = np.unique(own.virtual_positions_wavelengths[:, :2].round(6), axis=0, return_counts=True)
    title = (
        f"Virtual array: {own.channels:,} channels, {own.distinct:,} distinct, a run of {own.contiguous:,}"
    )
    is_flat, many = not np.ptp(places[:, 1]), len(places) > 2000
    ax = style.axes(ax, title, "x (wavelengths)", "Channels" if is_flat else "y (wavelengths)")
    if is_flat:
        ax.vlines(places[:, 0], 0, counts, style.BLUE, lw=min(3, 200 / len(places)), rasterized=many)
        ax.set_ylim(bottom=0)
        style.whole_ticks(ax.yaxis)
        return ax
    size = min(30, 1500 / len(places))
    for index, (label, rows) in enumerate({"One channel": counts == 1, "Several": counts > 1}.items()):
        colour, marker = style.subarray(index)
        ax.scatter(
            places[rows, 0], places[rows, 1], size, colour, marker=marker, lw=0, label=label, rasterized=many
        )
    ax.set_aspect("equal" if np.ptp(places[:, 0]) < 4 * np.ptp(places[:, 1]) else "auto")
    style.legend(ax)
    return ax
