"""The description of an array at the top of a solver's file, as ASCII lines that cannot end a comment."""

import re
import textwrap
import unicodedata
from collections.abc import Sequence

from adsrepo import phrases
from adsrepo.arrays.notes import on_masks_and_nulls
from adsrepo.arrays.results.analysis import Analysis
from adsrepo.arrays.results.design import Design
from adsrepo.report.text import sentences, subarrays

_LINE_WIDTH = 74
"""With the mark of a comment before it, a line fits on a NEC card."""
_MAX_SOURCE_LENGTH = 400


def describe(array: Analysis, driven_index: int, remarks: Sequence[str]) -> list[str]:
    """Return the lines that say how an array was made and what its figures are, and then some remarks."""
    subarray = array.subarrays[driven_index]
    paragraphs = [f"adsrepo array of {subarray.k} elements: {sentences.assumptions(array)}."]
    if isinstance(array, Design) and array.set:
        record = array.partition.parts[driven_index].set if array.partition else array.set
        source = phrases.describe_source(record.source, full=True)[:_MAX_SOURCE_LENGTH]
        paragraphs.append(f"Made from the {record.title}: {source}.")
    if len(array.subarrays) > 1:
        paragraphs.append(_describe_driven(array, driven_index))
    first_null = phrases.number(subarray.psl_db.first_null, " dB")
    envelope = phrases.number(subarray.psl_db.envelope, " dB")
    coupling = "with coupling" if array.coupling else "without coupling"
    paragraphs.append(f"PSL {coupling}: {first_null} to the first null, {envelope} by the envelope rule.")
    paragraphs.extend(on_masks_and_nulls(array))
    for null in subarray.nulls or ():
        if null.is_met:
            paragraphs.append(f"Null {null.sector}: {phrases.number(null.level_db, ' dB')}.")
    paragraphs.extend(remarks)

    lines = []
    for paragraph in paragraphs:
        lines.extend(textwrap.wrap(_to_ascii(paragraph), _LINE_WIDTH))
    return lines


def _describe_driven(array: Analysis, driven_index: int) -> str:
    """Say which of several subarrays is driven, with its name and the conditions that it alone has."""
    subarray = array.subarrays[driven_index]
    details = [subarray.name] if subarray.name else []
    for label, text in subarrays.differing_conditions(array, subarray).items():
        details.append(f"{label.lower()} {text}")
    subject = f"Subarray {driven_index + 1} of {len(array.subarrays)}"
    if details:
        subject += f" ({', '.join(details)})"
    return f"{subject} is driven."


def _to_ascii(text: str) -> str:
    """Return text as one line of printable ASCII, with no accents and with `?` for any other character."""
    text = text.replace("λ", "wavelengths").replace("°", " degrees")
    text = re.sub(r"\s", " ", unicodedata.normalize("NFKD", text))
    without_accents = re.sub(r"[\u0300-\u036f]", "", text)
    return re.sub(r"[^ -~]", "?", without_accents)
