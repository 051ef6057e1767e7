"""Sentences and rows on several subarrays: what each is for, where they come from, and their product."""

from adsrepo import phrases
from adsrepo.arrays.results.analysis import (
    Analysis,
    SubarrayResult,
    aperture_of,
    differs_in,
    labelled_subarrays,
    model_of,
    requirements_of,
)
from adsrepo.arrays.results.design import Design
from adsrepo.phrases import NONE, counted, frequency
from adsrepo.report.text import checks, sentences

_NO_BOUNDS = "The PSL bounds are for whole sets of equal weights on a line, so there are none here."


def capital(label: str, part: SubarrayResult) -> str:
    """A user's own name stays as it is."""
    return part.name or label.capitalize()


def _band(low: float, high: float) -> str:
    first, last = frequency(low), frequency(high)
    return f"{first.removesuffix(' ' + last.split()[1])}..{last}"


def conditions(array: Analysis, part: SubarrayResult) -> dict[str, str]:
    """Those in which the subarrays differ."""
    (antenna, duty), sides = model_of(part), requirements_of(part).clearance.footprint
    said = {
        "frequency": part.frequency_hz and frequency(part.frequency_hz),
        "band": part.band_hz and _band(*part.band_hz),
        "scan": phrases.direction(duty.scan_deg, with_azimuth=bool(duty.scan_deg[1])),
        "scan_range": f"{part.scan_range_deg:g}°" if part.scan_range_deg else "fixed",
        "element": antenna.element.name,
        "footprint": sides[0] and "{:.3g}x{:.3g} λ".format(*sides),
    }
    return {
        name.replace("_", " ").capitalize(): text or NONE
        for name, text in said.items()
        if differs_in(array, name)
    }


def virtual(array: Analysis) -> str | None:
    if not (own := array.two_way):
        return None
    return (
        f"The virtual array has {counted(own.channels, 'channel')} at "
        f"{counted(own.distinct, 'distinct position')}; "
        f"its longest run along x without a hole is {own.contiguous:,}."
    )


def remarks(array: Analysis) -> list[str]:
    """What stands under the tables of figures, before the notes."""
    remarks = (
        checks.verdict(array),
        virtual(array),
        sentences.errors_tried(array),
        sentences.worst_cases(array),
    )
    return list(filter(None, remarks))


def origin(design: Design) -> str:
    assert design.partition and design.set
    method, first = design.partition.method, design.set
    if method == "cyclotomic":
        q, order = first.source["arguments"][:2]
        said = f"Unions of the cyclotomic classes of order {order} of GF({q}) ({first.source['citation']})"
    else:
        said = {"shifts": "Shifts and multiples of sets", "given": "The given subarrays"}[method]
    aperture, placed = aperture_of(design), design.placement
    if aperture and (first.shape != aperture.shape.sides or (len(first.shape) == 1 and not aperture.is_full)):
        said += ", wrapped on to the slots"
    if placed.total > 1:
        said += f"; the best of {placed.ranked:,} layouts ranked, out of {placed.total:,}"
    is_exact = design.refinement or any(part.bounds_db for part in design.subarrays)
    return f"{said}." + f" {_NO_BOUNDS}" * (not is_exact and method != "given")


def pieces(design: Design) -> list[list[str]]:
    rows = [["", "Set", "Multiplier", "Shift", "Moved", "Origin"]]
    each = zip(labelled_subarrays(design), design.partition.parts if design.partition else (), strict=False)
    for named, own in each:
        placed = (",".join(map(str, values)) for values in (own.placement.multiplier, own.placement.shift))
        source = phrases.describe_source(own.set.source)[:60]
        rows.append([capital(*named), own.set.title.partition(" with ")[0], *placed, str(own.moved), source])
    return rows
