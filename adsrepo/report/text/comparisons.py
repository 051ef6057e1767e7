"""A comparison of layouts, as sentences and as rows of text."""

import math
import string
from collections.abc import Sequence
from typing import NamedTuple

from adsrepo.arrays.results.analysis import Analysis, Comparison, band_ends_of, judged_patterns
from adsrepo.arrays.results.subarray import SubarrayResult
from adsrepo.notes import Detail
from adsrepo.phrases import NONE, frequency, number
from adsrepo.report.text import sentences, subarrays
from adsrepo.report.text.answers import headline
from adsrepo.report.text.figure_rows import WORST_PSL_LABEL, figure_rows
from adsrepo.report.text.lengths import LengthUnit

LETTERS = string.ascii_uppercase
"""The letters by which tables and pictures refer to the layouts of a comparison, in order."""
_LEAST_REVERSAL_DB = 0.1


class ComparedPattern(NamedTuple):
    """One pattern of a comparison, which has a column in the table and a curve in the picture."""

    label: str
    """The layout's letter, followed by the subarray's number if the layout has several patterns."""
    layout_name: str
    subarray: SubarrayResult


def _lettered_arrays(comparison: Comparison) -> list[tuple[str, str, Analysis]]:
    """Return the letter, the name and the figures of each layout."""
    return list(zip(LETTERS, comparison.names, comparison.arrays, strict=False))


def compared_patterns(comparison: Comparison) -> list[ComparedPattern]:
    """List the patterns by which the layouts are judged, each with its label."""
    labelled = []
    for letter, name, array in _lettered_arrays(comparison):
        patterns = judged_patterns(array)
        for position, subarray in enumerate(patterns, 1):
            label = f"{letter}{position}" if len(patterns) > 1 else letter
            labelled.append(ComparedPattern(label, name, subarray))
    return labelled


def _length(subarray: SubarrayResult) -> str:
    return "x".join(f"{side:.4g}" for side in subarray.length_wavelengths) + " λ"


def _band_end_rows(columns: Sequence[SubarrayResult]) -> list[list[str]]:
    """Return a row for each end of a band. The worst case is often at the top, and hides the low end."""
    levels_by_frequency: dict[float, list[str]] = {}
    for column, subarray in enumerate(columns):
        for end in band_ends_of(subarray):
            levels = levels_by_frequency.setdefault(end["frequency_hz"], [NONE] * len(columns))
            levels[column] = number(end["psl_db"], " dB")
    return [
        [f"Worst PSL at {frequency(hertz)}", *levels] for hertz, levels in sorted(levels_by_frequency.items())
    ]


def _describe_reversals(comparison: Comparison) -> list[str]:
    """Say where the layout with the lowest worst-case PSL is not the best at an end of the band."""
    patterns = compared_patterns(comparison)
    is_like_for_like = len(patterns) == len(comparison.arrays)
    if not is_like_for_like or len({pattern.subarray.band_hz for pattern in patterns}) > 1:
        return []
    # Among equal worst cases, as with grating lobes, the first layout leads.
    leader = min(patterns, key=lambda pattern: round(pattern.subarray.worst_psl_db or 0, 2))
    remarks = []
    for index, end in enumerate(band_ends_of(leader.subarray)):
        psls_db = {pattern.label: band_ends_of(pattern.subarray)[index]["psl_db"] for pattern in patterns}
        if None in psls_db.values():
            continue
        best = min(psls_db, key=lambda label: psls_db[label])
        loss_db = end["psl_db"] - psls_db[best]
        if loss_db >= _LEAST_REVERSAL_DB:
            remarks.append(
                f"No layout has a lower worst-case PSL than {leader.label}, but at "
                f"{frequency(end['frequency_hz'])} it is {number(loss_db, ' dB')} worse than {best}."
            )
    return remarks


def comparison_table(comparison: Comparison) -> list[list[str]]:
    """Return a row of headings and the rows of figures, with a column for each pattern."""
    patterns = compared_patterns(comparison)
    columns = [pattern.subarray for pattern in patterns]
    element_counts = []
    conditions = []
    for array in comparison.arrays:
        for subarray in judged_patterns(array):
            # A two-way pattern shows its transmitters and its receivers.
            sources = array.subarrays if array.two_way else (subarray,)
            element_counts.append(" + ".join(str(source.k) for source in sources))
            conditions.append(subarrays.differing_conditions(array, subarray))

    figures = figure_rows(columns)
    labels = [label for label, *_ in figures]
    if WORST_PSL_LABEL in labels:
        below_worst_psl = labels.index(WORST_PSL_LABEL) + 1
        figures[below_worst_psl:below_worst_psl] = _band_end_rows(columns)
    rows = [
        ["", *(pattern.label for pattern in patterns)],
        ["Elements", *element_counts],
        *subarrays.condition_rows(conditions),
        *figures,
        ["Length", *map(_length, columns)],
    ]
    if all(array.wavelength_m for array in comparison.arrays):
        lengths_mm = [
            LengthUnit("mm", 1000 * (array.wavelength_m or 0)).format(subarray.length_wavelengths)
            for array in comparison.arrays
            for subarray in judged_patterns(array)
        ]
        rows.append(["", *lengths_mm])
    medians = [number(column.tolerance.psl_db.median, " dB") for column in columns if column.tolerance]
    if medians:
        rows.append(["With errors, median", *medians])
    return rows


def describe_winner(comparison: Comparison) -> str:
    """Name the layout with the lowest PSL, with the conditions of that figure and its lead over the next."""
    levels_db = {}
    conditions = {}
    for letter, _, array in _lettered_arrays(comparison):
        psl_db = array.judged_psl_db
        levels_db[letter] = -math.inf if psl_db is None else round(psl_db, 2)
        conditions[letter] = headline.headline(array)[1]
    best, *others = sorted(levels_db, key=lambda letter: levels_db[letter])
    if math.isinf(levels_db[best]):
        return f"{best} has no sidelobes, {conditions[best]}."
    level = f"the lowest peak sidelobe level (PSL): {number(levels_db[best], ' dB')}, {conditions[best]}"
    equals = [letter for letter in others if levels_db[letter] == levels_db[best]]
    if equals:
        return f"{' and '.join([best, *equals])} share {level}."
    if not others:
        return f"{best} has {level}."
    lead = number(levels_db[others[0]] - levels_db[best], " dB")
    return f"{best} has {level}. That is {lead} below {others[0]}."


def comparison_remarks(
    comparison: Comparison, *, with_details: bool = True, with_names: bool = True
) -> list[str]:
    """Say what each layout is and assumes, and give the notes. What all layouts share is said once."""
    lettered = _lettered_arrays(comparison)
    remarks = _describe_reversals(comparison)
    assumptions = {
        letter: sentences.assumptions(array, with_beam=not array.subarrays[0].scan_range_deg)
        for letter, _, array in lettered
    }
    if with_names:
        remarks += [f"{letter} is {name}." for letter, name, _ in lettered]
    if len(set(assumptions.values())) == 1:
        remarks.append(f"The figures assume {assumptions[LETTERS[0]]}.")
    else:
        remarks += [f"{letter} assumes {assumed}." for letter, assumed in assumptions.items()]
    for letter, _, array in lettered:
        if array.two_way:
            remarks.append(f"{letter} is two-way. {subarrays.describe_virtual_array(array)}")
    remarks.extend(comparison.notes)

    notes = {
        letter: [note for note in array.notes if with_details or not isinstance(note, Detail)]
        for letter, _, array in lettered
    }
    shared_notes = [note for note in notes[LETTERS[0]] if all(note in listed for listed in notes.values())]
    remarks.extend(shared_notes)
    for letter, layout_notes in notes.items():
        remarks.extend(f"{letter}: {note}" for note in layout_notes if note not in shared_notes)
    return remarks
