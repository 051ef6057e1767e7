"""`DesignTask`: a specification that has been checked, with its files read, before any work is done."""

from dataclasses import dataclass

from adsrepo import phrases
from adsrepo.arrays.constraints.constraint import Complement, Constraint, KeptSlots
from adsrepo.arrays.constraints.footprints import Footprints
from adsrepo.arrays.constraints.mirror import Mirror, check_is_line
from adsrepo.arrays.constraints.tiles import Tiles
from adsrepo.arrays.design_steps import scan_range
from adsrepo.arrays.design_steps.given_positions import GivenPositions
from adsrepo.arrays.design_steps.given_sets import StartingSets, resolve_aperture
from adsrepo.arrays.geometry.aperture import Aperture
from adsrepo.arrays.geometry.layout import Layout
from adsrepo.arrays.preparation import apertures, subarrays
from adsrepo.arrays.requirements import Requirements
from adsrepo.arrays.results.layout import DEFAULT_MAX_BROADENING
from adsrepo.arrays.setup import Setup
from adsrepo.arrays.spec.model import Spec
from adsrepo.arrays.spec.refusals import features_of, refuse
from adsrepo.errors import InputError
from adsrepo.naming import option
from adsrepo.notes import Detail
from adsrepo.runtime.settings import SearchSettings
from adsrepo.sets.selection import ElementCount, parse_parameters
from adsrepo.sets.shape import Shape
from adsrepo.units import Lengths

_SECONDS_TO_ADAPT = 3.0
_LONGEST_QUOTED_OUTLINE = 60


@dataclass(frozen=True, kw_only=True)
class DesignTask:
    """All that the steps of `design` need to know."""

    spec: Spec
    """The user's options, with those of a saved design and the implied ones filled in."""
    setup: Setup
    """The conditions and requirements, with each subarray standing on every usable slot."""
    features: frozenset[str]
    """What the request has, as the table of refused combinations and the optimisers name it."""
    constraints: tuple[Constraint, ...]
    max_broadening: float | None
    """The limit on the beam's width, which only an optimised design has."""
    count: ElementCount
    """The number of elements of one array, or of the first of an interleaved pair."""
    counts: tuple[int, ...]
    """The number of elements of each subarray, if they are given one by one."""
    given_sets: StartingSets | None
    given_positions: GivenPositions | None
    """The layout that free positions go on from, if the user gave more than a set."""
    amplitude_spec: Spec
    """`spec` with an optimal taper and an attenuator's step, which the steps for the layout do not see."""
    settings: SearchSettings
    notes: tuple[str, ...]

    @classmethod
    def of(cls, given: Spec) -> "DesignTask":
        """Check what a user gave, and raise InputError if it cannot be designed."""
        shape, k = parse_parameters(given.shape, given.single_k, given.fill)
        given = given.changed(shape=shape, k=k, refine=given.implies_refining)
        refuse(features_of(given, "design"))
        settings = _search_settings(given)
        count = ElementCount.parse(k, given.fill)
        notes: list[str] = []
        aperture, spec, given_sets, positions = resolve_aperture(given, notes)
        spec.check_needs("design")
        counts = _subarray_counts(spec, _saved_counts(given_sets, positions))
        features = _features(spec, given, aperture, counts) | _features_of_start(spec, given_sets, positions)
        refuse(features)
        amplitude_spec = spec
        spec = _without_amplitude_options(spec, given)
        if positions:
            _check_given_counts(spec, aperture, positions)
        elif counts:
            _check_counts_fit(counts, aperture, is_two_way=spec.two_way)
        elif not aperture.is_full:
            count = ElementCount(_count_on_outline(count, aperture), None)
        if spec.free_positions and spec.min_gap is None:
            spec = spec.changed(min_gap=Lengths.of_wavelengths(apertures.default_gap(spec, aperture)))
        subarray_count = len(counts) or (2 if spec.interleave else 1)
        filled = Layout.filled(aperture, subarrays.taper_of(spec))
        setup = subarrays.build_setup(spec, [filled] * subarray_count, features, notes)
        setup = scan_range.with_default(setup, spec, given)
        constraints = _constraints(spec, setup, features)
        features |= _features_of_setup(setup, constraints)
        refuse(features)
        subarrays.check_counts(setup, [count.k or 0])
        if amplitude_spec.has_optimal_taper:
            subarrays.check_amplitude_options(amplitude_spec, setup)
        if subarray_count > 1 and not spec.two_way:
            spec = spec.changed(compromise=spec.compromise or usual_compromise(setup))
        if spec.aperture is not None or not aperture.is_full:
            notes.append(_describe_slots(spec.aperture, aperture))
        is_optimised = spec.refine or spec.best
        return cls(
            spec=spec,
            setup=setup,
            features=frozenset(features),
            constraints=constraints,
            max_broadening=(spec.max_broadening or DEFAULT_MAX_BROADENING) if is_optimised else None,
            count=count,
            counts=counts,
            given_sets=given_sets,
            given_positions=positions,
            amplitude_spec=amplitude_spec,
            settings=settings,
            notes=tuple(notes),
        )

    @property
    def aperture(self) -> Aperture:
        """The slots that the elements may use."""
        return self.setup.array.subarrays[0].aperture

    @property
    def names_aperture(self) -> bool:
        """Whether the user gave the aperture, so that it did not come with the layout to start from."""
        return apertures.is_named(self.spec)

    @property
    def requirements(self) -> Requirements:
        """The requirements that all subarrays share."""
        return self.setup.shared_requirements

    @property
    def target_cost(self) -> float | None:
        """The cost to reach with as few elements as possible. None if the number of elements is fixed."""
        if "fewest_under_mask" in self.features:
            return 1.0  # The pattern just touches the mask.
        if self.spec.psl is not None:
            return float(10 ** (self.spec.psl / 10))
        return None

    @property
    def refines_with_amplitudes(self) -> bool:
        """Whether the layout is refined together with an optimal taper, as that of one array on slots is."""
        is_single = len(self.setup.array.subarrays) == 1
        return self.amplitude_spec.has_optimal_taper and is_single and not self.spec.free_positions

    @property
    def limits_pattern(self) -> bool:
        """Whether any subarray has a mask or a null."""
        return any(requirements.limits_pattern for requirements in self.setup.requirements)


def usual_compromise(setup: Setup) -> str:
    """Return how several subarrays' levels are weighed if the user does not say."""
    is_pair = len(setup.conditions) == 2 and "frequency" not in setup.differing
    has_mask = any(requirements.mask for requirements in setup.requirements)
    return "sum" if is_pair and not has_mask else "worst"


def _without_amplitude_options(spec: Spec, given: Spec) -> Spec:
    """Take out the options of the last step, so that the layout is made and looked up as without them."""
    if given.attenuator_step and spec.taper in (None, "none"):
        raise InputError(
            f"{option('attenuator_step')} has an effect only with {option('taper')}; add a taper"
        )
    return spec.changed(taper=None if spec.has_optimal_taper else spec.taper, attenuator_step=None)


def _search_settings(spec: Spec) -> SearchSettings:
    seconds = spec.time
    if spec.best and not spec.refine and spec.time is None and spec.generations is None:
        seconds = _SECONDS_TO_ADAPT
    return SearchSettings.parse(seconds, spec.generations, spec.seed, spec.jobs)


def _features(spec: Spec, given: Spec, aperture: Aperture, counts: tuple[int, ...]) -> set[str]:
    """Return the features of a request. `spec` has the options of a saved design, and `given` does not."""
    features = features_of(spec, "design") | {"designing"}
    # Balancing replaces a saved design's exponents, so only those that the user gives conflict with it.
    features -= {name for name in ("element_cos", "each") if not given.has(name)}
    keeps_count = spec.free_positions and spec.from_ is not None
    has = {
        "counts": bool(counts),
        "outline": not aperture.is_full,
        "fewest_under_mask": _asks_for_fewest_under_mask(given) and not counts and not keeps_count,
    }
    return features | {feature for feature in has if has[feature]}


def _features_of_start(spec: Spec, sets: StartingSets | None, positions: GivenPositions | None) -> set[str]:
    if positions:
        return {"off_lattice_start"}
    return {"mirrored_set"} if spec.mirror and (sets or not spec.free_positions) else set()


def _asks_for_fewest_under_mask(given: Spec) -> bool:
    has_mask = given.has("mask") or bool(given.each and given.each[0].has("mask"))
    return has_mask and given.k is None and given.fill is None


def _features_of_setup(setup: Setup, constraints: tuple[Constraint, ...]) -> set[str]:
    features = subarrays.features_of_setup(setup)
    if any(conditions.scan_range_deg for conditions in setup.conditions):
        features.add("steering")
    requirements = setup.shared_requirements
    if requirements.tile:
        features.add("filling_tiles")
    if requirements.clearance in constraints:
        features.add("tight_gap" if requirements.clearance.gap else "tight_footprint")
    if any(isinstance(constraint, Footprints) for constraint in constraints):
        features.add("tight_footprint")
    return features


def _constraints(spec: Spec, setup: Setup, features: set[str]) -> tuple[Constraint, ...]:
    """Return the constraints on the layout, leaving out those that every layout would meet."""
    aperture = setup.array.subarrays[0].aperture
    shared = setup.shared_requirements
    footprints = Footprints(tuple(requirements.clearance.footprint for requirements in setup.requirements))
    constraints: list[Constraint] = []
    if aperture.kept:
        constraints.append(KeptSlots())
    if "mirrored_set" in features:
        constraints.append(Mirror())
    elif spec.mirror:
        check_is_line(aperture.shape)
    if spec.interleave:
        constraints.append(Complement())
    if not spec.free_positions and shared.clearance.restricts(aperture):
        constraints.append(shared.clearance)
    if not spec.free_positions and len(set(footprints.sizes)) > 1 and footprints.restricts(aperture):
        constraints.append(footprints)
    if shared.tile:
        constraints.append(Tiles(shared.tile))
    return tuple(constraints)


def _saved_counts(given_sets: StartingSets | None, positions: GivenPositions | None) -> tuple[int, ...]:
    """Return the count of each subarray of the layout to start from, if one is given."""
    if positions:
        return tuple(map(len, positions))
    parts = given_sets.saved.subarrays if given_sets and given_sets.saved else ()
    return tuple(part.subset.k for part in parts if part.subset)


def _check_given_counts(spec: Spec, aperture: Aperture, positions: GivenPositions) -> None:
    """Refuse counts that contradict those of the given positions."""
    counts = tuple(map(len, positions))
    if spec.k not in (None, counts[0]) or len(spec.each or counts) != len(counts):
        raise InputError(
            f"the layout of {option('from_')} has K = {','.join(map(str, counts))}; leave out {option('k')}"
        )
    if aperture.kept and counts[0] < aperture.kept.k:
        raise InputError(f"K = {counts[0]} is fewer than the {aperture.kept.k} slots of {option('keep')}")
    if spec.two_way:
        subarrays.check_channels(counts)


def _subarray_counts(spec: Spec, saved_counts: tuple[int, ...]) -> tuple[int, ...]:
    """Return the count of each subarray. There are none for one array, or for one and its complement."""
    overrides = spec.each or ()
    counts = tuple(subarray.k or spec.k or 0 for subarray in overrides)
    if len(saved_counts) > 1 and not spec.interleave:
        if (any(counts) and counts != saved_counts) or spec.k not in (None, saved_counts[0]):
            raise InputError(
                f"the subarrays of {option('from_')} have K = {','.join(map(str, saved_counts))}; leave out "
                f"{option('k')}"
            )
        counts = saved_counts
    elif len(overrides) < 2 or (spec.interleave and not any(subarray.k for subarray in overrides)):
        counts = ()
    elif not all(counts):
        raise InputError(
            f"{option('frequency')} or {option('each')} describes {len(overrides)} subarrays; give a number "
            f"of elements for each, as in {option('k', '40,40')}"
        )
    if spec.two_way and len(counts) != 2:
        raise InputError(
            f"{option('two_way')} needs the counts of the transmitters and the receivers, as in "
            f"{option('k', '12,16')}"
        )
    if spec.compromise and not counts and not spec.interleave:
        raise InputError(
            f"{option('compromise')} has an effect only with several subarrays; add {option('interleave')}, "
            f"or give several counts, as in {option('k', '40,40')}"
        )
    return counts


def _check_counts_fit(counts: tuple[int, ...], aperture: Aperture, *, is_two_way: bool) -> None:
    if sum(counts) > aperture.count:
        raise InputError(
            f"{option('k', ','.join(map(str, counts)))} makes {sum(counts):,} elements, but there are only "
            f"{aperture.count:,} usable slots; lower the counts"
        )
    if aperture.kept and counts[0] < aperture.kept.k:
        raise InputError(
            f"the first subarray must fill the {aperture.kept.k} slots of {option('keep')}; raise its count"
        )
    if is_two_way:
        subarrays.check_channels(counts)


def _count_on_outline(count: ElementCount, aperture: Aperture) -> int | None:
    """Return the number of elements that is asked for on an outline, if any is."""
    if not count.is_given:
        return None
    k = count.k or count.cell(Shape(aperture.count)).k
    if k > aperture.count:
        raise InputError(
            f"K = {k} is more than the {aperture.count} usable slots of the aperture; lower {option('k')}"
        )
    if aperture.kept and k < aperture.kept.k:
        raise InputError(
            f"K = {k} is fewer than the {aperture.kept.k} slots of {option('keep')}; raise {option('k')}"
        )
    return k


def _describe_slots(outline: object, aperture: Aperture) -> str:
    """Say how many slots an outline holds, and how far they reach."""
    spans = [
        round((side - 1) * step, 3)
        for side, step in zip(aperture.shape.sides, aperture.spacing, strict=False)
    ]
    slots = aperture.shape if aperture.is_full else f"{aperture.count:,} usable"
    subject = "The aperture"
    if isinstance(outline, str | float | int) and len(str(outline)) < _LONGEST_QUOTED_OUTLINE:
        subject += f" of {outline}"
    return Detail(f"{subject} has {slots} slots, which span {phrases.sides(spans)} λ.")
