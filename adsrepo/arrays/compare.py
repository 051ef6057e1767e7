"""`compare`: several layouts side by side, under the same conditions."""

import os
from collections.abc import Sequence
from dataclasses import fields, replace
from typing import Any

from adsrepo.arrays.analyze import found_in, measured
from adsrepo.arrays.preparation import saved_files
from adsrepo.arrays.results.analysis import Comparison
from adsrepo.arrays.spec import job_files
from adsrepo.arrays.spec.arrays import AnalyzeOptions, CompareOptions
from adsrepo.arrays.spec.declaring import takes
from adsrepo.attachments import Attachment
from adsrepo.catalogue.layouts import lookup
from adsrepo.errors import InputError
from adsrepo.io import sources
from adsrepo.io.item import Saved

MOST = 8
_SHARED = {
    "scan_deg": "scan",
    "scan_range_deg": "scan_range",
    "band_hz": "band",
    "frequency_hz": "frequency",
    "wave_speed": "wave_speed",
    "element": "element",
    "element_columns": "element_columns",
    "coupling": "coupling",
    "deembed_deg": "deembed",
}
"""What an array is judged under, and the option for each. Its taper and its spacing are its own."""


def _plain(value: Any) -> Any:
    """None for what is the default."""
    if isinstance(value, list | tuple):
        return tuple(value) if value and value[0] else None
    return value or None


def _identity(value: Any) -> Any:
    """Return what two saved conditions are compared by, which for a file is its content."""
    return value.sha256 if isinstance(value, Attachment) else value


def _alike(each: Sequence[Saved], asked: CompareOptions) -> tuple[list[Saved], list[str]]:
    """What only some of them say holds for all, and of their scan ranges the widest."""
    shared, notes = dict[str, Any](), list[str]()
    for key, option in _SHARED.items():
        is_given = getattr(asked, option) is not None or (
            key == "frequency_hz" and asked.wavelength is not None
        )
        said, flag = [_plain(getattr(one, key)) for one in each], "--" + option.replace("_", "-")
        if is_given or all(_identity(value) == _identity(said[0]) for value in said):
            continue
        values = [value for value in said if value]
        if key != "scan_range_deg" and any(_identity(value) != _identity(values[0]) for value in values):
            raise InputError(f"they were saved with different values of {flag}; give one for all")
        shared[key] = max(values, key=lambda value: value if isinstance(value, int | float) else 0)
        notes.append(
            f"All are judged with the {flag} that {'one' if len(values) == 1 else 'some'} of them had."
        )
    exponents = {str(part.element_cos or 0) for one in each for part in one.parts}
    if (
        len(exponents - {"0", "0.0"})
        and len(exponents) > 1
        and asked.element is None
        and asked.element_cos is None
    ):
        raise InputError("they were saved with different values of --element-cos; give one for all")
    if len({str([part.own for part in one.parts if (part.own or {}).keys() - {"name"}]) for one in each}) > 1:
        notes.append("What a subarray was saved with for itself still holds, unless it is given for all.")
    return [replace(one, **shared) for one in each], notes


def _label(source: Any, saved: Saved, number: int) -> str:
    name = saved.about.get("name")
    if isinstance(name, str) and name:
        return name[:100]
    if lookup.is_id(source) or sources.has_name(source):
        return os.path.basename(source if isinstance(source, str) else sources.name_of(source))
    return f"Layout {number}"


@takes(CompareOptions, job_files.merged)
def compare(asked: CompareOptions) -> Comparison:
    """The figures of several layouts, each as `analyze` takes and gives it, under the same conditions.

    A condition that is given holds for all. So does one that only some were saved with.
    """
    asked = asked.checked()
    if not isinstance(asked.sources, list | tuple) or not 2 <= len(asked.sources) <= MOST:
        raise InputError(f"give from 2 to {MOST} layouts to compare, as ids or files")
    common = {one.name: getattr(asked, one.name) for one in fields(asked) if one.name != "sources"}
    read = [found_in(AnalyzeOptions(source, **common)) for source in asked.sources]
    labels = []
    complete = []
    for number, (saved, options, _) in enumerate(read, 1):
        labels.append(_label(options.source, saved, number))
        try:
            complete.append(saved_files.with_data(saved, options, options.source))
        except InputError as error:
            raise InputError(f"{labels[-1]}: {error}") from None
    alike, notes = _alike(complete, asked)
    arrays = []
    for label, saved, (_, options, remarks) in zip(labels, alike, read, strict=True):
        try:
            arrays.append(measured(saved, options, remarks))
        except InputError as error:
            raise InputError(f"{label}: {error}") from None
    return Comparison(tuple(arrays), tuple(labels), tuple(notes))
