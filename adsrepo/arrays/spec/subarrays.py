"""What each subarray asks for itself, by `--each`, `[[subarray]]` or a list of counts or frequencies."""

import difflib
import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from adsrepo import limits
from adsrepo.arrays.spec import pairs
from adsrepo.errors import InputError, excerpt

OWN = ["k", "name", "frequency", "band", "scan", "scan_range", "element", "element_columns"]
OWN += ["footprint", "mask", "null"]


def fault(key: object, value: object) -> str | None:
    if key not in OWN:
        nearest = difflib.get_close_matches(str(key).lower().replace("-", "_"), OWN, 1, 0)[0]
        return f"a subarray has no key {excerpt(key)}; the nearest is {nearest}, of {', '.join(OWN)}"
    if isinstance(value, bool | Mapping):
        return f"a subarray's {key} takes text or numbers"
    if key == "k" and not all(re.fullmatch(r"\s*[0-9]{1,29}\s*", str(own)) for own in several(value)):
        return f"k must be a whole number, or one for each subarray, not {excerpt(value)}"
    if key == "name" and not (
        isinstance(value, str) and value.isprintable() and len(value) <= limits.SUBARRAY_NAME
    ):
        return f"a subarray's name is one line of at most {limits.SUBARRAY_NAME} characters"
    return None


def listed(each: object) -> list[dict[str, Any]]:
    found = []
    for given in each if isinstance(each, list | tuple) else [each] * (each is not None):
        own = pairs.parsed(given, "--each") if isinstance(given, str) else given
        if not isinstance(own, Mapping):
            raise InputError(f"--each takes options such as 'k=160 frequency=20GHz', not {excerpt(given)}")
        found.append({key: value for key, value in own.items() if value is not None})
        if said := next(filter(None, (fault(*item) for item in found[-1].items())), None):
            raise InputError(said)
    return found


def several(value: Any) -> list[Any]:
    if isinstance(value, str):
        return value.split(",")
    return list(value) if isinstance(value, list | tuple) or np.ndim(value) == 1 else [value]


def count(value: Any) -> int:
    is_text = isinstance(value, str) and value.strip().removeprefix("-").isdecimal() and len(value) < 30
    return limits.whole_number(int(value) if is_text else value, "--k", 1)


def gathered(each: object, lists: Mapping[str, list[Any]]) -> list[dict[str, Any]]:
    """With the options that have a value for each subarray dealt out among them."""
    found, first = listed(each), "--each"
    for key, values in lists.items():
        if len(values) > 1:
            if found and len(found) != len(values):
                raise InputError(
                    f"--{key} has {len(values)} values, but {first} is for {len(found)} subarrays; give one "
                    "for each, or one for all"
                )
            if any(key in own for own in found):
                raise InputError(f"--{key} and --each both give each subarray's {key}; leave one out")
            found, first = found or [{} for _ in values], first if found else f"--{key}"
            found = [own | {key: value} for own, value in zip(found, values, strict=True)]
    if len(found) > limits.SUBARRAYS:
        raise InputError(f"{first} asks for {len(found)} subarrays, and the limit is {limits.SUBARRAYS}")
    names = [own["name"] for own in found if own.get("name")]
    if len(set(names)) < len(names):
        raise InputError("two subarrays have the same name; change one")
    return found
