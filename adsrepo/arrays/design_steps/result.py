"""From a specification to a design: choose the layout, refine it, measure it."""

from dataclasses import replace

from adsrepo.arrays.design_steps import baseline, command, keeping
from adsrepo.arrays.design_steps.start import Optimised, Start
from adsrepo.arrays.evaluation.criteria.envelope import Envelope
from adsrepo.arrays.measuring import checks, figures, notes
from adsrepo.arrays.measuring import requirement_notes as words
from adsrepo.arrays.measuring.verdict import Aims
from adsrepo.arrays.preparation.specification import Specification
from adsrepo.arrays.results.analysis import Analysis, model_of
from adsrepo.arrays.results.design import Design, Target
from adsrepo.report.text import subarrays
from adsrepo.sets import bounds


def _optimised(start: Start, spec: Specification) -> Optimised:
    if spec.options.refine:
        from adsrepo.arrays.design_steps import freeing, refinement

        return freeing.freed(start, spec) if spec.options.free_positions else refinement.refined(start, spec)
    if spec.options.best and (
        plain := baseline.better_plain_start(spec, start, start.problem, start.assignment)
    ):
        # The notes say whether the search ran out of time, in which case the next request must search again.
        start = replace(plain, notes=(*start.supply.notes, *plain.notes))
    return Optimised(start, start.problem.array.thinned(start.assignment))


def build(wanted: Specification) -> Design:
    """Choose the layout, optimise it if that is asked for, measure it, judge it and keep it."""
    wanted = baseline.with_room_for_taper(wanted)
    options = wanted.options
    optimised = _optimised(baseline.start_of(wanted), wanted)
    start, hardware, refinement = optimised.start, optimised.array, optimised.refinement
    # At the same K the envelope rule keeps the main lobe of the start.
    fitted = (
        hardware if wanted.goal or options.free_positions else start.problem.array.thinned(start.assignment)
    )
    envelopes = [Envelope().fitted(one.layout) for one in fitted.subarrays]
    array = figures.analysis(wanted.setup.on(hardware), envelopes, options.mirror, measured=optimised.figures)
    aims = Aims(wanted.psl_db, wanted.max_broadening, holds_mask_cones=True)
    array = checks.applied(array, options.solver, options.jobs, aims)
    is_searched = options.best or options.free_positions or bool(refinement and refinement.improved)
    is_bounded, first = start.is_exact and not is_searched, fitted.subarrays[0].layout
    if is_bounded:
        bounds_of = bounds.any_shift if len(array.subarrays) > 1 else bounds.best_shift
        parts = (
            replace(part, bounds_db=bounds_of(model_of(part)[0].layout.subset)) for part in array.subarrays
        )
        array = replace(array, subarrays=tuple(parts))
    is_one_set = is_bounded and not start.partition
    design = Design(
        **vars(array),
        set=start.record,
        placement=start.placement,
        variants=start.variants,
        mainlobe=options.mainlobe or "first-null",
        compromise=options.compromise if start.problem.is_shared else None,
        balance=options.balance,
        estimates_db=bounds.estimates(first.subset, wanted.aperture.spacing[0]) if is_one_set else None,
        psi_db=bounds.psi_db(first.subset) if options.interleave and is_one_set else None,
        tradeoff=start.tradeoff,
        refinement=refinement,
        alternatives=start.supply.alternatives,
        command="",
        wrap=start.wrap,
        goal=_target(array),
        mended=start.mended,
        partition=start.partition,
    )
    remarks = [
        *filter(None, [None if refinement else words.mending(start.mended, len(first.weights))]),
        *optimised.notes,
        *notes.on_refinement(design),
        *(subarrays.on_leaning(design) if is_searched else ()),
        *start.notes,
    ]
    said = dict.fromkeys(
        [*wanted.notes, *start.supply.notes, *remarks, *notes.on_levels(design), *design.notes]
    )
    design = replace(design, notes=tuple(said), command=command.command(design, wanted, start.supply.layout))
    return keeping.recorded(design, hardware, wanted, start.supply.layout)


def _target(array: Analysis) -> Target | None:
    return next((Target(check.limit, check.passed) for check in array.checks if check.name == "psl"), None)
