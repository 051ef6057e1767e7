"""Pictures of an array at its worst: its worst beam, and its figures over the scan range and the band."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from adsrepo import phrases
from adsrepo.arrays.results.analysis import Analysis, Comparison, judged_patterns, labelled_subarrays
from adsrepo.arrays.results.ranges import FIGURES, Curve, RangeStudy
from adsrepo.arrays.results.subarray import SubarrayResult, ranges_of
from adsrepo.errors import InputError, excerpt
from adsrepo.naming import option
from adsrepo.report.plots import inputs, patterns, style, worst_cuts
from adsrepo.report.plots.worst_cuts import Subject, WorstCut
from adsrepo.report.text import checks, subarrays
from adsrepo.report.text.comparisons import compared_patterns
from adsrepo.report.text.figure_rows import beam_width

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class _FigureWords(NamedTuple):
    name: str
    unit: str
    least_span: float
    """The vertical axis spans at least so much, so that a flat curve looks flat."""


_FIGURE_WORDS = {
    "psl": _FigureWords("PSL", "dB", 2.0),
    "beamwidth": _FigureWords("Beamwidth", "°", 0.0),
    "directivity": _FigureWords("Directivity", "dBi", 1.0),
}
_AXIS_NAMES = {"scan": "scan angle", "azimuth": "azimuth", "elevation": "elevation", "frequency": "frequency"}
_MAX_NAME_CHARACTERS = 24


def worst_beam(
    array: Analysis, *, subarray: int = 1, close_up: bool = False, ax: "Axes | None" = None
) -> "Axes":
    """Draw the worst beam at its worst frequency against the mask, in the cut through its worst point.

    A missed null takes the place of a mask that is met. With no mask or null, the beam is the one with the
    highest PSL.

    Args:
        array: A result of `design` or `analyze` that has a mask, a null, a scan range or a band.
        subarray: The number of the subarray, from 1. For a two-way pair, 3 is the product.
        close_up: Whether to show only a few lobes around the worst point.
        ax: The Matplotlib axes to draw on. By default a new figure is made.

    Returns:
        The axes.

    Raises:
        InputError: If the array has only one beam and no limit on it, or has no such subarray.
    """
    inputs.require(array, Analysis, "a result of `design` or `analyze`")
    result, _ = patterns.select_subarray(array, subarray)
    subjects = worst_cuts.subjects_of(result)
    if not subjects:
        raise InputError(
            f"there is no worst beam without {option('mask')}, {option('null')}, {option('scan_range')} or "
            f"{option('band')}; `pattern` draws the only beam"
        )
    cut = worst_cuts.worst_cut(result, subjects[0])
    return draw_cut(array, subarray, subjects[0], cut, close_up=close_up, ax=ax)


def draw_cut(
    array: Analysis,
    subarray: int,
    subject: Subject,
    cut: WorstCut,
    *,
    close_up: bool = False,
    ax: "Axes | None" = None,
) -> "Axes":
    """Draw one of the worst cuts of the subarray with this number, and shade where it is over a limit."""
    result, title_suffix = patterns.select_subarray(array, subarray)
    title = f"{cut.title}{title_suffix}{', close up' if close_up else ''}"
    ax = style.prepare_axes(ax, title, f"{cut.angle_name} (°)", f"Power ({cut.unit})")
    ax.plot(cut.angles_deg, cut.levels_db, color=style.BLUE, lw=0.9, label="Pattern")
    for name, limit_db, width in (("Mask", cut.mask_db, 1.6), ("Null", cut.null_db, 3.0)):
        if np.isfinite(limit_db).any():
            ax.plot(cut.angles_deg, limit_db, color="black", lw=width, solid_capstyle="butt", label=name)
    limit_db = np.fmin(cut.mask_db, cut.null_db)
    is_over = cut.levels_db > limit_db
    if is_over.any():
        ax.fill_between(
            cut.angles_deg,
            limit_db,
            cut.levels_db,
            is_over,
            color=style.VERMILION,
            alpha=0.55,
            lw=0,
            label="Over the limit",
        )
    ax.plot(
        cut.worst_deg,
        cut.worst_db,
        "o",
        ms=10,
        mfc="none",
        mec=style.VERMILION,
        mew=1.6,
        label=cut.finding,
        clip_on=False,
    )

    bottom_db, top_db = cut.level_range_db
    psl_limit_db = checks.psl_limit_db(array)
    if subject.kind == "psl" and psl_limit_db is not None:
        bottom_db = min(bottom_db, math.floor(psl_limit_db) - 5)
    ax.set(xlim=cut.angles_deg[[0, -1]], ylim=(bottom_db, top_db + 1))
    if close_up:
        near_worst = abs(cut.angles_deg - cut.worst_deg).argmin()
        heights_db = cut.worst_db, limit_db[near_worst]
        ax.set(xlim=cut.close_up_deg, ylim=(np.nanmin(heights_db) - 9, np.nanmax(heights_db) + 4))
    if subject.kind == "psl":
        _mark_psl_limit(ax, array)
        if result.tolerance and result.tolerance.errors.are_random:
            p90_db = result.tolerance.psl_db.p90
            patterns.mark_level(ax, "90% PSL with errors", p90_db, style.VERMILION, "--", digits=2)
    ax.grid(color=style.PALE_GREY, lw=0.5)
    style.add_legend(ax, caption=cut.case)
    return ax


def curve(
    result: Analysis | Comparison,
    *,
    figure: str = "psl",
    against: str | None = None,
    ax: "Axes | None" = None,
) -> "Axes":
    """Draw the PSL, the beamwidth or the directivity against the scan angle or the frequency.

    Each point is the worst of all the beams and frequencies that share its position. A ring marks the worst
    case of all.

    Args:
        result: A result of `design`, `analyze` or `compare` that has a scan range or a band.
        figure: "psl", "beamwidth" or "directivity".
        against: "scan" for a cone, "azimuth" or "elevation" for a field of view, or "frequency". By default
            it is the first of those that applies.
        ax: The Matplotlib axes to draw on. By default a new figure is made.

    Returns:
        The axes.

    Raises:
        InputError: If there is no such figure, or the result's conditions do not vary along that axis.
    """
    inputs.require(result, Analysis | Comparison, "a result of `design`, `analyze` or `compare`")
    axes = axes_of(result)
    if not axes:
        raise InputError(f"a curve needs {option('scan_range')} or {option('band')}")
    against = against or axes[0]
    for name, value, choices in (("figure", figure, FIGURES), ("against", against, axes)):
        if value not in choices:
            raise InputError(f"`{name}` must be one of {', '.join(choices)} here, not {excerpt(value)}")

    named_studies = _named_studies(result)
    studies = {name: study for name, study in named_studies if against in study.axes}
    curves = {name: study.curve(figure, against) for name, study in studies.items()}
    scale, unit = 1.0, "°"
    if against == "frequency":
        highest_hz = max(points.positions[-1] for points in curves.values())
        number, unit = phrases.frequency(highest_hz).split()
        scale = float(number) / highest_hz
    words = _FIGURE_WORDS[figure]
    title = f"{words.name} against {_AXIS_NAMES[against]}"
    x_label = f"{_AXIS_NAMES[against].capitalize()} ({unit}){_worst_over(list(studies.values()), against)}"
    ax = style.prepare_axes(ax, title, x_label, f"{words.name} ({words.unit})")
    names = [name for name, _ in named_studies]  # a pattern keeps its colour on every axis
    for name, points in curves.items():
        index = names.index(name)
        _draw_curve(ax, Curve(scale * points.positions, points.values), figure, name, index)
    if figure == "psl" and isinstance(result, Analysis):
        _mark_psl_limit(ax, result)

    bottom, top = ax.get_ylim()
    padding = max(0.0, words.least_span - (top - bottom)) / 2
    ax.set_ylim(bottom - padding, top + padding)
    ax.ticklabel_format(useOffset=False)
    ax.grid(color=style.PALE_GREY, lw=0.5)
    style.add_legend(ax, columns=2)
    return ax


def axes_of(result: Analysis | Comparison) -> list[str]:
    """List what a result has curves against."""
    varied = {axis for _, study in _named_studies(result) for axis in study.axes}
    return [axis for axis in _AXIS_NAMES if axis in varied]


def _named_studies(result: Analysis | Comparison) -> list[tuple[str, RangeStudy]]:
    """Return the study of each pattern that counts, with its name in a legend. A lone pattern has none."""
    named: list[tuple[str, SubarrayResult]]
    if isinstance(result, Comparison):
        named = [
            (f"{letter} ({name[:_MAX_NAME_CHARACTERS]})", subarray)
            for letter, name, subarray in compared_patterns(result)
        ]
    else:
        judged = judged_patterns(result)
        named = [
            (subarrays.heading_of(label, subarray) if len(result.subarrays) > 1 else "", subarray)
            for label, subarray in labelled_subarrays(result)
            if subarray in judged
        ]
    return [(name, study) for name, subarray in named if (study := ranges_of(subarray))]


def _worst_over(studies: Sequence[RangeStudy], against: str) -> str:
    """Say what each point of these curves is the worst of, in words that can follow the axis's name."""
    varied = {axis for study in studies for axis in study.axes}
    others = []
    if against == "frequency":
        if varied - {"frequency"}:
            others.append("the scan range")
    else:
        if against != "scan":
            others += ["both signs", *({"azimuth", "elevation"} & varied - {against})]
        elif all(study.subarray.layout.is_line for study in studies):
            others.append("both signs")
        else:
            others.append("azimuth")
        if "frequency" in varied:
            others.append("the band")
    if not others:
        return ""
    *first, last = others
    return f", worst over {', '.join(first)} and {last}" if first else f", worst over {last}"


def _draw_curve(ax: "Axes", points: Curve, figure: str, name: str, index: int) -> None:
    """Draw a curve, with a ring around its worst point and that point's value in the legend."""
    has_value = np.isfinite(points.values)
    if figure == "beamwidth" and not has_value.all():
        finding = "some beams do not fall to half power"
    elif not has_value.any():
        finding = "no sidelobe"
    else:
        worst = np.nanargmin(points.values) if figure == "directivity" else np.nanargmax(points.values)
        value = float(points.values[worst])
        unit = _FIGURE_WORDS[figure].unit
        finding = (
            f"at worst {beam_width(value) if figure == 'beamwidth' else phrases.number(value, f' {unit}')}"
        )
        ax.plot(points.positions[worst], value, "o", ms=9, mfc="none", mec=style.series_colour(index))
    label = style.escape_math(f"{name}: {finding}") if name else finding[0].upper() + finding[1:]
    ax.plot(
        *points,
        color=style.series_colour(index),
        marker=style.series_marker(index),
        ms=3,
        lw=1.2,
        label=label,
    )


def _mark_psl_limit(ax: "Axes", array: Analysis) -> None:
    patterns.mark_level(ax, "Limit", checks.psl_limit_db(array), "black", "--", digits=2)
