"""Pictures of a pattern. A two-way pair's product counts as its third subarray."""

import math
from typing import TYPE_CHECKING

import numpy as np

from adsrepo.arrays.evaluation.criteria.envelope import Envelope
from adsrepo.arrays.results.analysis import (
    Analysis,
    SubarrayResult,
    is_line,
    labelled_subarrays,
    model_of,
    requirements_of,
)
from adsrepo.arrays.results.design import Design
from adsrepo.errors import InputError
from adsrepo.report.plots import limits, style
from adsrepo.vectors import Floats

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from adsrepo.arrays.physics.patterns.pattern import Pattern


def _pattern_of(
    array: Analysis, subarray: int, *, coupled: bool = True
) -> tuple[SubarrayResult, "Pattern", str]:
    from adsrepo.arrays.evaluation.evaluator import Evaluation

    if subarray not in range(1, len(each := labelled_subarrays(array)) + 1):
        raise InputError(f"subarray {subarray} does not exist: the array has {len(array.subarrays)}")
    label, part = each[subarray - 1]
    name = style.literal(f" ({label})" if array.two_way else f" of {label}") * (len(each) > 1)
    evaluation = Evaluation(*model_of(part))
    return part, (evaluation if coupled else evaluation.uncoupled).pattern, name


def _decibels(power: Floats) -> Floats:
    return 10 * np.log10(np.maximum(power, 1e-30))


def floor_of(part: SubarrayResult) -> float:
    levels = [level for level in vars(part.psl_db).values() if level is not None]
    levels += [own.limit_db + 7 for own in part.nulls or ()]
    return min(-30, 5 * math.floor((min(levels, default=-20) - 17) / 5))


def pattern(array: Analysis, *, subarray: int = 1, ax: "Axes | None" = None) -> "Axes":
    """A line's pattern with its bounds, DFT samples and main-lobe edges; a plane's two principal cuts."""
    part, field, name = _pattern_of(array, subarray)
    line = field.layout.is_line
    ax = style.axes(
        ax,
        f"Pattern{name}" if line else f"Principal cuts{name}",
        "u = sin θ" if line else "u or v",
        "Power (dB)",
    )
    us, vs, power = field.on_grid()
    if line:
        ax.plot(*style.thinned(us, _decibels(power[:, 0])), color=style.BLUE, lw=0.9, label="Pattern")
        _mark_line(ax, us, power[:, 0], field, part)
        if field.subarray.coupling:
            us_ideal, _, ideal = _pattern_of(array, subarray, coupled=False)[1].on_grid()
            curve = style.thinned(us_ideal, _decibels(ideal[:, 0]))
            ax.plot(*curve, color=style.GREY, lw=0.5, zorder=1, label="Without coupling")
    else:
        row, column = abs(us - field.direction[0]).argmin(), abs(vs - field.direction[1]).argmin()
        levels = np.where(us[:, None] ** 2 + vs**2 > 1, np.nan, _decibels(power))
        ax.plot(us, levels[:, column], color=style.BLUE, lw=1, label="Along u")
        ax.plot(vs, levels[row], color=style.ORANGE, lw=1, ls=(0, (4, 1)), label="Along v")
    for rule, level, colour, dashes in (
        ("First-null", part.psl_db.first_null, style.VERMILION, "-"),
        ("Envelope", part.psl_db.envelope, "black", "--"),
    ):
        if level is not None:
            ax.axhline(level, color=colour, ls=dashes, lw=0.9, label=f"{rule} PSL {level:.2f} dB")
    for names, shade in ((("min", "max"), "#EEEEEE"), (("down", "up"), "#D2D2D2")) if part.bounds_db else ():
        low, high = (getattr(part.bounds_db, name) for name in names)
        if high is not None:
            label = f"Bounds {names[0]} to {names[1]}" if low is not None else f"Bound {names[1]}"
            ax.axhspan(-300 if low is None else low, high, color=shade, lw=0, zorder=0, label=label)
    estimates = array.estimates_db if isinstance(array, Design) and subarray == 1 else None
    if estimates and estimates.random is not None:
        ax.axhline(estimates.random, color=style.PURPLE, ls="-.", lw=1.1, label="Random-array estimate")
    curves = list(limits.on_cuts(requirements_of(part), field))
    for at, (name, along, levels) in enumerate(curves):
        label = name if at == [own.name for own in curves].index(name) else "_again"
        ax.plot(
            along,
            levels,
            color="black",
            lw=1.6 if name == "Mask" else 3.5,
            label=label,
            solid_capstyle="butt",
        )
    floor = min(floor_of(part), limits.lowest_db(curves) - 5)
    ax.set(xlim=(-1, 1), ylim=(floor, 1 + max(0, float(_decibels(power.max())))))
    style.legend(ax)
    return ax


def _mark_line(ax: "Axes", us: Floats, power: Floats, field: "Pattern", part: SubarrayResult) -> None:
    edges = []
    if field.layout.aperture:
        centre, length = field.centre[0], field.layout.aperture.lengths[0]
        steps = np.arange(math.ceil((-1 - centre) * length), math.floor((1 - centre) * length) + 1)
        samples = centre + steps / length
        dots = style.thinned(samples, _decibels(np.interp(samples, us, power)), 1000)
        ax.plot(
            *dots, "o", ms=3.0 if len(samples) < 250 else 1.5, color=style.GREEN, mew=0, label="DFT samples"
        )
        edges = [centre + sign / (2 * length * part.envelope_rho) for sign in (-1, 1) if part.envelope_rho]
    azimuth = math.radians(field.layout.line_azimuth_deg or 0)
    peak = field.direction[0] * math.cos(azimuth) + field.direction[1] * math.sin(azimuth)
    beam = int(abs(us - peak).argmin())
    rises = [np.flatnonzero(np.diff(side) > 0) for side in (power[beam::-1], power[beam:])]
    nulls = [us[beam + sign * rise[0]] for sign, rise in zip((-1, 1), rises, strict=True) if len(rise)]
    for places, colour, width, label in (
        (nulls, style.VERMILION, 0.7, "First nulls"),
        (edges, "black", 1.4, "Envelope edges"),
    ):
        if places:
            ax.vlines(places, 0, 1, colour, ":", label=label, lw=width, transform=ax.get_xaxis_transform())


def uv_map(array: Analysis, *, subarray: int = 1, ax: "Axes | None" = None) -> "Axes":
    """A plane's pattern over the visible disc, with the edge of the envelope rule's main lobe."""
    if is_line(array):
        raise InputError("a u-v map is for a plane; `pattern` draws a line's")
    part, field, name = _pattern_of(array, subarray)
    ax = style.axes(ax, f"Pattern{name} over the visible disc", "u", "v")
    us, vs, power = field.on_grid()
    levels = np.ma.masked_where(us[:, None] ** 2 + vs**2 > 1, _decibels(power)).astype(np.float32)
    du, dv = (us[1] - us[0]) / 2, (vs[1] - vs[0]) / 2
    extent = us[0] - du, us[-1] + du, vs[0] - dv, vs[-1] + dv
    image = ax.imshow(levels.T, "cividis", origin="lower", extent=extent, vmin=floor_of(part), vmax=0)
    ax.figure.colorbar(image, cax=ax.inset_axes((1.04, 0, 0.04, 1)), label="Power (dB)")
    turn = np.linspace(0, 2 * np.pi, 400)
    ax.plot(np.cos(turn), np.sin(turn), color="black", lw=1)
    for loop in limits.sectors(requirements_of(part)):
        ax.plot(*loop, color="white", lw=1.2)
    if part.envelope_rho and field.layout.aperture:
        ax.plot(
            *Envelope(part.envelope_rho).main_lobe(field.layout.aperture).edge(field.centre),
            color="white",
            lw=0.8,
            ls="--",
        )
        ax.plot([], [], color=style.GREY, lw=0.8, ls="--", label="Edge of the envelope rule's main lobe")
        style.legend(ax)
    ax.set(xlim=(-1.02, 1.02), ylim=(-1.02, 1.02), aspect="equal")
    return ax


def spread(array: Analysis, *, subarray: int = 1, ax: "Axes | None" = None) -> "Axes":
    """How the pattern varies over the trials with errors, along the cut through the beam."""
    part, _, name = _pattern_of(array, subarray)
    if not (own := part.tolerance):
        raise InputError("only an array that was tried with errors has a spread; give failures= or the like")
    ax = style.axes(ax, f"Pattern{name} over {own.trials} trials with errors", "u", "Power (dB)")
    low, middle, high = own.pattern_db
    ax.fill_between(own.us, low, high, color=style.BLUE, alpha=0.3, lw=0, label="10% to 90%")
    ax.plot(own.us, middle, color=style.BLUE, lw=0.8, label="Median")
    for label, level, colour, dashes in (
        ("Median PSL", own.psl_db.median, style.VERMILION, "-"),
        ("90% PSL", own.psl_db.p90, style.VERMILION, "--"),
        ("Worst PSL", own.psl_db.worst, "black", ":"),
        ("Error floor", own.floor_db, style.GREEN, "-."),
    ):
        if level is not None:
            ax.axhline(level, color=colour, ls=dashes, lw=0.9, label=f"{label} {level:.1f} dB")
    ax.set(xlim=(-1, 1), ylim=(floor_of(part), 1 + max(0, high.max())))
    style.legend(ax)
    return ax
