"""All the pictures of a result, on one sheet or one by one. No window is opened."""

import io
import os
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

from adsrepo import files
from adsrepo.arrays.results.analysis import Analysis, Comparison, is_line, judged_patterns
from adsrepo.arrays.results.design import Design
from adsrepo.arrays.results.layout import Layouts
from adsrepo.errors import InputError, excerpt
from adsrepo.report.plots import arrays, boards, layouts, sets, shifting
from adsrepo.report.text.comparisons import LETTERS
from adsrepo.sets.results.record import SetRecord
from adsrepo.sets.results.verdict import Coverage

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Drawable = Analysis | SetRecord | Coverage | Layouts | Comparison
_PANEL = 6.6, 4.5


def _stage(draw: Callable[..., Any], array: Analysis, name: str, floor: float, *, ax: Any) -> None:
    """A picture from before or after refinement, on the same scale of decibels as its partner."""
    draw(array, ax=ax).set_title(f"{ax.get_title()}, {name} refining", fontsize=11)
    for image in ax.images:
        image.set_clim(floor, 0)
    if "dB" in ax.get_ylabel():
        ax.set_ylim(bottom=floor)


def _lettered(letter: str, array: Analysis, *, ax: Any) -> None:
    boards.layout(array, ax=ax).set_title(f"{letter}: {ax.get_title()}", fontsize=11)


def _panels(result: Drawable) -> list[Callable[..., Any]]:
    if isinstance(result, Coverage):
        return [partial(sets.coverage, result)]
    if isinstance(result, SetRecord):
        return [partial(sets.autocorrelation, result)]
    if isinstance(result, Layouts):
        return [partial(layouts.levels, result)]
    if isinstance(result, Comparison):
        each = zip(LETTERS, result.arrays, strict=False)
        return [partial(layouts.overlay, result), *(partial(_lettered, *pair) for pair in each)]
    if not isinstance(result, Analysis):
        raise InputError(
            f"{excerpt(result)} is not a design, an analysis, a set or another result with a picture"
        )
    return _of_array(result)


def _of_array(result: Analysis) -> list[Callable[..., Any]]:
    views = [arrays.pattern] if is_line(result) else [arrays.uv_map, arrays.pattern]
    numbers = [3] if result.two_way else range(1, len(result.subarrays) + 1)
    drawn: list[Callable[..., Any]] = [partial(view, subarray=i) for view in views for i in numbers]
    drawn += [boards.layout, *[boards.virtual] * bool(result.two_way)]
    more: list[Callable[..., Any]] = [
        partial(arrays.spread, result, subarray=i) for i in numbers if result.subarrays[0].tolerance
    ]
    more += [partial(views[0], result, subarray=i) for i in (1, 2) if result.two_way]
    refinement = result.refinement if isinstance(result, Design) else None
    if refinement and refinement.improved and len(result.subarrays) <= 2:
        before = replace(result, subarrays=refinement.before, two_way=refinement.two_way_before)
        floor, stages = (
            min(map(arrays.floor_of, judged_patterns(result))),
            {"before": before, "after": result},
        )
        return [
            partial(_stage, draw, own, name, floor) for draw in drawn for name, own in stages.items()
        ] + more
    if isinstance(result, Design) and result.shape and not result.best and not result.partition:
        more += [partial(sets.autocorrelation, result.set)]
        more += [partial(shifting.shifts, result)] if result.wrap or result.slots_wavelengths is None else []
        more += [partial(shifting.tradeoff, result)] if result.tradeoff else []
    return [partial(draw, result) for draw in drawn] + more


def _sheet(panels: list[Callable[..., Any]], size: tuple[float, float] = _PANEL) -> "Figure":
    from matplotlib.figure import Figure

    columns = min(2, len(panels))
    rows = -(-len(panels) // columns)
    figure = Figure((size[0] * columns, size[1] * rows), layout="constrained")
    for index, draw in enumerate(panels, 1):
        draw(ax=figure.add_subplot(rows, columns, index))
    return figure


def _encoded(figure: "Figure", kind: str, dpi: int = 150) -> bytes:
    """With no date or random id in it, so that the same picture is the same file."""
    from matplotlib import rc_context

    content = io.BytesIO()
    metadata = {"png": {"Software": None}, "svg": {"Date": None}, "pdf": {"CreationDate": None}}[kind]
    with rc_context({"svg.hashsalt": "adsrepo", "pdf.fonttype": 42}):
        figure.savefig(content, format=kind, dpi=dpi if kind == "png" else 250, metadata=metadata)
    return content.getvalue()


def kind_of(path: files.PathLike) -> str:
    kind = files.check_target(path).suffix.lower()[1:]
    if kind not in ("png", "svg", "pdf"):
        raise InputError(
            f"a picture's name must end in .png, .svg or .pdf, not {excerpt(os.fspath(path), 80)}"
        )
    return kind


def save(result: Drawable, path: files.PathLike) -> None:
    """Write every picture of a result on one sheet: PNG, SVG or PDF."""
    kind, size = kind_of(path), (9.0, 5.0) if isinstance(result, Coverage) else _PANEL
    files.write(path, _encoded(_sheet(_panels(result), size), kind))


def separately(result: Drawable) -> Iterator[tuple[str, bytes]]:
    """Each picture as its title and SVG."""
    for panel in _panels(result):
        figure = _sheet([panel], (6.0, 4.5))
        yield figure.axes[0].get_title(), _encoded(figure, "svg")


def in_brief(result: Drawable) -> bytes:
    """Its main pictures, as a small PNG."""
    panels = _panels(result)[:1]
    if isinstance(result, Analysis):
        view = arrays.pattern if is_line(result) else arrays.uv_map
        panels = [partial(view, result, subarray=3 if result.two_way else 1), partial(boards.layout, result)]
    return _encoded(_sheet(panels), "png", 75)
