"""Stored layouts, as sentences and as rows of text."""

from collections.abc import Sequence

from adsrepo.arrays.results.layout import (
    BestKnown,
    LayoutRecord,
    by_aperture,
    document_of,
    has_ideal_conditions,
    is_unchanged_by_steering,
)
from adsrepo.phrases import NONE, number

LEGEND = (
    "PSL is to the first null, at the worst of the beams that a layout was made for; Steered is a fixed "
    "beam's within 45°. * marks a proved optimum, and s a PSL that a shoulder of the beam sets. Width is "
    "the broadening."
)
_NAMES = {"scan_deg": "a scan", "band_hz": "a band", "element": "an element"}
_REQUIRED = {
    "mask": "a mask",
    "null": "nulls",
    "min_gap": "a gap",
    "footprint": "footprints",
    "tile": "tiles",
}


def beam(record: LayoutRecord) -> str:
    """`45°` or `fixed`, with + if more than that is asked of it."""
    most = 45 if is_unchanged_by_steering(record) else record.scan_range_deg
    return (f"{most:g}°" if most else "fixed") + "+" * (not has_ideal_conditions(document_of(record)))


def made_for(record: LayoutRecord) -> str:
    most, said = record.scan_range_deg, record.conditions
    others = [_NAMES.get(key, key) for key in ("scan_deg", "band_hz", "element", "coupling") if key in said]
    others += [name for key, name in _REQUIRED.items() if key in said.get("requirements", ())]
    others += ["a two-way pattern"] * ("two_way" in said)
    if any(one.get("own", {}).keys() - {"name"} for one in document_of(record)["subarrays"]):
        others.append("each subarray's own conditions")
        if not most:
            return " and ".join(others[::-1])
    beams = f"all beams within {most:g}°" if most else "a fixed beam"
    return beams + f", with {' and '.join(filter(None, [', '.join(others[:-1]), *others[-1:]]))}" * bool(
        others
    )


def origin(record: LayoutRecord) -> str:
    source = record.source
    how = {
        "exhaustive": "trying every layout",
        "campaign": "a campaign",
        "refine": f"refining the set {source.get('set')}" if source.get("set") else "refining",
        "adapt": "adapting the nearest layouts",
    }
    if source.get("method") in ("refine", "adapt") and source.get("searched") is False:
        return "keeping a start that no search improved"
    return how.get(str(source.get("method")), f"the import of {source.get('file') or 'a layout'}")


def layout_table(records: Sequence[LayoutRecord]) -> list[list[str]]:
    has_names = any(own.name or own.mine for own in records)
    rows = [["Id", "K", "Beam", "PSL dB", "Steered", "Width", *["Yours"] * has_names]]
    for own in records:
        level = number(own.psl_db) + ("*" if own.optimal else " ") + ("s" if own.shoulder_db else " ")
        figures = [level, number(own.steered_psl_db), number(own.broadening, digits=3)]
        rows.append([own.id, str(own.k), beam(own), *figures, *[own.name or "yes" * own.mine] * has_names])
    return rows


def aperture_table(records: Sequence[LayoutRecord]) -> list[list[str]]:
    rows = [["Aperture", "Slots", "K", "Layouts", "Proved", "Lowest PSL, fixed", "within 45°"]]
    for each in by_aperture(records):
        plain, counts = (
            [own for own in each if has_ideal_conditions(document_of(own))],
            [own.k for own in each],
        )
        fixed = [own.psl_db for own in plain if not own.scan_range_deg]
        steered = [own.psl_db if (own.scan_range_deg or 0) >= 45 else own.steered_psl_db for own in plain]
        lowest = [
            number(min((x for x in levels if x is not None), default=None)) for levels in (fixed, steered)
        ]
        sizes = [f"{each[0].slots:,}", f"{min(counts)}..{max(counts)}", str(len(each))]
        rows.append([each[0].aperture, *sizes, str(sum(own.optimal for own in each) or NONE), *lowest])
    return rows


def best_known(known: BestKnown | None) -> str | None:
    """With the command that gives the steerable one, if there is that."""
    if not known or not (first := known.steerable or known.fixed):
        return None
    said = [
        f"{number(own.psl_db, ' dB')} with K = {own.k} {how}"
        for own, how in ((known.steerable, "within 45°"), (known.fixed, "for a fixed beam"))
        if own and not (known.steerable and own is known.fixed and own.id == known.steerable.id)
    ]
    return f"Best known, if isotropic and up to 1.3 times as wide: {'; '.join(said)}. `{first.command}`"
