"""Sentences on masks, nulls and the room that elements need."""

from collections.abc import Iterator

import numpy as np

from adsrepo import phrases
from adsrepo.arrays.constraints.element_sizes import overlapping_elements, sizes_of
from adsrepo.arrays.results.analysis import (
    Analysis,
    SubarrayResult,
    axis_count,
    differs_in,
    judged_patterns,
    labelled_subarrays,
    model_of,
    requirements_of,
)
from adsrepo.arrays.results.requirements import Closest, Repair
from adsrepo.naming import flag
from adsrepo.phrases import counted, number
from adsrepo.vectors import Floats

_NAMED = 6


def _where(found: Closest, part: SubarrayResult) -> str:
    is_wide = axis_count(part) > 1
    case = []
    if part.scan_range_deg:
        case.append(f"the beam at {phrases.direction(found.scan_deg, with_azimuth=is_wide, digits=1)}")
    if part.band_hz and found.frequency_hz:
        case.append(phrases.frequency(float(f"{found.frequency_hz:.5g}")))
    direction = phrases.direction(found.direction_deg, with_azimuth=is_wide, digits=2)
    return direction + f", with {' and '.join(case)}" * bool(case)


def _on_ceilings(array: Analysis) -> Iterator[str]:
    for label, part in labelled_subarrays(array):
        of = f" of {label}" * (len(judged_patterns(array)) > 1)
        if (mask := part.mask) and mask.margin_db is None:
            yield f"The mask{of} asks nothing: all that is in view lies inside its first angle."
        elif mask:
            how = "met, with a margin of" if mask.is_met else "NOT met: it is exceeded by"
            yield (
                f"The mask{of} is {how} {number(abs(mask.margin_db or 0), ' dB')}, "
                f"{mask.from_beam_deg:.2f}° from the beam, at {_where(mask, part)}."
            )
        for null in (own for own in part.nulls or () if not own.is_met):
            yield (
                f"The null {null.sector}{of} is NOT met: {number(null.level_db, ' dB')} against "
                f"{null.limit_db:g} dB, at {_where(null, part)}."
            )


def _pairs(pairs: np.ndarray, places: Floats) -> str:
    axes = 1 + bool(places[:, 1].any()) + bool(places[:, 2].any())
    each = (
        " and ".join(f"{at} at ({', '.join(f'{x:.5g}' for x in places[at, :axes])})" for at in pair)
        for pair in pairs[:_NAMED].tolist()
    )
    return "; ".join(each) + f"; and {len(pairs) - _NAMED:,} more" * (len(pairs) > _NAMED)


def _on_overlap(array: Analysis, places: Floats) -> Iterator[str]:
    """Name the built-in elements that overlap, and the size that they have."""
    antennas = [model_of(part)[0] for part in array.subarrays]
    pairs = overlapping_elements(antennas, is_two_way=bool(array.two_way))
    if not len(pairs):
        return
    sizes = dict.fromkeys(
        f"a {antenna.element.name} is {phrases.sides([round(side, 4) for side in size])} λ"
        for antenna, size in zip(antennas, sizes_of(antennas), strict=True)
        if size[0]
    )
    yield (
        f"Since {' and '.join(sizes)}, these elements overlap, counted from 0 and placed in λ: "
        f"{_pairs(pairs, places)}. They need a wider spacing, or fewer elements."
    )


def on_requirements(array: Analysis, places: Floats) -> Iterator[str]:
    yield from _on_ceilings(array)
    if array.clashes is not None and len(array.clashes):
        flags = [
            " and ".join(map(flag, requirements_of(array).clearance.option_names)),
            "their footprints" * differs_in(array, "footprint"),
        ]
        yield (
            f"By {' and '.join(filter(None, flags))}, {counted(len(array.clashes), 'pair')} of elements "
            f"clash, counted from 0 and placed in λ: {_pairs(array.clashes, places)}."
        )
    if array.broken_tiles is not None and len(broken := array.broken_tiles):
        named = ", ".join(map(str, broken[:_NAMED])) + ", ..." * (len(broken) > _NAMED)
        yield f"{counted(len(broken), 'tile')} only partly filled, counted from 0 with y fastest: {named}."
    yield from _on_overlap(array, places)


def mending(mended: Repair | None, k: int) -> str | None:
    if not mended:
        return None
    far = f", by {mended.mean_wavelengths:.3g} λ on average" if mended.mean_wavelengths else ""
    return f"To obey the rules, {mended.moved:,} of the set's {k:,} elements had to move{far}."
