"""A comparison of layouts, as sentences and as rows of text."""

import string

from adsrepo.arrays.results.analysis import Comparison, SubarrayResult, judged_patterns
from adsrepo.phrases import NONE, number
from adsrepo.report.text import sentences, subarrays
from adsrepo.report.text.figure_rows import figure_rows

LETTERS = string.ascii_uppercase
"""For the layouts of a comparison."""


def compared(found: Comparison) -> list[tuple[str, str, SubarrayResult]]:
    """Each pattern that counts, with its letter and the name of its layout."""
    return [
        (letter + str(at) * (len(judged_patterns(array)) > 1), name, part)
        for letter, name, array in zip(LETTERS, found.names, found.arrays, strict=False)
        for at, part in enumerate(judged_patterns(array), 1)
    ]


def comparison_table(found: Comparison) -> list[list[str]]:
    columns = [(letter, part) for letter, _, part in compared(found)]
    parts = [part for _, part in columns]
    counts = [
        " + ".join(str(side.k) for side in (array.subarrays if array.two_way else [part]))
        for array in found.arrays
        for part in judged_patterns(array)
    ]
    lengths = ["x".join(f"{side:.4g}" for side in part.length_wavelengths) + " λ" for part in parts]
    rows = [["", *(name for name, _ in columns)], ["Elements", *counts]]
    own = [subarrays.conditions(array, part) for array in found.arrays for part in judged_patterns(array)]
    rows += [[name, *(one.get(name, NONE) for one in own)] for name in {key: 0 for one in own for key in one}]
    rows += [*figure_rows(parts), ["Length", *lengths]]
    trials = [number(part.tolerance.psl_db.median, " dB") for part in parts if part.tolerance]
    return rows + [["With errors, median", *trials]] * bool(trials)


def comparison_remarks(found: Comparison) -> list[str]:
    """What each is and assumes; and the notes, once where all have them."""
    each = list(zip(LETTERS, found.names, found.arrays, strict=False))
    said = [f"{letter} is {name}: {sentences.assumptions(array)}." for letter, name, array in each]
    said += [f"{letter} is two-way. {subarrays.virtual(array)}" for letter, _, array in each if array.two_way]
    shared = [note for note in found.arrays[0].notes if all(note in own.notes for own in found.arrays)]
    own = [f"{letter}: {note}" for letter, _, array in each for note in array.notes if note not in shared]
    return [*said, *found.notes, *shared, *own]
