"""From a specification to a design: choose the layout, refine it, measure it."""

from dataclasses import replace

from adsrepo.api.design_steps import baseline, command, keeping
from adsrepo.api.design_steps.start import Optimised, Start
from adsrepo.api.measuring import checks, figures
from adsrepo.api.measuring.verdict import Aims
from adsrepo.api.specification.specification import Specification
from adsrepo.arrays import bounds
from adsrepo.arrays.ceilings.envelope import Envelope
from adsrepo.results.array import Analysis, values_of
from adsrepo.results.design import Design, Target
from adsrepo.wording import notes, subarrays
from adsrepo.wording import requirements as words


def _optimised(start: Start, spec: Specification) -> Optimised:
    if spec.options.refine:
        from adsrepo.api.design_steps import freeing, refinement

        return freeing.freed(start, spec) if spec.options.free_positions else refinement.refined(start, spec)
    if spec.options.best and (plain := baseline.better_plain_start(spec, start, start.problem, start.owners)):
        # The notes say whether the search ran out of time, in which case the next request must search again.
        start = replace(plain, notes=(*start.supply.notes, *plain.notes))
    return Optimised(start, start.problem.hardware.thinned(start.owners))


def build(wanted: Specification) -> Design:
    """Choose the layout, optimise it if that is asked for, measure it, judge it and keep it."""
    wanted = baseline.with_room_for_taper(wanted)
    options = wanted.options
    optimised = _optimised(baseline.start_of(wanted), wanted)
    start, hardware, refinement = optimised.start, optimised.hardware, optimised.refinement
    # At the same K the envelope rule keeps the main lobe of the start.
    fitted = (
        hardware if wanted.goal or options.free_positions else start.problem.hardware.thinned(start.owners)
    )
    envelopes = [Envelope().fitted(one.layout) for one in fitted.antennas]
    array = figures.analysis(wanted.setup.on(hardware), envelopes, options.mirror, measured=optimised.figures)
    aims = Aims(wanted.psl_db, wanted.max_broadening, holds_mask_cones=True)
    array = checks.applied(array, options.solver, options.jobs, aims)
    is_searched = options.best or options.free_positions or bool(refinement and refinement.improved)
    is_bounded, first = start.is_exact and not is_searched, fitted.antennas[0].layout
    if is_bounded:
        bounds_of = bounds.any_shift if len(array.subarrays) > 1 else bounds.best_shift
        parts = (
            replace(part, bounds_db=bounds_of(values_of(part)[0].layout.subset)) for part in array.subarrays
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
