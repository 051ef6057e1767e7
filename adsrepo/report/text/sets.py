"""Sets and shortlists as rows and sentences, which the terminal, the atlas and the files of tables share."""

from collections.abc import Sequence
from dataclasses import asdict

from adsrepo.arrays.results.shortlist import Candidate, ShortlistCounts
from adsrepo.naming import option
from adsrepo.phrases import DISTANCE_FROM_FLAT, FLATNESS_MEANING, NONE, how_often, number
from adsrepo.sets.results.record import SetRecord, exact_counts
from adsrepo.sets.shape import Shape

FLATNESS_HEADING = "From flat\ndB"
BOUND_HEADINGS = ("down\ndB", "up\ndB")

NEAR_SET_MEANING = "A near set is not an exact DS or ADS, but makes an array in the same way."

SHORTLIST_LEGEND = (
    "PSL is to the first null, for each set's best layout at broadside, with isotropic elements. "
    "The length is from that layout's first element to its last, and η is t/(N-1)."
)


def format_fill(record: SetRecord) -> str:
    """Format the share of the slots that a set fills, as in `24.8%`."""
    return f"{record.fill:.1%}"


def describe_quality(record: SetRecord) -> str:
    """Give a set's fill, and what its title leaves out: the defect of a near set, or else η and flatness."""
    facts = [f"Fill {format_fill(record)}"]
    if record.kind == "near":
        facts.append(f"defect {record.defect:,}")
    else:
        facts.append(f"η {number(record.eta)}")
        if record.welch_gap_db is not None:
            facts.append(f"spectrum {number(record.welch_gap_db, ' dB')} from flat")
    return ", ".join(facts)


def list_bounds(record: SetRecord) -> str | None:
    """List the bounds on a set's envelope PSL under the names that they have in the papers and in JSON."""
    levels_db = asdict(record.bounds_db) if record.bounds_db else {}
    listed = [f"{name} {number(level, ' dB')}" for name, level in levels_db.items() if level is not None]
    return ", ".join(listed) or None


def flatness_meaning(record: SetRecord) -> str:
    """Define a set's distance from flat, and say what that means for its bounds if it has any."""
    return FLATNESS_MEANING if Shape(*record.shape).is_flat else DISTANCE_FROM_FLAT


def describe_missing_layout(sides: Sequence[int]) -> str:
    """Say why a set with three or more axes has no layout, and name any shape on which it would have one."""
    shape = Shape(*sides)
    sentence = f"Shape {shape} is no line or plane, so its sets have no layout, PSL or bounds."
    if shape.group.is_flat:
        sentence += f" For an array, use the shape {shape.group}, which has the same group."
    return sentence


def _format_length(candidate: Candidate) -> str:
    """Format a candidate's length in metres, or in wavelengths if there is no frequency."""
    if candidate.length_m is None:
        return "x".join(f"{length:.1f}" for length in candidate.length_wavelengths)
    if isinstance(candidate.length_m, tuple):
        return "x".join(f"{length:#.3g}".rstrip(".") for length in candidate.length_m)
    return f"{candidate.length_m:#.4g}".rstrip(".")


def shortlist_table(candidates: Sequence[Candidate]) -> list[list[str]]:
    """Return a row of headings and a row for each candidate. A heading's unit follows a line break."""
    has_metres = any(candidate.length_m is not None for candidate in candidates)
    has_aperture = any(candidate.fits is not None for candidate in candidates)
    length_heading = "Length\nm" if has_metres else "Length\nλ"
    rows = [["Id", "Kind", "PSL\ndB", "Fill", "η", FLATNESS_HEADING, length_heading]]
    if has_aperture:
        rows[0].append("Fits")
    for candidate in candidates:
        row = [
            candidate.id,
            candidate.kind,
            number(candidate.psl_db),
            format_fill(candidate.set),
            number(candidate.eta),
            number(candidate.set.welch_gap_db),
            _format_length(candidate),
        ]
        if has_aperture:
            row.append("yes" if candidate.fits else "no")
        rows.append(row)
    return rows


def brief_shortlist_table(candidates: Sequence[Candidate]) -> list[list[str]]:
    """Return the columns of `shortlist_table` that an engineer chooses by."""
    table = shortlist_table(candidates)
    kept = [index for index, heading in enumerate(table[0]) if heading not in ("η", FLATNESS_HEADING)]
    headings, *rows = [[row[index] for index in kept] for row in table]
    return [["Id (shape-K-code)", *(heading.replace("\n", ", ") for heading in headings[1:])], *rows]


def set_table(records: Sequence[SetRecord]) -> list[list[str]]:
    """Return a row of headings and a row for each set. A heading's unit follows a line break."""
    rows = [["Id", "Kind", "Λ", "t", "Fill", "η", FLATNESS_HEADING, *BOUND_HEADINGS]]
    for record in records:
        parameters = [NONE, NONE] if record.kind == "near" else [str(record.lambda_), str(record.t)]
        bounds = record.bounds_db
        figures = [record.eta, record.welch_gap_db]
        figures += [bounds.down, bounds.up] if bounds else [None, None]
        rows.append([record.id, record.kind, *parameters, format_fill(record), *map(number, figures)])
    return rows


def shortlist_remarks(counts: ShortlistCounts, shown_count: int) -> list[str]:
    """Say what a shortlist of this many rows leaves out, and how to get the rest."""
    remarks = []
    every_candidate = option("limit", counts.candidates)
    if counts.ranked < counts.candidates:
        remarks.append(
            f"To save time, only {counts.ranked:,} of {counts.candidates:,} candidates were ranked, chosen "
            f"by their bounds. Another may have a lower PSL; {every_candidate} ranks them all."
        )
    elif shown_count < counts.candidates:
        remarks.append(
            f"These are the best {shown_count:,} of {counts.candidates:,}; {every_candidate} lists them all."
        )
    if counts.cells_without_set:
        remarks.append(
            f"{counts.cells_without_set:,} of the matching sizes are left out, because no set is stored for "
            "them. Look up one shape and K to search for its set."
        )
    return remarks


def best_that_fits(candidates: Sequence[Candidate]) -> Candidate | None:
    """Return the first candidate of a shortlist that is not too long for the aperture."""
    return next((candidate for candidate in candidates if candidate.fits is not False), None)


def describe_exact_counts(record: SetRecord) -> str:
    """Say how often each difference occurs in an exact set with this N and K, as in `2 or 3 times`."""
    counts = exact_counts(record)
    return how_often(counts[0]) if len(counts) == 1 else f"{counts[0]} or {counts[1]} times"
