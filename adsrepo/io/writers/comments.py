"""What a solver's file says about itself, as plain ASCII lines that cannot end a comment."""

import re
import textwrap
import unicodedata

from adsrepo import phrases
from adsrepo.arrays.notes import on_masks_and_nulls
from adsrepo.arrays.results.analysis import Analysis
from adsrepo.arrays.results.design import Design
from adsrepo.phrases import describe_source
from adsrepo.report.text import sentences, subarrays


def lines(array: Analysis, subarray: int, *more: str) -> list[str]:
    part = array.subarrays[subarray]
    said = [f"adsrepo array of {part.k} elements: {sentences.assumptions(array)}."]
    if isinstance(array, Design) and array.set:
        made = array.partition.parts[subarray].set if array.partition else array.set
        said.append(f"Made from the {made.title}: {describe_source(made.source, full=True)[:400]}.")
    if len(array.subarrays) > 1:
        own = ", ".join(f"{name.lower()} {text}" for name, text in subarrays.conditions(array, part).items())
        own = ", ".join(filter(None, [part.name, own]))
        said.append(f"Subarray {subarray + 1} of {len(array.subarrays)}{f' ({own})' * bool(own)} is driven.")
    first_null, envelope = (phrases.number(level, " dB") for level in vars(part.psl_db).values())
    how = "with" if array.coupling else "without"
    said.append(f"PSL {how} coupling: {first_null} to the first null, {envelope} by the envelope rule.")
    said += on_masks_and_nulls(array)
    said += [
        f"Null {own.sector}: {phrases.number(own.level_db, ' dB')}." for own in part.nulls or () if own.is_met
    ]
    return [line for text in (*said, *more) for line in textwrap.wrap(_ascii(text), 74)]


def _ascii(text: str) -> str:
    text = unicodedata.normalize("NFKD", text.replace("λ", "wavelengths").replace("°", " degrees"))
    return re.sub(r"[^ -~]", "?", re.sub(r"[\u0300-\u036f]", "", re.sub(r"\s", " ", text)))
