"""Where a layout comes from and what it was made for, and the tables that list stored layouts."""

from collections.abc import Iterable, Sequence

from adsrepo.arrays.geometry.field_of_view import covers, describe_range
from adsrepo.arrays.results.layout import (
    STEERABLE_DEG,
    LayoutRecord,
    by_aperture,
    document_of,
    has_ideal_conditions,
    has_ideal_elements,
    is_unchanged_by_steering,
)
from adsrepo.arrays.results.placement import Placement
from adsrepo.phrases import NONE, number
from adsrepo.report.text import classes

LEGEND = (
    "PSL is to the first null, at the worst of the beams that a layout was made for; Steered is a fixed "
    "beam's within 45°. * marks a proved optimum, and s a PSL that a shoulder of the beam sets. Width is "
    "the broadening."
)
"""The explanation that stands under `layout_table`."""

PROVED_OPTIMAL = "proved to be the best, among beams up to 1.3 times as wide as the filled array's"
WORTHWHILE_GAIN_DB = 0.05
"""A best known layout is suggested only if its PSL is lower by more than this."""

_CONDITION_NAMES = {
    "scan_deg": "a scan",
    "band_hz": "a band",
    "element": "an element pattern",
    "coupling": "coupling",
}
_REQUIREMENT_NAMES = {
    "mask": "a mask",
    "null": "nulls",
    "min_gap": "a smallest gap",
    "footprint": "footprints",
    "tile": "tiles",
}


def describe_placement(placement: Placement) -> str:
    """Say how a set was multiplied and shifted to make a layout, and among how many that was the best."""
    text = classes.describe_map(placement.multiplier, placement.shift, complement=False)
    if placement.total == 1:
        return text
    if placement.ranked == placement.total:
        return f"{text}; the best of all {placement.total:,} layouts"
    return f"{text}; the best of the {placement.ranked:,} layouts ranked, out of {placement.total:,}"


def _join_with_and(items: Sequence[str]) -> str:
    """Join words as in `a, b and c`."""
    if len(items) == 1:
        return items[0]
    return f"{', '.join(items[:-1])} and {items[-1]}"


def _subarrays_differ_in_conditions(record: LayoutRecord) -> bool:
    """Tell whether the subarrays of a layout differ in anything but their names."""
    return any(subarray.get("own", {}).keys() - {"name"} for subarray in document_of(record)["subarrays"])


def made_for(record: LayoutRecord) -> str:
    """Name the conditions that a layout was made for, as in `all beams within 45°, with a band`."""
    conditions = record.conditions
    requirements = conditions.get("requirements", ())
    extras = [name for key, name in _CONDITION_NAMES.items() if key in conditions]
    extras += [name for key, name in _REQUIREMENT_NAMES.items() if key in requirements]
    if "two_way" in conditions:
        extras.append("a two-way pattern")
    if _subarrays_differ_in_conditions(record):
        extras.append("each subarray's own conditions")
        if not record.scan_range_deg:
            # Each subarray may have a scan range of its own, so the beam need not be fixed.
            return " and ".join(reversed(extras))

    beams = "a fixed beam"
    if record.scan_range_deg:
        beams = f"all beams within {describe_range(record.scan_range_deg)}"
    if extras:
        return f"{beams}, with {_join_with_and(extras)}"
    return beams


def origin(record: LayoutRecord) -> str:
    """Say how a stored layout was found, in words that can follow `from` or `by`."""
    source = record.source
    method = source.get("method")
    if method in ("refine", "adapt") and source.get("searched") is False:
        return "keeping a start that no search improved"
    if method == "refine":
        return f"refining the set {source['set']}" if source.get("set") else "refining"
    if method == "adapt":
        return "adapting the nearest layouts"
    if method == "exhaustive":
        return "trying every layout"
    if method == "campaign":
        return "a campaign"
    return f"the import of {source.get('file') or 'a layout'}"


def _beam_entry(record: LayoutRecord) -> str:
    """Return the scan range that a layout serves, or `fixed`. A + means that it has further conditions."""
    scan_range_deg = STEERABLE_DEG if is_unchanged_by_steering(record) else record.scan_range_deg
    entry = f"{scan_range_deg:g}°" if scan_range_deg else "fixed"
    if not has_ideal_elements(document_of(record)):
        entry += "+"
    return entry


def _psl_entry(record: LayoutRecord) -> str:
    """Return a layout's PSL with the marks of LEGEND. Spaces in their place keep the digits aligned."""
    optimal_mark = "*" if record.optimal else " "
    shoulder_mark = "s" if record.shoulder_db else " "
    return number(record.psl_db) + optimal_mark + shoulder_mark


def _yours_entry(record: LayoutRecord) -> str:
    if record.name:
        return record.name
    return "yes" if record.mine else ""


def layout_table(records: Sequence[LayoutRecord]) -> list[list[str]]:
    """Return a row of headings and a row for each layout. The column Yours is left out if it is empty."""
    has_users_layouts = any(map(_yours_entry, records))
    headings = ["Id", "K", "Beam", "PSL dB", "Steered", "Width"]
    if has_users_layouts:
        headings.append("Yours")
    rows = [headings]
    for record in records:
        row = [
            record.id,
            str(record.k),
            _beam_entry(record),
            _psl_entry(record),
            number(record.steered_psl_db),
            number(record.broadening, digits=3),
        ]
        if has_users_layouts:
            row.append(_yours_entry(record))
        rows.append(row)
    return rows


def _lowest_level(levels_db: Iterable[float | None]) -> str:
    return number(min((level for level in levels_db if level is not None), default=None))


def _psl_when_steered(record: LayoutRecord) -> float | None:
    """Return the worst PSL of a layout over a scan range of at least 45°, if that is known."""
    if covers(record.scan_range_deg, STEERABLE_DEG):
        return record.psl_db
    return record.steered_psl_db


def _aperture_row(records: Sequence[LayoutRecord]) -> list[str]:
    """Summarise the layouts of one aperture. Only those of ideal elements compete for the lowest PSL."""
    element_counts = [record.k for record in records]
    proved_count = sum(record.optimal for record in records)
    ideal = [record for record in records if has_ideal_conditions(document_of(record))]
    return [
        records[0].aperture,
        f"{records[0].slots:,}",
        f"{min(element_counts)}..{max(element_counts)}",
        str(len(records)),
        str(proved_count) if proved_count else NONE,
        _lowest_level(record.psl_db for record in ideal if not record.scan_range_deg),
        _lowest_level(map(_psl_when_steered, ideal)),
    ]


def aperture_table(records: Sequence[LayoutRecord]) -> list[list[str]]:
    """Return a row of headings and a row for each aperture that the layouts lie on."""
    headings = ["Aperture", "Slots", "K", "Layouts", "Proved", "Lowest PSL, fixed", "within 45°"]
    return [headings, *map(_aperture_row, by_aperture(records))]


def describe_gain(record: LayoutRecord) -> str:
    """Give the PSL of a best known layout and what it costs, in words that can follow `has`."""
    beams = f"within {describe_range(record.scan_range_deg)}" if record.scan_range_deg else "for a fixed beam"
    return (
        f"a PSL of {number(record.psl_db, ' dB')} {beams}, with a beam {number(record.broadening)} times "
        "as wide as the filled array's"
    )
