"""Quantities as users write them: 10GHz, 1.2m, 25%, 0.5x0.6."""

import re

import numpy as np

from adsrepo.base import limits
from adsrepo.base.errors import InputError, excerpt

SPEED_OF_LIGHT = 299_792_458.0

_NUMBER = r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?)\s*([^\d\s]*)\s*"
_HERTZ = {"": 1.0, "hz": 1.0, "khz": 1e3, "mhz": 1e6, "ghz": 1e9, "thz": 1e12}
_METRES = {"m": 1.0, "cm": 1e-2, "mm": 1e-3, "km": 1e3, "in": 0.0254, "ft": 0.3048}


def _quantity(value: object, name: str, units: list[str], example: str) -> tuple[float, str]:
    match = re.fullmatch(_NUMBER, value.lower()[:100]) if isinstance(value, str) else None
    if isinstance(value, str) and not (match and match[2] in units):
        raise InputError(f"{name} {excerpt(value)} is not understood; write it as {example}")
    number = limits.real(match[1] if match else value, name, -1e15)
    if number <= 0:
        raise InputError(f"{name} must be above 0, not {number:g}")
    return number, match[2] if match else ""


def parts(value: object, name: str, separator: str) -> list[object]:
    """One value or two, from text with the separator between them or from a sequence."""
    if isinstance(value, str):
        values: list[object] = list(re.split(separator, value))
    else:
        values = list(value) if isinstance(value, list | tuple | np.ndarray) else [value]
    if len(values) not in (1, 2):
        raise InputError(f"{name} takes one value or two, not {excerpt(value)}")
    return values


def hertz(value: object) -> float | None:
    if value is None:
        return None
    number, unit = _quantity(value, "--frequency", list(_HERTZ), "10GHz or 915MHz")
    return limits.real(number * _HERTZ[unit], "--frequency in Hz", 1)


def wavelengths(value: object, name: str, frequency_hz: float | None) -> list[float]:
    """One length, or two with an x between them. A unit on the second serves for both."""
    units = ["", "λ", "wl", *_METRES]
    example = "a number of wavelengths, or a length such as 15mm with --frequency"
    lengths = [_quantity(part, name, units, example) for part in parts(value, name, "[xX×]")]
    result = []
    for number, own_unit in lengths:
        unit = own_unit or lengths[-1][1]
        if unit not in _METRES:
            result.append(number)
        elif frequency_hz is None:
            raise InputError(f"{name} in {unit} needs --frequency, such as --frequency 10GHz")
        else:
            result.append(number * _METRES[unit] * frequency_hz / SPEED_OF_LIGHT)
    return result


def spacings(value: object, frequency_hz: float | None) -> tuple[float, ...]:
    lengths = wavelengths(0.5 if value is None else value, "--spacing", frequency_hz)
    return tuple(limits.real(length, "--spacing in wavelengths", *limits.SPACING) for length in lengths)


def fraction(value: object, name: str) -> float:
    number, unit = _quantity(value, name, ["", "%"], "0.25 or 25%")
    share = number / 100 if unit else number
    if share > 1:
        raise InputError(f"{name} must be at most 1, or 100%; {excerpt(value)} is more")
    return share
