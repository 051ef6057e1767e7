"""All that a user asks of one design, checked once and before any work."""

from dataclasses import dataclass, replace

import numpy as np

from adsrepo import units
from adsrepo.arrays.constraints import registry as rules
from adsrepo.arrays.constraints.beamwidth import Beamwidth
from adsrepo.arrays.constraints.constraint import Constraint
from adsrepo.arrays.evaluation.criteria import registry as ceilings
from adsrepo.arrays.evaluation.criteria.criterion import Criterion
from adsrepo.arrays.geometry.aperture import Aperture
from adsrepo.arrays.geometry.layout import Layout
from adsrepo.arrays.preparation import scan_range, sharing, site
from adsrepo.arrays.preparation.given_sets import Supply
from adsrepo.arrays.preparation.hardware import taper_of
from adsrepo.arrays.preparation.requirements import check_together
from adsrepo.arrays.requirements import Requirements
from adsrepo.arrays.setup import Setup
from adsrepo.arrays.spec.arrays import DesignOptions
from adsrepo.catalogue.layouts import documents
from adsrepo.errors import InputError
from adsrepo.report.text import sentences
from adsrepo.runtime.running import SearchSettings
from adsrepo.sets.selection import Count, query
from adsrepo.sets.shape import Shape

_BEST_SECONDS = 3.0


@dataclass(frozen=True)
class Specification:
    options: DesignOptions
    """With those of a saved design filled in."""
    setup: Setup
    """With each subarray on every usable slot."""
    criteria: tuple[Criterion, ...]
    rules: tuple[Constraint, ...]
    count: Count
    given: Supply | None
    """The sets of --from."""
    allowance: SearchSettings | None
    """For refining or adapting, if that is asked for."""
    psl_db: float | None
    """To be reached with as few elements as can be found."""
    notes: tuple[str, ...]
    goal: float | None
    """The cost to reach with as few elements as can be found: that of `psl_db`, or 1 for a mask with no K."""

    counts: tuple[int, ...]
    """Of each subarray, where they are given one by one."""

    @property
    def aperture(self) -> Aperture:
        return self.setup.array.subarrays[0].aperture

    @property
    def required(self) -> Requirements:
        return self.setup.common

    @property
    def max_broadening(self) -> float | None:
        """The limit on the beam's width, which only an optimised design has."""
        return next((rule.max_broadening for rule in self.rules if isinstance(rule, Beamwidth)), None)

    @classmethod
    def of(cls, asked: DesignOptions) -> "Specification":
        asked, notes = asked.checked(), list[str]()
        shape, k = query(asked.shape, asked.single_k, asked.fill)
        asked = replace(asked, shape=shape, k=k, refine=asked.implies_refining)
        _check_best(asked)
        is_quick = asked.best and not asked.refine and asked.time is None and asked.generations is None
        allowance = SearchSettings.parse(
            _BEST_SECONDS if is_quick else asked.time, asked.generations, asked.seed, asked.jobs
        )
        count, (aperture, options, given) = Count.parse(k, asked.fill), site.resolved(asked, notes)
        options.check_needs()
        check_together(options)
        if counts := sharing.counts_of(options, given.saved if given else None):
            sharing.check_room(counts, aperture, options.two_way)
        elif not aperture.is_full:
            count = Count(_k_on(aperture, count), None)
        psl_db = _level(options, count)
        if options.balance and any(
            value is not None for value in (asked.element_cos, options.element, options.coupling, asked.each)
        ):
            raise InputError(
                "--balance finds a cos^m element itself; leave out --element-cos, --element, --coupling and "
                "--each, and give one --frequency"
            )
        layouts = [Layout.filled(aperture, taper_of(options))] * (len(counts) or 1 + options.interleave)
        setup = _with_gap(sharing.setup_of(options, layouts, notes), options)
        setup = scan_range.with_default(setup, options, asked)
        said = vars(options) | {"requirements": setup.common, "each_required": setup.required}
        each_said = zip(options.split(len(layouts)), setup.required, strict=True)
        steers = any(duty.scan_range_deg for duty in setup.conditions)
        if options.mainlobe == "envelope" and (not aperture.is_full or steers or options.band or options.psl):
            raise InputError("--mainlobe envelope is not for an outline, --scan-range, --band or --psl")
        main_lobe = ceilings.MAIN_LOBES[options.mainlobe or "first-null"]()
        lids = tuple((options.refine and one.mask) or main_lobe for _, one in each_said)
        if len(layouts) > 1 and not options.two_way:
            options = replace(options, compromise=options.compromise or sharing.usual_compromise(setup))
        goal = 1.0 if not counts and _wants_fewest(asked, count) else psl_db and 10 ** (psl_db / 10)
        if goal and (mask := setup.common.mask) and mask.is_in_dbi:
            raise InputError(
                "a --mask in dBi is met by any array with little enough gain; give --k or --fill"
            )
        narrowing, granted = (
            rules.asked(said, aperture),
            allowance if options.refine or options.best else None,
        )
        if options.aperture is not None or not aperture.is_full:
            notes.append(sentences.slot_count(options.aperture, aperture))
        return cls(options, setup, lids, narrowing, count, given, granted, psl_db, tuple(notes), goal, counts)


def _with_gap(setup: Setup, options: DesignOptions) -> Setup:
    """Off the lattice, the gap is its spacing unless given."""
    if not options.free_positions or (required := setup.common).clearance.gap:
        return setup
    gap = float(np.linalg.norm(setup.array.subarrays[0].aperture.lattice.basis, axis=1).min().round(12))
    return replace(setup, required=(replace(required, clearance=replace(required.clearance, gap=gap)),))


def _wants_fewest(options: DesignOptions, count: Count) -> bool:
    if options.split(1 + options.interleave)[0].mask is None or count.is_given:
        return False
    for name in ("interleave", "mirror", "free_positions"):
        if getattr(options, name):
            raise InputError(
                f"--mask finds the fewest elements, but not with --{name.replace('_', '-')}; give --k"
            )
    return True


def _check_best(options: DesignOptions) -> None:
    documents.checked_name(options.name)
    others = {
        "--from": options.from_ is not None,
        "--balance": options.balance,
        "--variants": options.variants != "all",
    }
    for flag in (flag for flag, is_given in others.items() if is_given and options.best):
        raise InputError(f"--best takes its layout from the catalogue; leave out {flag}")


def _level(options: DesignOptions, count: Count) -> float | None:
    if (psl := options.psl) is None:
        return None
    if count.is_given:
        raise InputError("--psl finds the number of elements itself; leave out --k and --fill")
    if options.interleave or options.mirror:
        raise InputError("--psl is for a single array; leave out --interleave and --mirror")
    return units.suffixed(psl, "db", "--psl, in dB below the beam,", -200, -0.01)


def _k_on(aperture: Aperture, count: Count) -> int | None:
    """The number of elements that is asked for on an outline."""
    if not count.is_given:
        return None
    k = count.k or count.cell(Shape(aperture.count)).k
    if k > aperture.count:
        raise InputError(f"K = {k} is more than the {aperture.count} usable slots of the aperture; lower --k")
    if aperture.kept and k < aperture.kept.k:
        raise InputError(f"K = {k} is fewer than the {aperture.kept.k} slots of --keep; raise --k")
    return k
