"""Pictures of what shifting a set does: the PSL against the shift, and an interleaved pair's trade-off."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from adsrepo.arrays.constraints.constraint import KeptSlots
from adsrepo.arrays.constraints.mirror import Mirror
from adsrepo.arrays.evaluation.criteria.criterion import Envelope, FirstNull
from adsrepo.arrays.geometry.layout import Layout
from adsrepo.arrays.physics.array import Array
from adsrepo.arrays.physics.conditions import OperatingConditions
from adsrepo.arrays.results.design import Design
from adsrepo.arrays.results.figures import Psl, level_under
from adsrepo.arrays.results.placement import moves_of
from adsrepo.arrays.results.subarray import SubarrayResult, model_of
from adsrepo.errors import InputError
from adsrepo.naming import option
from adsrepo.report.plots import style
from adsrepo.sets.automorphisms import apply_automorphism
from adsrepo.sets.results.record import subset_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def shifts(design: Design, *, ax: "Axes | None" = None) -> "Axes":
    """Draw the first subarray's PSL at each shift of the chosen multiple of the set.

    There is a curve for the first-null rule and, on a full lattice, one for the envelope rule. Both are for
    the nominal beam. A star marks the shift that the design chose, at its PSL before any refinement.

    Args:
        design: A result of `design` that was made from one set, on a lattice.
        ax: The Matplotlib axes to draw on. By default a new figure is made.

    Returns:
        The axes.

    Raises:
        InputError: If the design has no one set to shift. That is so for a best known layout, a partition,
            free positions and a saved layout on an outline.
    """
    from adsrepo.arrays.synthesis.problem.problem import Problem
    from adsrepo.arrays.synthesis.ranking.shifts import levels_by_shift_db

    if design.set is None:
        raise InputError(
            "the shifts are drawn for a set, and a best known layout has none; "
            f"design it without {option('best')}"
        )
    if design.partition:
        raise InputError("the shifts are drawn for one set, and a partition has one for each subarray")
    if not design.shape:
        raise InputError("the shifts are drawn for a layout on a lattice, and these elements have left it")
    subarray, conditions = model_of(design.subarrays[0])
    if not design.wrap and not subarray.aperture.is_full:
        raise InputError("a saved layout on an outline has no shifts")

    original = subset_of(design.set)
    shape = original.shape
    automorphism, chosen_shift = moves_of(design.placement, shape)
    multiple = apply_automorphism(original, automorphism)
    unrefined = _before_refinement(design)[0]

    # A problem is posed on the filled aperture, from which each shift then selects its elements.
    filled_subarray = replace(subarray, layout=Layout.filled(subarray.aperture, design.taper))
    filled_array = Array.of([filled_subarray], design.taper)
    nominal_beam = OperatingConditions(conditions.scan_deg)
    constraints = [KeptSlots(), Mirror()] if design.mirror else [KeptSlots()]

    ax = style.prepare_axes(
        ax,
        title="PSL of subarray 1 against shift" if len(design.subarrays) > 1 else "PSL against shift",
        x_label="Shift" if shape.is_line else f"Shift (x, y), as {shape.q}x + y",
        y_label="PSL (dB)",
    )
    rules: list[tuple[FirstNull | Envelope, str, Any]] = [(FirstNull(), style.VERMILION, "-")]
    if subarray.aperture.is_full:
        rules.append((Envelope(), style.BLUE, style.LONG_DASHES))
    for criterion, colour, line_style in rules:
        problem = Problem.of(filled_array, [nominal_beam], criterion, constraints)
        sampled_shifts, psls_db = levels_by_shift_db(multiple, problem.with_counts(unrefined.k))
        label = str(criterion.name).capitalize()
        if len(sampled_shifts) < shape.n:
            label += f" ({len(sampled_shifts)} shifts sampled)"
        curve = style.downsample(sampled_shifts, psls_db[:, 0])
        ax.plot(*curve, color=colour, ls=line_style, lw=1, label=label)

    chosen_psl_db = _level_or_nan(unrefined.psl_db, design.mainlobe)
    ax.plot(chosen_shift, chosen_psl_db, "k*", ms=11, label="Chosen", clip_on=False)
    style.use_integer_ticks(ax.xaxis)
    style.add_legend(ax)
    return ax


def tradeoff(design: Design, *, ax: "Axes | None" = None) -> "Axes":
    """Draw the PSLs of the first two subarrays against each other, with a point for each shift.

    A star marks the shift that the design chose, and a diamond the result of refining it.

    Args:
        design: A result of `design` with `interleave=True`.
        ax: The Matplotlib axes to draw on. By default a new figure is made.

    Returns:
        The axes.

    Raises:
        InputError: If the design has no trade-off.
    """
    if design.tradeoff is None:
        raise InputError(
            f"only an interleaved design has a trade-off; design it with {option('interleave', True)}"
        )
    first, second = design.subarrays[:2]
    ax = style.prepare_axes(
        ax,
        title=f"Trade-off over the shifts, {design.mainlobe} rule",
        x_label=f"PSL of subarray 1, K = {first.k} (dB)",
        y_label=f"PSL of subarray 2, K = {second.k} (dB)",
    )
    psls_db = design.tradeoff.psl_db
    is_dense = len(psls_db) > style.MAX_VECTOR_MARKS
    ax.scatter(
        psls_db[:, 0], psls_db[:, 1], 16, style.BLUE, alpha=0.7, lw=0, label="A shift", rasterized=is_dense
    )
    chosen = _tradeoff_point(_before_refinement(design), design.mainlobe)
    ax.plot(*chosen, "k*", ms=12, label=f"Chosen ({design.compromise})")
    if design.refinement and design.refinement.improved:
        refined = _tradeoff_point(design.subarrays, design.mainlobe)
        ax.plot(*refined, "D", color=style.VERMILION, label="Refined")
    ax.grid(color=style.PALE_GREY, lw=0.5)
    ax.set_axisbelow(True)
    style.add_legend(ax)
    return ax


def _before_refinement(design: Design) -> Sequence[SubarrayResult]:
    """Return the subarrays as the chosen shift made them."""
    return design.refinement.before if design.refinement else design.subarrays


def _tradeoff_point(subarrays: Sequence[SubarrayResult], rule: str) -> list[float]:
    """Return the PSLs by which the first two subarrays were ranked: their worst cases, if they have any."""
    levels_db = []
    for subarray in subarrays[:2]:
        if subarray.worst_case:
            psl = Psl(first_null=subarray.worst_case.psl_db, envelope=None)
        else:
            psl = subarray.psl_db
        levels_db.append(_level_or_nan(psl, rule))
    return levels_db


def _level_or_nan(psl: Psl, rule: str) -> float:
    """Return the PSL under this main-lobe rule. With no sidelobe it is NaN, which Matplotlib leaves out."""
    level_db = level_under(psl, rule)
    return np.nan if level_db is None else level_db
