"""Pictures of what a shift does: the PSL against the shift, and an interleaved pair's trade-off."""

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from adsrepo.arrays.constraints.kept import Kept
from adsrepo.arrays.constraints.mirror import Mirror
from adsrepo.arrays.evaluation.criteria.envelope import Envelope
from adsrepo.arrays.evaluation.criteria.first_null import FirstNull
from adsrepo.arrays.geometry.layout import Layout
from adsrepo.arrays.physics.array import Array
from adsrepo.arrays.physics.conditions import OperatingConditions
from adsrepo.arrays.results.analysis import model_of
from adsrepo.arrays.results.design import Design
from adsrepo.arrays.results.figures import Psl, level_under
from adsrepo.arrays.results.placement import moves_of
from adsrepo.errors import InputError
from adsrepo.report.plots import style
from adsrepo.sets.automorphisms import multiplied
from adsrepo.sets.results.record import subset_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def _chosen(design: Design, rule: str, *, worst: bool = True) -> list[float]:
    """Each subarray's PSL at the chosen shift, before any refinement."""
    parts = design.refinement.before if design.refinement else design.subarrays
    levels = [Psl(own.worst_case.psl_db, None) if worst and own.worst_case else own.psl_db for own in parts]
    return [np.nan if (level := level_under(psl, rule)) is None else level for psl in levels]


def shifts(design: Design, *, ax: "Axes | None" = None) -> "Axes":
    """The first subarray's PSL under both rules at each shift of the chosen multiple of the set."""
    from adsrepo.arrays.synthesis.problem.problem import Problem
    from adsrepo.arrays.synthesis.ranking.shifts import every_shift_db

    if design.partition:
        raise InputError("the shifts are drawn for one set, and a partition has one for each subarray")
    if not design.shape:
        raise InputError("the shifts are drawn for a layout on a lattice, and these elements have left it")
    automorphism, place = moves_of(design.placement, subset_of(design.set).shape)
    subset = multiplied(subset_of(design.set), automorphism)
    antenna, duty = model_of(design.subarrays[0])
    if not design.wrap and not antenna.aperture.is_full:
        raise InputError("a saved layout on an outline has no shifts")
    start = design.refinement.before[0] if design.refinement else design.subarrays[0]
    hardware = Array.of(
        [replace(antenna, layout=Layout.filled(antenna.aperture, design.taper))], design.taper
    )
    rules = [Kept(), *[Mirror()] * design.mirror]
    shape, name = subset.shape, " of subarray 1" * (len(design.subarrays) > 1)
    label = "Shift" if shape.is_line else f"Shift (x, y), as {shape.q}x + y"
    ax = style.axes(ax, f"PSL{name} against shift", label, "PSL (dB)")
    ceilings = [FirstNull(), Envelope()][: 1 + antenna.aperture.is_full]
    for ceiling, colour, dashes in zip(
        ceilings, (style.VERMILION, style.BLUE), ("-", (0, (4, 1))), strict=False
    ):
        problem = Problem.of(hardware, [OperatingConditions(duty.scan_deg)], ceiling, rules)
        sample, levels = every_shift_db(subset, problem.with_counts(start.k))
        label = str(ceiling.name).capitalize() + f" ({len(sample)} shifts sampled)" * (len(sample) < shape.n)
        ax.plot(*style.thinned(sample, levels[:, 0]), color=colour, ls=dashes, lw=1, label=label)
    ax.plot(
        place, _chosen(design, design.mainlobe, worst=False)[0], "k*", ms=11, label="Chosen", clip_on=False
    )
    style.whole_ticks(ax.xaxis)
    style.legend(ax)
    return ax


def tradeoff(design: Design, *, ax: "Axes | None" = None) -> "Axes":
    """The PSLs of the first two subarrays against each other, a point for each shift."""
    if design.tradeoff is None:
        raise InputError("only an interleaved design has a trade-off; design it with interleave=True")
    first, second, *_ = (
        f"PSL of subarray {i}, K = {part.k} (dB)" for i, part in enumerate(design.subarrays, 1)
    )
    ax = style.axes(ax, f"Trade-off over the shifts, {design.mainlobe} rule", first, second)
    x, y, *_ = design.tradeoff.psl_db.T
    ax.scatter(x, y, 16, style.BLUE, alpha=0.7, lw=0, label="A shift", rasterized=len(x) > 2000)
    ax.plot(*_chosen(design, design.mainlobe)[:2], "k*", ms=12, label=f"Chosen ({design.compromise})")
    if design.refinement and design.refinement.improved:
        refined = _chosen(replace(design, refinement=None), design.mainlobe)
        ax.plot(*refined[:2], "D", color=style.VERMILION, label="Refined")
    ax.grid(color=style.PALE, lw=0.5)
    ax.set_axisbelow(True)
    style.legend(ax)
    return ax
