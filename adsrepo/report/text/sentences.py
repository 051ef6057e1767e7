"""The sentences that describe an array: its size, what its figures assume, and how it was designed.

A function returns None if it has nothing to say about the array.
"""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from adsrepo.arrays.geometry import tapers
from adsrepo.arrays.geometry.aperture import Aperture
from adsrepo.arrays.geometry.field_of_view import describe_range
from adsrepo.arrays.physics.array import Subarray
from adsrepo.arrays.physics.elements.cosine import Cosine
from adsrepo.arrays.results.analysis import (
    Analysis,
    aperture_of,
    differs_in,
    judged_patterns,
    labelled_subarrays,
    requirements_of,
)
from adsrepo.arrays.results.design import Design, recipe_of
from adsrepo.arrays.results.subarray import SubarrayResult, axis_count, model_of
from adsrepo.phrases import direction, format_count, frequency, number, sides
from adsrepo.report.text.lengths import WAVELENGTHS, LengthUnit

_MAX_LISTED_COUNTS = 3
_BARE_LENGTHS = re.compile(r"[\d.]+(x[\d.]+)?")
_MAX_OUTLINE_LENGTH = 40
"""A longer outline is not quoted, because it may be a list of hundreds of corners."""


def extent(array: Analysis) -> str:
    """Give the numbers of elements and slots, as in `27 elements on 109 slots`."""
    if len(array.subarrays) > _MAX_LISTED_COUNTS:
        total = sum(subarray.k for subarray in array.subarrays)
        elements = f"{total:,} elements in {len(array.subarrays)} subarrays"
    else:
        counts = " + ".join(f"{subarray.k:,}" for subarray in array.subarrays)
        elements = "1 element" if counts == "1" else f"{counts} elements"
    aperture = aperture_of(array)
    if not aperture:
        return elements
    slots = str(aperture.shape) if aperture.is_full else f"{aperture.count:,}"
    return f"{elements} on {slots} slots"


def describe_free_start(design: Design) -> str | None:
    """Say what a design with free positions began with, if that was no set."""
    recipe = recipe_of(design)
    if design.set or not recipe.free_positions:
        return None
    return "The start was the given positions." if recipe.from_ else "The start was a random mirror layout."


def wrapping(design: Design) -> str | None:
    """Say how well a set of a cyclic group was wrapped on to the slots of an aperture."""
    wrap = design.wrap
    if not wrap or not design.set:
        return None
    n = design.set.n
    text = (
        f"The set has {n:,} slots in a ring, which is wound onto the aperture: the slot in column i and "
        f"row j takes the ring's slot (i + {wrap.r} j) mod {n}. "
    )
    if wrap.met_once == 1:
        text += "Every slot of the ring is used exactly once."
    else:
        text += f"{wrap.met_once:.1%} of the ring's slots are used exactly once."
    if wrap.flips:
        text += f" To fit the request, {format_count(wrap.flips, 'slot')} had to be switched on or off."
    return text


class _WorstCaseWords(NamedTuple):
    """The two phrases of `the worst case over ... is at ...`."""

    over: str
    """The scan range and the band."""
    at: str
    """The scan and the frequency at which the PSL is highest."""


def _word_worst_case(subarray: SubarrayResult) -> _WorstCaseWords:
    """Say what a subarray's worst case is taken over, and where it occurs."""
    worst_case = subarray.worst_case
    assert worst_case
    ranges = []
    if subarray.scan_range_deg:
        ranges.append(f"all beams within {describe_range(subarray.scan_range_deg)}")
    if subarray.band_hz:
        ranges.append(" to ".join(map(frequency, subarray.band_hz)))

    where = "broadside"
    if worst_case.scan_deg[0]:
        _, conditions = model_of(subarray)
        scan = conditions.describe_beam(worst_case.scan_deg, with_azimuth=axis_count(subarray) > 1)
        where = f"a scan of {scan}"
    if subarray.band_hz and worst_case.frequency_hz:
        rounded_hz = float(f"{worst_case.frequency_hz:.5g}")
        where += f" and {frequency(rounded_hz)}"
    return _WorstCaseWords(over=" and ".join(ranges), at=where)


def describe_worst_cases(array: Analysis) -> str | None:
    """Say where each pattern has its worst case, and say only once what the patterns have in common."""
    patterns = judged_patterns(array)
    cases = {
        label: _word_worst_case(subarray)
        for label, subarray in labelled_subarrays(array)
        if subarray in patterns and subarray.worst_case
    }
    if not cases:
        return None
    first = next(iter(cases.values()))
    if len(cases) == len(patterns) and all(case == first for case in cases.values()):
        return f"The worst case over {first.over} is at {first.at}."
    if all(case.over == first.over for case in cases.values()):
        where = "; ".join(f"at {case.at} for {label}" for label, case in cases.items())
        return f"The worst case over {first.over} is {where}."
    return " ".join(
        f"For {label}, the worst case over {case.over} is at {case.at}." for label, case in cases.items()
    )


def _name_outline(aperture: Aperture) -> str | None:
    """Name an aperture as the user gave it, with a unit. Return None if it has no outline and no shape."""
    if not aperture.options.get("outline"):
        return f"{aperture.options['shape']} slots" if aperture.options.get("shape") else None
    outline = str(aperture.options["outline"])
    if len(outline) > _MAX_OUTLINE_LENGTH:
        return "the given outline"
    return f"{outline} λ" if _BARE_LENGTHS.fullmatch(outline) else outline


def _describe_spacing(steps: Sequence[float], unit: LengthUnit) -> str:
    distinct_steps = list(dict.fromkeys(steps))
    if distinct_steps == [0.5] and unit == WAVELENGTHS:
        return "half-wavelength spacing"
    return f"a spacing of {unit.format(distinct_steps)}"


def _describe_outlined_slots(aperture: Aperture, unit: LengthUnit) -> str:
    """Describe the slots of an aperture that is not a full rectangle."""
    outline = _name_outline(aperture) or "the aperture"
    lattice = aperture.lattice
    steps = lattice.first[:1] if lattice.is_staggered else aperture.spacing
    text = f"slots within {outline}, {_describe_spacing(steps, unit)}"
    if lattice.is_staggered:
        text += " on a triangular lattice"
    return text


def _describe_positions(array: Analysis, first: Subarray, unit: LengthUnit) -> str:
    """Say where the elements may stand: on which slots, or off a lattice."""
    former_aperture = first.layout.former_aperture
    if former_aperture:
        outline = _name_outline(former_aperture)
        if not outline:
            spans = np.ptp(former_aperture.positions(former_aperture.slots), axis=0)
            outline = "x".join(f"{span:.6g}" for span in spans if span) + " λ"
        return f"free positions within {outline}"
    aperture = aperture_of(array)
    if aperture and not aperture.is_full:
        return _describe_outlined_slots(aperture, unit)
    if array.shape and array.spacing:
        return _describe_spacing(array.spacing, unit)
    return "the given positions"


def _geometry_assumptions(array: Analysis, first: Subarray, unit: LengthUnit) -> list[str]:
    """List the positions and the constraints on them."""
    assumed = [_describe_positions(array, first, unit)]
    requirements = requirements_of(array)
    if requirements.clearance.gap:
        assumed.append(f"a gap of {unit.format([requirements.clearance.gap])}")
    width, height = requirements.clearance.footprint
    if width:
        assumed.append(f"footprints of {unit.format([width, height])}")
    if requirements.tile:
        assumed.append(f"tiles of {sides(requirements.tile)}")
    if first.layout.is_line and first.layout.has_heights:
        assumed.append("the pattern in the plane of the line")
    return assumed


def _describe_wave(array: Analysis, frequency_hz: float) -> str:
    """Give the frequency that λ refers to, and the wave's speed if the user gave one."""
    text = frequency(frequency_hz)
    if differs_in(array, "frequency"):
        text = f"wavelengths counted at {text}"
    if array.wave_speed:
        text += f" at {array.wave_speed:g} m/s"
    return text


def _describe_steering(array: Analysis, first: Subarray) -> str:
    """Say where the beam points, and which phases put it there."""
    if differs_in(array, "scan"):
        return "each subarray's own scan"
    with_azimuth = axis_count(array.subarrays[0]) > 1
    is_steered = bool(array.scan_deg[0])
    steering = "broadside"
    if is_steered:
        steering = f"steered to {direction(array.scan_deg, with_azimuth=with_azimuth)}"
    if first.layout.is_phased:
        phases = f"the given phases and then {steering}" if is_steered else "the given phases"
        beam = direction(array.subarrays[0].beam_deg, with_azimuth=with_azimuth, digits=2)
        return f"{phases}, with the beam at {beam}"
    if first.layout.has_heights:
        return f"{steering} with phases that make up for the heights"
    return steering


def _element_model_assumptions(array: Analysis, models: list[Subarray]) -> list[str]:
    """List what is assumed of mutual coupling, and of the element pattern across the array and the band."""
    first = models[0]
    has_embedded_patterns = first.element.mean_element is not first.element
    assumed = []
    if first.coupling:
        assumed.append(first.coupling.description)
    elif has_embedded_patterns:
        assumed.append("the coupling that is already in those patterns")
    else:
        assumed.append("no coupling")

    if not has_embedded_patterns and not all(model.is_uncoupled_cosine for model in models):
        where = "throughout a subarray" if differs_in(array, "element") else "everywhere"
        assumed.append(f"the same element pattern {where}")

    has_real_element_over_band = any(
        subarray.band_hz and not isinstance(model.element, Cosine)
        for subarray, model in zip(array.subarrays, models, strict=True)
    )
    if has_real_element_over_band:
        if any(len(model.element.frequencies_hz) > 1 for model in models):
            assumed.append("the file's nearest pattern at each frequency")
        else:
            assumed.append("the element unchanged over the band")
    return assumed


def _error_assumptions(array: Analysis, models: list[Subarray]) -> list[str]:
    """Say which figures include excitation errors. With ideal elements, their absence goes without saying."""
    first = array.subarrays[0]
    if first.tolerance:
        return ["errors only in the sidelobe levels"]
    if all(model.is_uncoupled_cosine for model in models):
        return []
    return ["no errors"]


def assumptions(array: Analysis, unit: LengthUnit = WAVELENGTHS, *, with_beam: bool = True) -> str:
    """List all that an array's figures assume, in words that can follow `Assumes`.

    A text that has a headline needs no `with_beam`, because the headline says where a plain beam points.
    """
    models = [model_of(subarray)[0] for subarray in array.subarrays]
    assumed = _geometry_assumptions(array, models[0], unit)
    if array.frequency_hz:
        assumed.append(_describe_wave(array, array.frequency_hz))
    layout = models[0].layout
    is_nominal_beam_hidden = bool(array.scan_deg[0] and array.subarrays[0].scan_range_deg)
    if with_beam or layout.is_phased or layout.has_heights or is_nominal_beam_hidden:
        assumed.append(_describe_steering(array, models[0]))
    element_names = dict.fromkeys(model.element.name for model in models)
    assumed.append(f"{' and '.join(element_names)} elements")
    if array.taper:
        range_db = tapers.optimal_range_db(array.taper)
        assumed.append(f"optimal amplitudes within {range_db:g} dB" if range_db else f"{array.taper} taper")
    if array.attenuator_step_db:
        assumed.append(f"attenuator steps of {array.attenuator_step_db:g} dB")
    if array.mirror:
        assumed.append("mirror layout")
    assumed += _element_model_assumptions(array, models)
    assumed += _error_assumptions(array, models)
    return ", ".join(assumed)


def describe_errors(array: Analysis) -> str:
    """List the errors of an array that was measured with errors."""
    first = array.subarrays[0]
    assert first.tolerance
    errors = first.tolerance.errors
    kinds = []
    if first.tolerance.failures:
        failures = [str(subarray.tolerance.failures) for subarray in array.subarrays if subarray.tolerance]
        noun = "dead element" if failures == ["1"] else "dead elements"
        kinds.append(f"{' + '.join(failures)} {noun}")
    if errors.amplitude_db:
        kinds.append(f"amplitude errors of {errors.amplitude_db:g} dB rms")
    if errors.phase_deg:
        kinds.append(f"phase errors of {errors.phase_deg:g}° rms")
    if errors.phase_bits:
        kinds.append(f"{errors.phase_bits}-bit phases")
    return ", ".join(kinds) or "no errors"


def describe_trials(array: Analysis) -> str | None:
    """Say how many trials with errors were run, and which errors they had."""
    first = array.subarrays[0]
    if not first.tolerance:
        return None
    errors = first.tolerance.errors
    text = f"{format_count(errors.trials, 'trial')} with seed {errors.seed} had {describe_errors(array)}."
    if first.worst_case:
        text += " Each trial was measured in its own worst case."
        if errors.phase_bits:
            text += " The worst-case PSL also has the coarse phases."
    return text


def describe_estimates(design: Design) -> str | None:
    """Give the published estimates of the PSL of comparable arrays, or Ψ for an interleaved pair."""
    if design.psi_db is not None:
        difference = number(design.psi_db, " dB")
        return f"The bounds of the sparser subarray are {difference} higher. The papers call this Ψ."
    estimates = design.estimates_db
    if not estimates:
        return None
    levels_db = {
        "a difference set": estimates.ds,
        "random positions": estimates.random,
        "random slots": estimates.random_lattice,
    }
    known = [f"{number(level, ' dB')} for {name}" for name, level in levels_db.items() if level is not None]
    if not known:
        return None
    text = f"For comparison, the papers estimate a PSL of {', '.join(known)}."
    if estimates.thinning_paper_low is not None:
        text += (
            " Oliveri, Donelli and Massa's paper on thinned lines has its own lower bound, which here is "
            f"{number(estimates.thinning_paper_low, ' dB')}."
        )
    return text


def describe_stored_layout(design: Design) -> str | None:
    """Give the id under which the catalogue stores a design's layout, and say if it is a proved optimum."""
    if design.best and design.best.optimal:
        return (
            f"This is the layout {design.layout_id}. No layout with as many elements has a lower PSL, unless "
            "its beam is over 1.3 times as wide as the filled array's."
        )
    if design.layout_id:
        return f"The catalogue has this layout as {design.layout_id}."
    return None
