"""JSON read strictly: no key twice, no NaN, no endless nesting."""

import json
import re
from typing import Any

import numpy as np

from adsrepo import limits
from adsrepo.errors import InputError, excerpt

_BLANK = re.compile(r"(?:\s+|(?:#|//|%)[^\n]*)*+")
_DEEP = f"it is nested past the limit of {limits.NESTING} levels"


def blank_end(text: str, at: int = 0) -> int:
    """Where the white space and comment lines from `at` end."""
    return _BLANK.match(text, at).end()  # type: ignore[union-attr]


def _unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    document = dict(pairs)
    if len(document) < len(pairs):
        names = [name for name, _ in pairs]
        twice = next(a for a, b in zip(names, [*document, None], strict=False) if a != b)
        raise InputError(f"the key {excerpt(twice)} is given twice")
    return document


def _no_constant(name: str) -> None:
    raise InputError(f"{name} is not a number")


_DECODER = json.JSONDecoder(object_pairs_hook=_unique, parse_constant=_no_constant)


def decode(text: str, at: int = 0) -> tuple[Any, int]:
    try:
        return _DECODER.raw_decode(text, at)
    except RecursionError:
        raise InputError(_DEEP) from None
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}" if error.lineno > 1 else f"column {error.colno}"
        raise InputError(f"not valid JSON ({error.msg}, at {place})") from None
    except InputError:
        raise
    except ValueError:
        raise InputError("a number has far too many digits") from None


def whole_numbers(values: Any, name: str = "elements") -> np.ndarray:
    """A list of whole numbers, or of equally long lists of them. 1.0 passes for 1; true and "1" do not."""
    if not isinstance(values, list):
        raise InputError(f'"{name}" must be a list, not {excerpt(values)}')
    if set(map(type, values)) == {int} and sum(map(abs, values)) < 10**15:
        return np.fromiter(values, np.int64, len(values))
    nested = bool(values) and all(isinstance(row, list) and len(row) == len(values[0]) for row in values)
    for value in (value for row in values for value in row) if nested else values:
        if type(value) not in (int, float) or not abs(value) < 1e15 or value % 1:
            raise InputError(f'"{name}" holds {excerpt(value)}, which is not a whole number within any shape')
    return np.array(values, np.int64)


def shallow(value: Any, depth: int = 0) -> Any:
    if depth > limits.NESTING:
        raise InputError(_DEEP)
    if isinstance(value, float) and not np.isfinite(value):
        raise InputError("a number in it is too large")
    for inner in value.values() if isinstance(value, dict) else value if isinstance(value, list) else ():
        shallow(inner, depth + 1)
    return value
