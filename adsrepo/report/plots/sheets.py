"""Chooses the pictures of a result, and renders them on one sheet or one by one. No window is opened."""

import io
import math
import os
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from adsrepo import files
from adsrepo.arrays.results.analysis import Analysis, Comparison, is_line, judged_patterns
from adsrepo.arrays.results.design import Design, Refinement, has_complement
from adsrepo.arrays.results.layout import Layouts
from adsrepo.arrays.results.ranges import FIGURES
from adsrepo.arrays.results.trend import HasTrend
from adsrepo.errors import InputError, excerpt
from adsrepo.report.plots import (
    layouts,
    patterns,
    positions,
    sets,
    shifting,
    style,
    trend,
    worst_cases,
    worst_cuts,
)
from adsrepo.report.text.comparisons import LETTERS
from adsrepo.sets.results.record import SetRecord
from adsrepo.sets.results.verdict import Coverage

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

Drawable = Analysis | SetRecord | Coverage | Layouts | Comparison | HasTrend
_Panel = Callable[..., object]
"""A function that draws one picture on the axes that it is given as `ax`."""
_View = partial["Axes"]
"""A plotting function with its subarray chosen. It still needs the array and `ax`."""

_PANEL_INCHES = (6.6, 4.5)
_COVERAGE_INCHES = (9.0, 5.0)
_REPORT_PANEL_INCHES = (6.0, 4.5)
_CURVE_INCHES = (6.0, 2.7)
_DPI = {"png": 150, "svg": 250, "pdf": 250}
"""In an SVG or a PDF, this is the resolution of the parts that are drawn as images."""
_PREVIEW_DPI = 75
_BLANK_METADATA = {"png": {"Software": None}, "svg": {"Date": None}, "pdf": {"CreationDate": None}}
_TWO_WAY_PRODUCT = 3
"""The number by which the plotting functions know the product of a two-way pair."""


def save(result: object, path: files.PathLike, *, degrees: bool = False) -> None:
    """Write all the pictures of a result on one sheet. The same result always gives the same file.

    Args:
        result: A set, or a result of `design`, `analyze`, `compare`, `coverage`, `layouts` or `find`.
        path: The file to write. Its suffix, `.png`, `.svg` or `.pdf`, chooses the format.
        degrees: Draw against the angle in degrees, instead of the direction cosine.

    Raises:
        InputError: If the result has no picture, the suffix is another, or the file cannot be written.
    """
    file_format = picture_format(path)
    result = _drawable_part(result)
    panel_inches = _COVERAGE_INCHES if isinstance(result, Coverage) else _PANEL_INCHES
    figure = _draw_sheet(_choose_panels(result, degrees=degrees), panel_inches)
    files.write(path, _encode(figure, file_format, _DPI[file_format]))


def _drawable_part(result: object) -> object:
    """Return the array or the set that a result of `show` or `search` holds, or else the result."""
    if isinstance(result, Drawable):
        return result
    return getattr(result, "array", None) or getattr(result, "set", None) or result


def has_pictures(result: object) -> bool:
    """Tell whether `save` has pictures for this kind of result."""
    return isinstance(_drawable_part(result), Drawable)


def picture_format(path: files.PathLike) -> str:
    """Return the format of a picture file from its name, or raise InputError if it cannot be written."""
    file_format = files.check_target(path).suffix.lower().removeprefix(".")
    if file_format not in _DPI:
        raise InputError(
            f"a picture's name must end in .png, .svg or .pdf, not {excerpt(os.fspath(path), 80)}"
        )
    return file_format


def render_svgs(array: Analysis) -> Iterator[tuple[str, bytes]]:
    """Yield the title and the SVG of each picture of an array's layout and nominal patterns."""
    return map(_render_svg, _array_panels(array))


def render_worst_beams(array: Analysis) -> Iterator[tuple[str, bytes]]:
    """Yield the title and the SVG of each picture of an array's worst beams."""
    return map(_render_svg, _worst_beam_panels(array, close_ups=len(judged_patterns(array))))


def render_curves(array: Analysis) -> Iterator[tuple[str, bytes]]:
    """Yield a title and an SVG for each axis of the conditions, with all the figures against that axis."""
    for axis in worst_cases.axes_of(array):
        panels = [partial(worst_cases.curve, array, figure=figure, against=axis) for figure in FIGURES]
        figure = _draw_sheet(panels, _CURVE_INCHES, columns=1)
        yield "; ".join(ax.get_title() for ax in figure.axes), _encode(figure, "svg", _DPI["svg"])


def _render_svg(panel: _Panel) -> tuple[str, bytes]:
    figure = _draw_sheet([panel], _REPORT_PANEL_INCHES)
    return figure.axes[0].get_title(), _encode(figure, "svg", _DPI["svg"])


def render_preview(result: Drawable) -> bytes:
    """Return a small PNG of a result's first picture, or of an array's worst pattern and its layout."""
    if isinstance(result, Analysis):
        subarray = _TWO_WAY_PRODUCT if result.two_way else 1
        panels: list[_Panel] = [
            partial(_pattern_plots(result)[0], result, subarray=subarray),
            partial(positions.layout, result),
        ]
        if worst_cuts.subjects_of(judged_patterns(result)[0]):
            panels[0] = partial(worst_cases.worst_beam, result, subarray=subarray)
    else:
        panels = _choose_panels(result)[:1]
    return _encode(_draw_sheet(panels, _PANEL_INCHES), "png", _PREVIEW_DPI)


def _choose_panels(result: object, *, degrees: bool = False) -> list[_Panel]:
    """Return all the pictures of a result, in order."""
    if isinstance(result, Analysis):
        curves = _psl_curve_panels(result)
        beam_count = sum(len(worst_cuts.subjects_of(subarray)) for subarray in judged_patterns(result))
        # A close-up fills the last row, so that the pictures before and after refining stay side by side.
        close_ups = (beam_count + len(curves)) % 2
        return [*_worst_beam_panels(result, close_ups), *curves, *_array_panels(result, degrees=degrees)]
    if isinstance(result, Coverage):
        return [partial(sets.coverage, result)]
    if isinstance(result, SetRecord):
        return [partial(sets.autocorrelation, result)]
    if isinstance(result, Layouts):
        return [partial(layouts.levels, result)]
    if isinstance(result, HasTrend):
        return [partial(trend.against_n, result, mainlobe=rule) for rule in ("envelope", "first-null")]
    if isinstance(result, Comparison):
        panels: list[_Panel] = [*_psl_curve_panels(result), partial(layouts.overlay, result, degrees=degrees)]
        for letter, array in zip(LETTERS, result.arrays, strict=False):
            panels.append(partial(_draw_lettered_layout, letter, array))
        return panels
    raise InputError(
        f"this {type(result).__name__} has no picture; a set has one, and so have the results of `design`, "
        "`analyze`, `compare`, `coverage`, `layouts` and `find`"
    )


def _judged_numbers(array: Analysis) -> Sequence[int]:
    """Return the numbers by which the plotting functions know the patterns that count."""
    return [_TWO_WAY_PRODUCT] if array.two_way else range(1, len(array.subarrays) + 1)


def _worst_beam_panels(array: Analysis, close_ups: int) -> list[_Panel]:
    """Return every worst cut of an array. So many of its patterns have a close-up of their first."""
    panels: list[_Panel] = []
    for number, result in zip(_judged_numbers(array), judged_patterns(array), strict=True):
        for index, subject in enumerate(worst_cuts.subjects_of(result)):
            panel = partial(
                worst_cases.draw_cut, array, number, subject, worst_cuts.worst_cut(result, subject)
            )
            panels.append(panel)
            if index == 0 and close_ups:
                panels.append(partial(panel, close_up=True))
                close_ups -= 1
    return panels


def _psl_curve_panels(result: Analysis | Comparison) -> list[_Panel]:
    return [partial(worst_cases.curve, result, against=axis) for axis in worst_cases.axes_of(result)]


def _pattern_plots(array: Analysis) -> list[Callable[..., "Axes"]]:
    """Return the functions that draw a pattern of this array, with the most telling first."""
    return [patterns.pattern] if is_line(array) else [patterns.uv_map, patterns.pattern]


def _array_panels(array: Analysis, *, degrees: bool = False) -> list[_Panel]:
    """Return the pictures of an array: its patterns and its layout, and then the details."""
    pattern_plots = _pattern_plots(array)
    judged_numbers = _judged_numbers(array)

    main_views: list[_View] = []
    for plot in pattern_plots:
        main_views += [partial(plot, subarray=number, degrees=degrees) for number in judged_numbers]
    main_views.append(partial(positions.layout))
    if array.two_way:
        main_views.append(partial(positions.virtual))

    details: list[_Panel] = []
    if array.subarrays[0].tolerance:
        details += [
            partial(patterns.spread, array, subarray=number, degrees=degrees) for number in judged_numbers
        ]
    if array.two_way:  # These are the transmitters' pattern and the receivers'.
        details += [partial(pattern_plots[0], array, subarray=number, degrees=degrees) for number in (1, 2)]

    if isinstance(array, Design):
        if array.refinement and array.refinement.improved and len(array.subarrays) <= 2:
            return _before_and_after_panels(array, array.refinement, main_views) + details
        details += _set_panels(array)
    return [*(partial(view, array) for view in main_views), *details]


def _set_panels(design: Design) -> list[_Panel]:
    """Return the pictures of a design's set and its shifts, if it is made from one set on a lattice."""
    if design.set is None or design.best or design.partition or not design.shape:
        return []
    panels: list[_Panel] = [partial(sets.autocorrelation, design.set)]
    is_full_lattice = design.slots_wavelengths is None
    if design.wrap or is_full_lattice:
        panels.append(partial(shifting.shifts, design))
    if has_complement(design):
        panels.append(partial(shifting.shifts, design, subarray=2))
    if design.tradeoff:
        panels.append(partial(shifting.tradeoff, design))
    return panels


def _before_and_after_panels(design: Design, refinement: Refinement, views: Sequence[_View]) -> list[_Panel]:
    """Return each view twice, so that the sheet has the start on the left and the result on the right."""
    start = replace(design, subarrays=refinement.before, two_way=refinement.two_way_before)
    floor_db = min(patterns.plot_floor_db(subarray) for subarray in judged_patterns(design))
    panels: list[_Panel] = []
    for view in views:
        panels.append(partial(_draw_stage, view, start, "before", floor_db))
        panels.append(partial(_draw_stage, view, design, "after", floor_db))
    return panels


def _draw_stage(view: _View, array: Analysis, stage: str, floor_db: float, *, ax: "Axes") -> None:
    """Draw a view from before or after refinement, on the same scale of decibels as its partner."""
    view(array, ax=ax)
    ax.set_title(f"{ax.get_title()}, {stage} refining", fontsize=style.TITLE_SIZE)
    if view.func is patterns.uv_map:
        ax.images[0].set_clim(floor_db, 0)
    elif view.func is patterns.pattern:
        ax.set_ylim(bottom=floor_db)


def _draw_lettered_layout(letter: str, array: Analysis, *, ax: "Axes") -> None:
    """Draw a layout with the letter by which a comparison knows it."""
    positions.layout(array, ax=ax)
    ax.set_title(f"{letter}: {ax.get_title()}", fontsize=style.TITLE_SIZE)


def _draw_sheet(panels: Sequence[_Panel], panel_inches: tuple[float, float], columns: int = 2) -> "Figure":
    """Return a figure with the panels in so many columns, or with the only panel."""
    from matplotlib.figure import Figure

    columns = min(columns, len(panels))
    rows = math.ceil(len(panels) / columns)
    width, height = panel_inches
    figure = Figure((width * columns, height * rows), layout="constrained")
    for number, draw in enumerate(panels, 1):
        draw(ax=figure.add_subplot(rows, columns, number))
    return figure


def _encode(figure: "Figure", file_format: str, dpi: int) -> bytes:
    """Return the figure as a file with no date or random id, so that the same picture is the same file."""
    from matplotlib import rc_context

    content = io.BytesIO()
    with rc_context({"svg.hashsalt": "adsrepo", "pdf.fonttype": 42}):  # Type 42 embeds TrueType fonts.
        figure.savefig(content, format=file_format, dpi=dpi, metadata=_BLANK_METADATA[file_format])
    return content.getvalue()
