"""The sentences that describe an array."""

from adsrepo.arrays.physics.elements.cosine import Cosine
from adsrepo.arrays.results.analysis import (
    Analysis,
    SubarrayResult,
    aperture_of,
    axis_count,
    differs_in,
    judged_patterns,
    labelled_subarrays,
    model_of,
    requirements_of,
)
from adsrepo.arrays.results.design import Design
from adsrepo.phrases import counted, direction, frequency, number, sides


def extent(array: Analysis) -> str:
    """`27 elements on 109 slots`."""
    counts = " + ".join(f"{part.k:,}" for part in array.subarrays)
    aperture = aperture_of(array)
    slots = aperture and (str(aperture.shape) if aperture.is_full else f"{aperture.count:,}")
    return f"{counts} elements" + (f" on {slots} slots" if slots else "")


def wrapping(design: Design) -> str | None:
    if not (wrap := design.wrap) or not design.set:
        return None
    n, flips = design.set.n, counted(wrap.flips, "slot")
    how = (
        "is exact, meeting each residue once"
        if wrap.met_once == 1
        else f"meets {wrap.met_once:.1%} of the residues exactly once"
    )
    return (
        f"Its wrap, (i + {wrap.r} j) mod {n}, {how}; {flips if wrap.flips else 'no slot'} had to be flipped."
    )


def _worst_case(part: SubarrayResult) -> tuple[str, str]:
    """What it is taken over, and where it occurs."""
    case = part.worst_case
    assert case
    over = [f"all beams within {part.scan_range_deg:g}°"] if part.scan_range_deg else []
    over += [" to ".join(map(frequency, part.band_hz))] if part.band_hz else []
    place = "broadside"
    if case.scan_deg[0]:
        place = f"a scan of {direction(case.scan_deg, with_azimuth=axis_count(part) > 1, digits=1)}"
    if part.band_hz and case.frequency_hz:
        place += f" and {frequency(float(f'{case.frequency_hz:.5g}'))}"
    return " and ".join(over), place


def worst_cases(array: Analysis) -> str | None:
    each = {
        name: _worst_case(part)
        for name, part in labelled_subarrays(array)
        if part in judged_patterns(array) and part.worst_case
    }
    if not each:
        return None
    if len(set(each.values())) == 1 and len(each) == len(judged_patterns(array)):
        return "The worst case over {} is at {}.".format(*next(iter(each.values())))
    if len(overs := {over for over, _ in each.values()}) == 1:
        places = "; ".join(f"at {place} for {name}" for name, (_, place) in each.items())
        return f"The worst case over {overs.pop()} is {places}."
    return " ".join(
        f"For {name}, the worst case over {over} is at {place}." for name, (over, place) in each.items()
    )


def _steering(array: Analysis) -> str:
    wide, layout = axis_count(array.subarrays[0]) > 1, model_of(array.subarrays[0])[0].layout
    steering = (
        f"steered to {direction(array.scan_deg, with_azimuth=wide)}" if array.scan_deg[0] else "broadside"
    )
    if layout.is_phased:
        beam = direction(array.subarrays[0].beam_deg, with_azimuth=wide, digits=2)
        steering = (
            f"the given phases{f' and then {steering}' * bool(array.scan_deg[0])}, with the beam at {beam}"
        )
    elif layout.has_heights:
        steering += " with phases that make up for the heights"
    return "each subarray's own scan" if differs_in(array, "scan") else steering


def _where_errors_count(array: Analysis) -> str | None:
    first = array.subarrays[0]
    if not first.tolerance:
        return None
    if first.tolerance.errors.phase_bits and first.worst_case:
        return "errors in the trials, masks, nulls and checks, and coarse phases in the worst-case PSL too"
    return "errors only in the trials, masks, nulls and checks"


def assumptions(array: Analysis) -> str:
    antennas = [model_of(part)[0] for part in array.subarrays]
    first, coupling, layout = antennas[0], antennas[0].coupling, antennas[0].layout
    is_own, is_simple = first.element.shared is not first.element, all(one.is_simple for one in antennas)
    everywhere = "throughout a subarray" if differs_in(array, "element") else "everywhere"
    over_band = "the element unchanged over the band"
    if any(len(one.element.frequencies_hz) > 1 for one in antennas):
        over_band = "the file's nearest pattern at each frequency"
    place = "the positions as they stand"
    if array.shape and array.spacing:
        place = f"{sides(array.shape)} slots {'x'.join(f'{d:.4g}' for d in array.spacing)} λ apart"
    if (aperture := aperture_of(array)) and not aperture.is_full:
        lattice, name = aperture.lattice, aperture.options.get("outline") or aperture.options.get("shape")
        steps = "x".join(
            f"{d:.4g}" for d in dict.fromkeys(lattice.first[:1] if lattice.is_staggered else aperture.spacing)
        )
        place = (
            f"{aperture.count:,} slots of {str(name or 'the aperture')[:40]}, {steps} λ apart"
            + " on a triangular lattice" * lattice.is_staggered
        )
    if site := layout.site:
        place = f"free positions within {str(site.options.get('outline') or site.shape)[:40]}"
    room, tile = requirements_of(array).clearance, requirements_of(array).tile
    parts = [
        place,
        f"a gap of {room.gap:.4g} λ" * bool(room.gap),
        "footprints of {:.4g}x{:.4g} λ".format(*room.footprint) * bool(room.footprint[0]),
        "tiles of {}x{}".format(*tile) if tile else "",
        "the cut through the line" * (layout.is_line and layout.has_heights),
        "λ being that of " * differs_in(array, "frequency")
        + frequency(array.frequency_hz)
        + f" at {array.wave_speed or 0:g} m/s" * bool(array.wave_speed)
        if array.frequency_hz
        else "",
        _steering(array),
        " and ".join(dict.fromkeys(one.element.name for one in antennas)) + " elements",
        f"{array.taper} taper" if array.taper else "",
        "mirror layout" * array.mirror,
        coupling.description
        if coupling
        else "coupling as their patterns hold it"
        if is_own
        else "no mutual coupling",
        f"the same element pattern {everywhere}" * (not is_simple and not is_own),
        over_band
        * any(part.band_hz and not isinstance(model_of(part)[0].element, Cosine) for part in array.subarrays),
        _where_errors_count(array) or "no errors" * (not is_simple),
    ]
    return ", ".join(filter(None, parts))


def errors_tried(array: Analysis) -> str | None:
    if not (own := array.subarrays[0].tolerance):
        return None
    errors, dead = (
        own.errors,
        " + ".join(str(part.tolerance.failures) for part in array.subarrays if part.tolerance),
    )
    kinds = [
        f"{dead} dead elements" * bool(own.failures),
        f"amplitude errors of {errors.amplitude_db:g} dB rms" * bool(errors.amplitude_db),
        f"phase errors of {errors.phase_deg:g}° rms" * bool(errors.phase_deg),
        f"{errors.phase_bits}-bit phases" * bool(errors.phase_bits),
    ]
    where = ", each in its own worst case" * bool(array.subarrays[0].worst_case)
    tried = ", ".join(filter(None, kinds)) or "no errors"
    return f"{counted(errors.trials, 'trial')} with seed {errors.seed}{where}: {tried}."


def comparisons(design: Design) -> str | None:
    if design.psi_db is not None:
        return f"Ψ = {number(design.psi_db)} dB: the sparser subarray's bounds are higher by that much."
    if not design.estimates_db:
        return None
    names = ("DS array", "random", "random on the lattice", "the thinning paper's low end")
    pairs = zip(names, vars(design.estimates_db).values(), strict=True)
    known = [f"{name} {number(value)}" for name, value in pairs if value is not None]
    return f"Estimates to compare, dB: {', '.join(known)}." if known else None


def kept(design: Design) -> str | None:
    if design.best and design.best.optimal:
        return (
            f"This is the layout {design.layout_id}, and none of its K within a broadening of 1.3 is better."
        )
    return design.layout_id and f"The catalogue has this layout as {design.layout_id}."
