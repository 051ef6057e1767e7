"""Pictures of a subarray's pattern. The product of a two-way pair counts as its third subarray."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from adsrepo.arrays.evaluation import sampling
from adsrepo.arrays.evaluation.criteria.criterion import Envelope
from adsrepo.arrays.results.analysis import Analysis, is_line, labelled_subarrays, requirements_of
from adsrepo.arrays.results.design import Design
from adsrepo.arrays.results.subarray import SubarrayResult, axis_count, model_of
from adsrepo.errors import InputError
from adsrepo.naming import option
from adsrepo.phrases import number
from adsrepo.report.plots import inputs, masks, predictions, style
from adsrepo.report.plots.directions import DEGREE_TICKS, DirectionScale
from adsrepo.vectors import Floats

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from adsrepo.arrays.evaluation.evaluator import Evaluation
    from adsrepo.arrays.physics.patterns.pattern import Pattern

_Extent = tuple[float, float, float, float]
_PIXELS_PER_LOBE = 4
_PIXELS_ACROSS_A_MAP = (361, 1801)
"""The fewest and the most pixels along each side of a map in degrees."""


def pattern(array: Analysis, *, subarray: int = 1, degrees: bool = False, ax: "Axes | None" = None) -> "Axes":
    """Draw a line's pattern, or the two principal cuts through a plane's beam.

    The picture also shows the PSL, the mask and the nulls. Where the bounds apply, it shows them with the
    envelope PSL that they are about. On a line it marks the DFT samples and the edges of the main lobe.

    Args:
        array: A result of `design` or `analyze`.
        subarray: The number of the subarray, from 1. For a two-way pair, 3 is the product.
        degrees: Draw against the angle in degrees, instead of the direction cosine.
        ax: The Matplotlib axes to draw on. By default a new figure is made.

    Returns:
        The axes.

    Raises:
        InputError: If the array has no such subarray.
    """
    inputs.require(array, Analysis, "a result of `design` or `analyze`")
    scale = DirectionScale.read(degrees)
    result, title_suffix = select_subarray(array, subarray)
    evaluation = evaluate(result)
    far_field = evaluation.pattern
    us, vs, power = far_field.on_grid()
    if far_field.layout.is_line:
        x_label = scale.label("u = sin θ", passes_broadside=True)
        ax = style.prepare_axes(ax, f"Pattern{title_suffix}", x_label, "Power (dB)")
        _draw_line_pattern(
            ax,
            scale.along_cut(us),
            power[:, 0],
            color=style.BLUE,
            lw=0.9 * math.sqrt(style.mark_scale(ax)),
            label="Pattern",
        )
        _mark_dft_samples(ax, scale, us, power[:, 0], far_field)
        _mark_first_nulls(ax, scale, us, power[:, 0], far_field)
        if _shows_envelope(array, result):
            _mark_envelope_edges(ax, scale, result, far_field)
        if far_field.subarray.coupling:
            ideal_us, _, ideal_power = evaluation.uncoupled.pattern.on_grid()
            _draw_line_pattern(
                ax,
                scale.along_cut(ideal_us),
                ideal_power[:, 0],
                color=style.GREY,
                lw=0.5,
                zorder=1,
                label="Without coupling",
            )
    else:
        x_label = scale.label("u", "v", passes_broadside=not any(far_field.centre))
        ax = style.prepare_axes(ax, f"Principal cuts{title_suffix}", x_label, "Power (dB)")
        levels_db = np.where(is_invisible(us, vs), np.nan, _decibels(power))
        along_u, along_v = principal_cuts(us, vs, levels_db, far_field)
        ax.plot(scale.along_cut(us), along_u, color=style.BLUE, lw=1, label="Along u")
        ax.plot(scale.along_cut(vs), along_v, color=style.ORANGE, lw=1, ls=style.LONG_DASHES, label="Along v")

    mark_level(ax, "First-null PSL", result.psl_db.first_null, style.VERMILION, "-", digits=2)
    if _shows_envelope(array, result):
        mark_level(ax, "Envelope PSL", result.psl_db.envelope, "black", "--", digits=2)
    caption = _draw_predictions(ax, array, result) if isinstance(array, Design) else None
    limit_curves = masks.limit_curves(requirements_of(result), far_field)
    _draw_limits(ax, scale, limit_curves)

    bottom_db = min(plot_floor_db(result), masks.lowest_limit_db(limit_curves) - 5)
    top_db = 1 + max(0, float(_decibels(power.max())))
    ax.set(**scale.x_settings(), ylim=(bottom_db, top_db))
    captions = [describe_what_is_worse(result), caption]
    style.add_legend(ax, caption="\n".join(filter(None, captions)) or None)
    return ax


def uv_map(array: Analysis, *, subarray: int = 1, degrees: bool = False, ax: "Axes | None" = None) -> "Axes":
    """Draw a plane's pattern over the visible disc, with its nulls.

    Args:
        array: A result of `design` or `analyze`.
        subarray: The number of the subarray, from 1. For a two-way pair, 3 is the product.
        degrees: Draw against azimuth and elevation, where u = cos(el) sin(az) and v = sin(el).
        ax: The Matplotlib axes to draw on. By default a new figure is made.

    Returns:
        The axes.

    Raises:
        InputError: If the array is a line, or has no such subarray.
    """
    inputs.require(array, Analysis, "a result of `design` or `analyze`")
    if is_line(array):
        raise InputError("a u-v map is for a plane; `pattern` draws a line's")
    scale = DirectionScale.read(degrees)
    result, title_suffix = select_subarray(array, subarray)
    far_field = evaluate(result).pattern
    if scale.in_degrees:
        ax = style.prepare_axes(ax, f"Pattern{title_suffix}", "Azimuth (°)", "Elevation (°)")
        levels_db, extent = _map_in_degrees(far_field)
        ax.set(xticks=DEGREE_TICKS, yticks=DEGREE_TICKS)
        reach = 90.0
    else:
        ax = style.prepare_axes(ax, f"Pattern{title_suffix} over the visible disc", "u", "v")
        levels_db, extent = _map_in_cosines(far_field)
        angles = np.linspace(0, 2 * np.pi, 400)
        ax.plot(np.cos(angles), np.sin(angles), color="black", lw=1)
        reach = 1.02
    image = ax.imshow(
        levels_db.T, "cividis", origin="lower", extent=extent, vmin=plot_floor_db(result), vmax=0
    )
    colour_bar = ax.figure.colorbar(image, cax=ax.inset_axes((1.04, 0, 0.04, 1)), label="Power (dB)")
    style.fit_lettering(ax, colour_bar.ax.yaxis)

    for outline in masks.null_outlines(requirements_of(result)):
        ax.plot(*scale.on_map(*outline), color="white", lw=1.2)
    if _shows_envelope(array, result) and result.envelope_rho and far_field.layout.aperture:
        main_lobe = Envelope(result.envelope_rho).main_lobe(far_field.layout.aperture)
        ax.plot(*scale.on_map(*main_lobe.edge(far_field.centre)), color="white", lw=0.8, ls="--")
        # White would not show in the legend, so an empty grey line stands for the edge there.
        ax.plot([], [], color=style.GREY, lw=0.8, ls="--", label="Edge of the envelope rule's main lobe")
        style.add_legend(ax)
    ax.set(xlim=(-reach, reach), ylim=(-reach, reach), aspect="equal")
    return ax


def _map_in_cosines(far_field: "Pattern") -> tuple[NDArray, _Extent]:
    """Return a plane's levels with a row for each u, and the edges of that image."""
    us, vs, power = far_field.on_grid()
    levels_db = np.ma.masked_where(is_invisible(us, vs), _decibels(power)).astype(np.float32)
    half_du = (us[1] - us[0]) / 2
    half_dv = (vs[1] - vs[0]) / 2
    return levels_db, (us[0] - half_du, us[-1] + half_du, vs[0] - half_dv, vs[-1] + half_dv)


def _map_in_degrees(far_field: "Pattern") -> tuple[NDArray, _Extent]:
    """Return a plane's levels with a row for each azimuth, and the edges of that image."""
    lobes = math.pi * sampling.array_size(far_field.subarray)
    count = int(np.clip(_PIXELS_PER_LOBE * lobes, *_PIXELS_ACROSS_A_MAP))
    angles = np.radians((np.arange(count) + 0.5) * 180 / count - 90)
    azimuths, elevations = np.meshgrid(angles, angles, indexing="ij")
    us = np.cos(elevations) * np.sin(azimuths)
    power = far_field.at(us.ravel(), np.sin(elevations).ravel())
    return _decibels(power).reshape(count, count).astype(np.float32), (-90, 90, -90, 90)


def spread(array: Analysis, *, subarray: int = 1, degrees: bool = False, ax: "Axes | None" = None) -> "Axes":
    """Draw how the pattern varies over the trials with errors, along the cut through the beam.

    The picture shows the median, the band from the 10th to the 90th percentile, and the trials' PSLs.

    Args:
        array: A result of `design` or `analyze` that was given errors, such as `failures`.
        subarray: The number of the subarray, from 1. For a two-way pair, 3 is the product.
        degrees: Draw against the angle in degrees, instead of the direction cosine.
        ax: The Matplotlib axes to draw on. By default a new figure is made.

    Returns:
        The axes.

    Raises:
        InputError: If the array had no trials with errors, or has no such subarray.
    """
    inputs.require(array, Analysis, "a result of `design` or `analyze`")
    result, title_suffix = select_subarray(array, subarray)
    tolerance = result.tolerance
    if not tolerance:
        raise InputError(
            f"only an array that was tried with errors has a spread; give {option('failures')} or the like"
        )
    title = f"Pattern{title_suffix} over {tolerance.trials} trials with errors"
    scale = DirectionScale.read(degrees)
    far_field = evaluate(result).pattern
    x_label = scale.label("u", passes_broadside=far_field.layout.is_line or far_field.centre[1] == 0)
    ax = style.prepare_axes(ax, title, x_label, "Power (dB)")
    positions = scale.along_cut(tolerance.us)
    p10_db, median_db, p90_db = tolerance.pattern_db
    ax.fill_between(positions, p10_db, p90_db, color=style.BLUE, alpha=0.3, lw=0, label="10% to 90%")
    ax.plot(positions, median_db, color=style.BLUE, lw=0.8, label="Median")
    mark_level(ax, "Median PSL", tolerance.psl_db.median, style.VERMILION, "-")
    mark_level(ax, "90% PSL", tolerance.psl_db.p90, style.VERMILION, "--")
    mark_level(ax, "Worst PSL", tolerance.psl_db.worst, "black", ":")
    mark_level(ax, "Error floor", tolerance.floor_db, style.GREEN, "-.")
    ax.set(**scale.x_settings(), ylim=(plot_floor_db(result), 1 + max(0, p90_db.max())))
    style.add_legend(ax)
    return ax


def describe_what_is_worse(result: SubarrayResult) -> str | None:
    """Warn that a picture of the nominal beam does not show the figures that the pattern is judged by."""
    figures = []
    if result.worst_case:
        figures.append(f"the PSL is {number(result.worst_psl_db, ' dB')}")
    is_whole_story = not result.worst_case and not result.tolerance and axis_count(result) == 1
    if result.mask and result.mask.margin_db is not None and not is_whole_story:
        figures.append(f"the mask's margin is {number(result.mask.margin_db, ' dB')}")
    return f"Nominal beam only. At worst, {' and '.join(figures)}." if figures else None


def evaluate(result: SubarrayResult) -> "Evaluation":
    """Return an evaluation of the subarray for its nominal beam, from which its pattern can be had."""
    from adsrepo.arrays.evaluation.evaluator import Evaluation

    return Evaluation(*model_of(result))


def plot_floor_db(result: SubarrayResult) -> float:
    """Return the lowest level to show of a pattern.

    That is a multiple of 5 dB, at least 17 dB below each PSL and 10 dB below each null, and at most -30 dB.
    """
    psls_db = [level for level in (result.psl_db.first_null, result.psl_db.envelope) if level is not None]
    floors_db = [psl_db - 17 for psl_db in psls_db]
    floors_db += [null.limit_db - 10 for null in result.nulls or ()]
    return min(-30, 5 * math.floor(min(floors_db, default=-40) / 5))


def is_invisible(us: Floats, vs: Floats) -> NDArray[np.bool_]:
    """Return which points of a grid lie outside the visible disc, with a row for each u."""
    return us[:, None] ** 2 + vs**2 > 1


def principal_cuts(us: Floats, vs: Floats, levels_db: Floats, far_field: "Pattern") -> tuple[Floats, Floats]:
    """Return the levels along u and along v, through the point of the grid that is nearest to the beam."""
    beam_u, beam_v = far_field.direction
    beam_row = abs(us - beam_u).argmin()
    beam_column = abs(vs - beam_v).argmin()
    return levels_db[:, beam_column], levels_db[beam_row]


def _decibels(power: Floats) -> Floats:
    return 10 * np.log10(np.maximum(power, 10 ** (predictions.LOWEST_DB / 10)))


def select_subarray(array: Analysis, subarray: int) -> tuple[SubarrayResult, str]:
    """Return the subarray with this number, and the words that name it in a title."""
    labelled = labelled_subarrays(array)
    if subarray not in range(1, len(labelled) + 1):
        raise InputError(f"subarray {subarray} does not exist: the array has {len(array.subarrays)}")
    label, result = labelled[subarray - 1]
    if len(labelled) == 1:
        return result, ""
    title_suffix = f" ({label})" if array.two_way else f" of {label}"
    return result, style.escape_math(title_suffix)


def _draw_line_pattern(ax: "Axes", positions: Floats, power: Floats, **line_style: Any) -> None:
    ax.plot(*style.downsample(positions, _decibels(power)), **line_style)


def _mark_dft_samples(
    ax: "Axes", scale: DirectionScale, us: Floats, power: Floats, far_field: "Pattern"
) -> None:
    """Mark the directions in which a line's pattern is the DFT of its slots. They are 1/length apart."""
    aperture = far_field.layout.aperture
    if not aperture:
        return
    centre = far_field.centre[0]
    length = aperture.lengths[0]
    steps = np.arange(math.ceil((-1 - centre) * length), math.floor((1 - centre) * length) + 1)
    sample_us = centre + steps / length
    levels_db = _decibels(np.interp(sample_us, us, power))
    dots = style.downsample(scale.along_cut(sample_us), levels_db, bins=1000)
    marker_size = (3.0 if len(sample_us) < 250 else 1.5) * math.sqrt(style.mark_scale(ax))
    ax.plot(*dots, "o", ms=marker_size, color=style.GREEN, mew=0, label="DFT samples")


def _mark_first_nulls(
    ax: "Axes", scale: DirectionScale, us: Floats, power: Floats, far_field: "Pattern"
) -> None:
    """Mark the first point on each side of a line's beam after which the power rises again."""
    azimuth = math.radians(far_field.layout.line_azimuth_deg or 0)
    beam_u, beam_v = far_field.direction
    beam_along_line = beam_u * math.cos(azimuth) + beam_v * math.sin(azimuth)
    beam_index = int(abs(us - beam_along_line).argmin())
    null_us = []
    for direction in (-1, 1):
        rises = np.flatnonzero(np.diff(power[beam_index::direction]) > 0)
        if len(rises):
            null_us.append(us[beam_index + direction * rises[0]])
    if null_us:
        _draw_verticals(ax, scale.along_cut(null_us), style.VERMILION, width=0.7, label="First nulls")


def _mark_envelope_edges(
    ax: "Axes", scale: DirectionScale, result: SubarrayResult, far_field: "Pattern"
) -> None:
    """Mark the edges of a line's main lobe under the envelope rule."""
    aperture = far_field.layout.aperture
    if not aperture or not result.envelope_rho:
        return
    centre = far_field.centre[0]
    half_width = 1 / (2 * aperture.lengths[0] * result.envelope_rho)
    edges = [centre - half_width, centre + half_width]
    _draw_verticals(ax, scale.along_cut(edges), "black", width=1.4, label="Envelope edges")


def _draw_verticals(ax: "Axes", positions: Floats, colour: str, *, width: float, label: str) -> None:
    """Draw dotted lines over the full height of the axes."""
    ax.vlines(positions, 0, 1, colour, ":", label=label, lw=width, transform=ax.get_xaxis_transform())


def mark_level(
    ax: "Axes", name: str, level_db: float | None, colour: str, line_style: str, digits: int = 1
) -> None:
    """Draw a horizontal line with its level in the legend, unless there is no such level."""
    if level_db is not None:
        ax.axhline(level_db, color=colour, ls=line_style, lw=0.9, label=f"{name} {level_db:.{digits}f} dB")


def _shows_envelope(array: Analysis, result: SubarrayResult) -> bool:
    """Tell whether the envelope rule matters here, because the bounds apply or it ranked the layouts."""
    if not isinstance(array, Design):
        return False
    if array.mainlobe == Envelope.name:
        return True
    return bool(result.bounds_db) and not predictions.unmet_assumption(array, result)


def _draw_predictions(ax: "Axes", design: Design, result: SubarrayResult) -> str | None:
    """Draw a subarray's bounds and the random estimate, or return the reason for leaving them out."""
    if not result.bounds_db:
        return None
    assumption = predictions.unmet_assumption(design, result)
    if assumption:
        return predictions.why_left_out(assumption)
    predictions.shade_bounds(ax, result.bounds_db)
    estimates = design.estimates_db
    if result is design.subarrays[0] and estimates and estimates.random is not None:
        ax.axhline(estimates.random, color=style.PURPLE, ls="-.", lw=1.1, label="Random-array estimate")
    return None


def _draw_limits(ax: "Axes", scale: DirectionScale, curves: Sequence[masks.LimitCurve]) -> None:
    """Draw the mask and the nulls, with one entry in the legend for each of the two kinds."""
    names_in_legend = set()
    for curve in curves:
        name = "Mask" if curve.is_mask else "Null"
        ax.plot(
            scale.along_cut(curve.cosines),
            curve.levels_db,
            color="black",
            lw=1.6 if curve.is_mask else 3.5,
            label="_nolegend_" if name in names_in_legend else name,
            solid_capstyle="butt",
        )
        names_in_legend.add(name)
