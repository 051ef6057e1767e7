"""What an answer says about the origin of a design, and the one step that could improve it."""

from adsrepo.arrays.physics.elements.cosine import ISOTROPIC
from adsrepo.arrays.results.analysis import (
    aperture_of,
    judged_patterns,
    labelled_subarrays,
    shared_spec_of,
    worst_pattern,
)
from adsrepo.arrays.results.design import Design, Refinement, recipe_of
from adsrepo.arrays.results.subarray import model_of
from adsrepo.naming import flag
from adsrepo.phrases import number
from adsrepo.report.text import layouts, subarrays
from adsrepo.report.text.answers import set_summary
from adsrepo.report.text.answers.set_summary import Fact

_LEAST_FILL_TO_GAIN = 0.39
_LEAST_SLOTS_TO_GAIN = 60
"""On a sparser or smaller array, a search gains about 1 dB at most over the set's best layout."""


def _describe_start(design: Design) -> str:
    """Name the layout that a refinement began with."""
    if design.partition:
        return "one set for each subarray"
    if design.set:
        return f"the {set_summary.name_set(design.set)}"
    if design.start_layout_id:
        return f"the layout {design.start_layout_id}"
    if design.best:
        return "the nearest of the best known layouts"
    recipe = recipe_of(design)
    if recipe.free_positions:
        return "the given positions" if recipe.from_ else "a random symmetric layout"
    return "the given layout" if recipe.from_ else "the nearest of the best known layouts"


def _describe_refinement(design: Design, refinement: Refinement) -> str:
    text = f"refined from {_describe_start(design)}"
    before = [refinement.two_way_before] if refinement.two_way_before else refinement.before
    levels_db = [pattern.worst_psl_db for pattern in before if pattern.worst_psl_db is not None]
    # A start is measured without errors, and at times for one beam only. It is quoted if it is comparable.
    is_comparable = all(
        bool(first.worst_case) == bool(last.worst_case) and not last.tolerance
        for first, last in zip(before, judged_patterns(design), strict=False)
    )
    if levels_db and is_comparable:
        text += f", whose PSL was {number(max(levels_db), ' dB')}"
    if refinement.interrupted:
        text += ", until Ctrl-C"
    return text


def _describe_layout(design: Design) -> str:
    """Say how the layout was obtained."""
    if design.best and design.best.optimal:
        return layouts.PROVED_OPTIMAL
    if design.best and design.start_layout_id and design.start_layout_id == design.layout_id:
        return "the best known"
    if design.refinement and design.refinement.improved:
        return _describe_refinement(design, design.refinement)
    if design.best and not design.set:
        return f"adapted from {_describe_start(design)}"
    if design.partition:
        return "one set for each subarray, shifted so that no two share a slot"
    if not design.set:
        return _describe_start(design)
    text = set_summary.describe_ranking(design.placement, design.variants)
    if design.wrap:
        text += ", wound onto the aperture's slots"
    return text


def _bounds_facts(design: Design) -> list[Fact]:
    facts: list[Fact] = []
    for label, subarray in labelled_subarrays(design):
        model, conditions = model_of(subarray)
        is_ideal = model.element == ISOTROPIC and not model.coupling and not conditions.scan_deg[0]
        text = set_summary.describe_bounds(subarray.bounds_db, subarray)
        if text and not is_ideal:
            text += ". These are for one beam, and the prediction assumes isotropic elements at broadside."
        elif text and subarray.worst_case:
            text += ". These figures are for the beam at broadside."
        if text and len(design.subarrays) > 1:
            text = f"{subarrays.heading_of(label, subarray)}: {text}"
        if text:
            facts.append(("" if facts else "PSL bounds", text))
    if not facts and design.mainlobe == "envelope":
        levels = [number(subarray.psl_db.envelope, " dB") for subarray in design.subarrays]
        facts.append(("Envelope PSL", f"{' and '.join(levels)}, by the main-lobe rule that you chose"))
    return facts


def origin_facts(design: Design) -> list[Fact]:
    """Say which set the layout is, with its bounds, or else how it was found and where it is stored."""
    facts: list[Fact] = []
    is_refined = bool(design.refinement and design.refinement.improved)
    if design.set and not design.partition and not is_refined:
        facts += set_summary.identity_facts(design.set)
    facts.append(("Layout", _describe_layout(design)))
    facts += _bounds_facts(design)
    facts.append(("Stored as", design.layout_id))
    return facts


def _has_ideal_conditions(design: Design) -> bool:
    """Tell whether a design has the conditions of the best known layouts, so that their PSLs compare."""
    (pattern, *others) = design.subarrays
    model, conditions = model_of(pattern)
    if others or design.checks or design.taper or design.mirror or model.coupling:
        return False
    return model.element == ISOTROPIC and not conditions.band and not conditions.errors


def next_step(design: Design) -> str | None:
    """Suggest the one option that would lower the PSL of a design that was not optimised."""
    aperture = aperture_of(design)
    if design.refinement or design.best or not aperture:
        return None
    if design.partition:
        return f"{flag('refine')} searches for lower PSLs, with beams up to 1.3 times as wide."
    pattern = worst_pattern(design)
    if design.subarrays[0].k == aperture.count or pattern.worst_psl_db is None:
        return None
    known = design.best_known.steerable if design.best_known else None
    if known and known.psl_db is not None and _has_ideal_conditions(design) and pattern.steered:
        if known.psl_db < (pattern.steered.psl_db or 0) - layouts.WORTHWHILE_GAIN_DB:
            verb = "gives" if known.k == pattern.k else "adapts"
            return (
                f"{flag('best')} {verb} the best known layout of {known.k:,} elements. "
                f"It has {layouts.describe_gain(known)}."
            )
        if known.k == pattern.k:
            return None
    return _suggest_search(design, aperture.count)


def _suggest_search(design: Design, slot_count: int) -> str | None:
    """Suggest a search if the aperture and the fill leave it room to gain."""
    fill = sum(subarray.k for subarray in design.subarrays) / slot_count
    if fill < _LEAST_FILL_TO_GAIN or slot_count < _LEAST_SLOTS_TO_GAIN:
        return None
    spec = shared_spec_of(design)
    # These options cannot be combined with `best`.
    starts_from_given_set = spec.balance or spec.from_ or spec.variants != "all"
    option = flag("refine") if starts_from_given_set else flag("best")
    advice = f"{option} searches for a lower PSL, with a beam up to 1.3 times as wide as the filled array's."
    if len(design.subarrays) == 1 and not design.taper:
        advice += " At this fill it usually gains about 2 dB or more."
    return advice
