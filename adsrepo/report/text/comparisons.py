"""A comparison of layouts, as sentences and as rows of text."""

import string
from typing import NamedTuple

from adsrepo.arrays.results.analysis import Analysis, Comparison, judged_patterns
from adsrepo.arrays.results.subarray import SubarrayResult
from adsrepo.phrases import number
from adsrepo.report.text import sentences, subarrays
from adsrepo.report.text.figure_rows import figure_rows

LETTERS = string.ascii_uppercase
"""The letters by which tables and pictures refer to the layouts of a comparison, in order."""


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

    rows = [
        ["", *(pattern.label for pattern in patterns)],
        ["Elements", *element_counts],
        *subarrays.condition_rows(conditions),
        *figure_rows(columns),
        ["Length", *map(_length, columns)],
    ]
    medians = [number(column.tolerance.psl_db.median, " dB") for column in columns if column.tolerance]
    if medians:
        rows.append(["With errors, median", *medians])
    return rows


def comparison_remarks(comparison: Comparison) -> list[str]:
    """Say what each layout is and assumes, and give the notes. A note that all layouts have appears once."""
    lettered = _lettered_arrays(comparison)
    remarks = [f"{letter} is {name}: {sentences.assumptions(array)}." for letter, name, array in lettered]
    for letter, _, array in lettered:
        if array.two_way:
            remarks.append(f"{letter} is two-way. {subarrays.describe_virtual_array(array)}")
    remarks.extend(comparison.notes)

    first, *others = comparison.arrays
    shared_notes = [note for note in first.notes if all(note in array.notes for array in others)]
    remarks.extend(shared_notes)
    for letter, _, array in lettered:
        remarks.extend(f"{letter}: {note}" for note in array.notes if note not in shared_notes)
    return remarks
