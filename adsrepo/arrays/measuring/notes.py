"""What a user should know of an array before quoting its figures."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

from adsrepo.arrays.evaluation.criteria.first_null import FirstNull
from adsrepo.arrays.evaluation.evaluator import Evaluation
from adsrepo.arrays.geometry.aperture import Aperture
from adsrepo.arrays.geometry.lattice import Lattice
from adsrepo.arrays.physics.elements.cosine import ISOTROPIC
from adsrepo.arrays.results.analysis import GratingLobe, SubarrayResult, labelled_subarrays, model_of
from adsrepo.arrays.results.design import Design, Refinement
from adsrepo.arrays.results.figures import level_under
from adsrepo.phrases import number
from adsrepo.units import decibels

_PAST_DEG, _FURTHEST_DEG = 3, 80
COUPLING_UNSEEN = "At this size or with --mirror, refinement sees the coupling only in its final choice."
GRATING_LIMITED = "Layouts were ranked at broadside and 0.5 λ, since a grating lobe gives all the same PSL."
TOO_LARGE_TO_STEER = (
    "These figures are for a fixed beam, and the array is too large to show unasked what steering does to "
    "them; --scan-range 45 asks for that."
)
CANNOT_STEER = "These figures are for a fixed beam: the element radiates nothing 45° from broadside."


def on_steering(subarrays: Sequence[SubarrayResult]) -> str | None:
    """About the subarray whose figure ends soonest."""
    first = min(
        filter(None, (part.steered for part in subarrays)), key=lambda one: one.holds_to_deg, default=None
    )
    if not first or first.holds_to_deg == first.range_deg:
        return None
    where = f"within {first.holds_to_deg:g}° of broadside" if first.holds_to_deg else "while it does not move"
    return (
        f"These figures are for a fixed beam: the PSL holds to 1 dB only {where}, "
        f"and reaches {number(first.psl_db, ' dB')} within {first.range_deg:g}°, so give "
        f"--scan-range {first.range_deg:g} if the beam is to steer."
    )


def theta_deg(u: float, v: float, aperture: Aperture) -> float:
    sine = u if aperture.is_line else math.hypot(u, v)
    return math.degrees(math.asin(max(-1, min(1, sine))))


def _place(u: float, v: float, aperture: Aperture) -> str:
    azimuth = "" if aperture.is_line else f", azimuth {math.degrees(math.atan2(v, u)):.1f}°"
    return f"{theta_deg(u, v, aperture):.1f}°{azimuth}"


def on_grating_lobes(
    lobes: Sequence[GratingLobe],
    theirs: Evaluation,
    evaluations: Sequence[Evaluation],
    subarrays: Sequence[SubarrayResult],
) -> Iterator[str]:
    """`theirs` is that of the subarray with those lobes."""
    aperture = theirs.subarray.aperture

    def spacing(own: float, evaluation: Evaluation) -> str:
        return f"{math.floor(own / evaluation.subarray.scale * 1000 + 1e-6) / 1000:g} λ"

    if lobes:
        count = (
            "A grating lobe is visible" if len(lobes) == 1 else f"{len(lobes)} grating lobes are visible, one"
        )
        yield (
            f"{count} at {_place(lobes[0].u, lobes[0].v, aperture)} ({number(lobes[0].level_db)} dB). It "
            f"counts as a sidelobe, and no layout removes it; a spacing up to "
            f"{spacing(theirs.clear_spacing(whole=False), theirs)} keeps its peak out of view."
        )
        return
    for evaluation, part in zip(evaluations, subarrays, strict=True):
        flank, level = evaluation.grating_flank, part.psl_db.first_null
        if flank and level is not None and flank[2] >= 0.98 * 10 ** (level / 10):
            widest = spacing(evaluation.clear_spacing(whole=True), evaluation)
            yield (
                f"The PSL is set by a grating lobe that peaks just beyond the horizon at "
                f"{_place(*flank[:2], aperture)}. A spacing up to {widest} keeps all of it out of view."
            )
            break
    each = [(own, one) for one in evaluations if one.conditions.is_spread and (own := one.spacing_for_duty)]
    if each:
        widest = spacing(*min(each, key=lambda pair: pair[0] / pair[1].subarray.scale))
        yield f"A grating lobe comes into view in the worst case; a spacing up to {widest} keeps it out."


def outcome(refinement: Refinement, *, has_tried: bool, is_partition: bool = False) -> str:
    if refinement.improved:
        if is_partition:
            return "The refined subarrays are no longer those sets, and no bounds apply to them."
        return "The refined layout is no longer an ADS, and the bounds do not apply to it."
    if has_tried:
        return "Refinement found nothing better than its start."
    if refinement.interrupted:
        return "This is the start: refinement was stopped before it had tried another layout."
    return "This is the start: time ran out before another layout was tried; raise --time or --generations."


def _or_none(level_db: float | None) -> float:
    """A level for no sidelobe at all. One of 0 dB is a grating lobe."""
    return -200 if level_db is None else level_db


def _past_the_range(part: SubarrayResult) -> Iterator[str]:
    """Off the lattice nothing repeats, so the optimiser may pile its lobes up just out of view."""
    antenna, duty = model_of(part)
    wider = (duty.scan_range_deg or 0) + _PAST_DEG
    level = decibels(Evaluation(antenna, replace(duty, scan_range_deg=wider)).worst(FirstNull()).level)
    if part.worst_case and level is not None and level > _or_none(part.worst_case.psl_db) + 1:
        yield f"The range is a hard edge: within {wider:g}° the PSL is {number(level, ' dB')}."


def _level(part: SubarrayResult, rule: str) -> float:
    return (part.worst_case.psl_db if part.worst_case else level_under(part.psl_db, rule)) or 0


def _sacrificed(design: Design) -> Iterator[str]:
    if not design.refinement or not design.compromise:
        return
    mend = "; --compromise worst lowers the highest instead" * (design.compromise != "worst")
    for (label, part), before in zip(labelled_subarrays(design), design.refinement.before, strict=True):
        comparable = part if before.worst_case else replace(part, worst_case=None)
        now, then = _level(comparable, design.mainlobe), _level(before, design.mainlobe)
        if now > then + 0.01 and not part.mask:
            yield (
                f"Refining left {label} worse than its start, at {number(now, ' dB')} against "
                f"{number(then, ' dB')}, for the sake of the rest{mend}."
            )


def on_refinement(design: Design) -> Iterator[str]:
    if not design.shape and 0 < (design.scan_range_deg or 0) < _FURTHEST_DEG - _PAST_DEG:
        yield from _past_the_range(design.subarrays[0])
    yield from _sacrificed(design)


def on_levels(design: Design) -> Iterator[str]:
    levels = [_level(part, design.mainlobe) for part in design.subarrays]
    if design.balance and max(levels) - min(levels) > 0.1:
        yield "No cos^m element on the sparser subarray makes the two PSLs meet; this is the closest."
    for part in design.subarrays:
        (antenna, duty), limit, level = model_of(part), part.bounds_db, part.psl_db.envelope
        is_ideal = antenna.element == ISOTROPIC and not antenna.coupling and duty.scan_deg == (0, 0)
        if limit and level is not None and is_ideal and antenna.aperture.lattice == Lattice():
            above = [name for name in ("up", "max") if level > (getattr(limit, name) or math.inf) + 0.005]
            below = [name for name in ("down", "min") if level < (getattr(limit, name) or -math.inf) - 0.005]
            if above or below:
                side, name = ("above", above[-1]) if above else ("below", below[-1])
                why = "the bounds are fitted to sample arrays, and a true PSL can fall outside them"
                if above and design.mainlobe != "envelope":
                    why = (
                        "the bounds are fits for the best layout by that rule, and first-null chose this one"
                    )
                yield f"The envelope PSL of {level:.2f} dB is {side} `{name}`, which is no fault: {why}."
