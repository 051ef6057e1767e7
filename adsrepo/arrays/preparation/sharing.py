"""From the options and the subarrays' layouts to a Setup, and what several subarrays cannot do."""

import math
from collections.abc import Sequence

from adsrepo import limits
from adsrepo.arrays.geometry.aperture import Aperture
from adsrepo.arrays.geometry.layout import Layout
from adsrepo.arrays.preparation.duty import duty_of
from adsrepo.arrays.preparation.hardware import hardware_of
from adsrepo.arrays.preparation.requirements import read_requirements
from adsrepo.arrays.setup import Setup
from adsrepo.arrays.spec.arrays import ArrayOptions, DesignOptions
from adsrepo.errors import InputError
from adsrepo.io.item import Saved

_NOT_WITH_COUNTS = (
    "fill",
    "psl",
    "interleave",
    "mirror",
    "balance",
    "best",
    "free_positions",
    "shift",
    "multiplier",
)
_NOT_TWO_WAY = (
    "coupling",
    "solver",
    "failures",
    "amplitude_error",
    "phase_error",
    "phase_bits",
    "compromise",
)


def _refuse(options: ArrayOptions, names: Sequence[str], what: str) -> None:
    for name in names:
        value = getattr(options, name, None)
        if value is not None and value is not False and str(value) != "none":
            raise InputError(f"--{name.replace('_', '-')} does not work with {what}; leave one out")


def counts_of(options: DesignOptions, saved: Saved | None) -> tuple[int, ...]:
    """Of each subarray. None for one array, or for one and its complement."""
    each, theirs = (
        options.each or [],
        tuple(own.subset.k for own in saved.parts if own.subset) if saved else (),
    )
    counts = tuple(own.get("k", options.k) for own in each)
    if len(theirs) > 1 and not options.interleave:
        if (any(counts) and counts != theirs) or (options.k and options.k != theirs[0]):
            raise InputError(f"the subarrays of --from have K = {','.join(map(str, theirs))}; leave out --k")
        counts = theirs
    elif len(each) < 2 or (options.interleave and not any("k" in own for own in each)):
        counts = ()
    elif not all(counts):
        raise InputError(
            f"--frequency or --each is for {len(each)} subarrays; give each its count, as in --k 40,40"
        )
    if counts:
        _refuse(options, _NOT_WITH_COUNTS, "a count for each subarray")
    if options.two_way and len(counts) != 2:
        raise InputError("--two-way needs the counts of the transmitters and the receivers, as in --k 12,16")
    if options.compromise and not counts and not options.interleave:
        raise InputError("--compromise has an effect only with --interleave or several counts; add that")
    return counts


def usual_compromise(setup: Setup) -> str:
    is_pair = len(setup.conditions) == 2 and not setup.differs_in("frequency")
    return "sum" if is_pair and not any(own.mask for own in setup.required) else "worst"


def check_room(counts: Sequence[int], aperture: Aperture, is_two_way: bool) -> None:
    listed = ",".join(map(str, counts))
    if sum(counts) > aperture.count:
        raise InputError(
            f"--k {listed} makes {sum(counts):,} elements, and there are {aperture.count:,} usable slots"
        )
    if aperture.kept and counts[0] < aperture.kept.k:
        raise InputError(
            f"the first subarray must fill the {aperture.kept.k} slots of --keep; raise its count"
        )
    if is_two_way:
        check_channels(counts)


def check_channels(counts: Sequence[int]) -> None:
    if math.prod(counts) > limits.CHANNELS:
        raise InputError(
            f"--two-way has {math.prod(counts):,} channels here, and the limit is {limits.CHANNELS:,}"
        )


def _check_two_way(setup: Setup, options: ArrayOptions) -> None:
    """The product is the pattern of one array only if both sides have the same beam, and fixed currents."""
    if len(setup.conditions) != 2:
        raise InputError(
            "--two-way needs two subarrays; in a table, give a column role with tx or rx in each row"
        )
    for name in filter(setup.differs_in, ("frequency", "band", "scan", "scan_range", "mask", "null")):
        raise InputError(f"--two-way judges one product, so both subarrays must have the same {name}")
    if any(one.interacts for one in setup.array.subarrays):
        raise InputError("--two-way does not work with embedded patterns; give --element a single far field")
    if (mask := setup.common.mask) and mask.is_in_dbi:
        raise InputError("--two-way does not work with a --mask in dBi; give it in dB below the peak")
    if getattr(options, "mainlobe", None) == "envelope":
        raise InputError("--two-way does not work with --mainlobe envelope; leave one out")


def setup_of(options: ArrayOptions, layouts: Sequence[Layout], notes: list[str]) -> Setup:
    """The layouts are in the first subarray's wavelengths."""
    if options.two_way:
        _refuse(options, _NOT_TWO_WAY, "--two-way")
    each, along = options.split(len(layouts)), [own.line_azimuth_deg for own in layouts]
    duties = tuple(duty_of(own, along[0] if len(set(along)) == 1 else None) for own in each)
    hardware = hardware_of(options, layouts, duties, notes)
    required = tuple(
        read_requirements(own, options.wave, antenna.layout, duty, notes)
        for own, antenna, duty in zip(each, hardware.subarrays, duties, strict=True)
    )
    setup = Setup(hardware, duties, required, options.two_way)
    if hardware.subarrays[0].coupling and setup.differs_in("band", "element"):
        raise InputError(
            "--coupling is modelled only between subarrays of one band and element; leave it out"
        )
    if options.two_way:
        _check_two_way(setup, options)
    return setup
