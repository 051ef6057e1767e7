"""Quantities as users write them: 10GHz, 1.2m, 25%, 0.5x0.6."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from adsrepo import limits
from adsrepo.errors import InputError, excerpt

Amount: TypeAlias = float | str | None
"""A number, or text with a unit: `25%`, `10GHz`."""
Amounts: TypeAlias = float | str | Sequence[float] | None
"""One amount or two: `0.5`, `"0.5x0.6"`, `(0.5, 0.6)`."""

SPEED_OF_LIGHT = 299_792_458.0

LEAST_BARE_HERTZ = 1e5
"""For light, a smaller number with no unit was meant in MHz or GHz."""

_NUMBER = r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?)\s*([^\d\s]*)\s*"
HERTZ = {"": 1.0, "hz": 1.0, "khz": 1e3, "mhz": 1e6, "ghz": 1e9, "thz": 1e12}
METRES = {"m": 1.0, "cm": 1e-2, "mm": 1e-3, "um": 1e-6, "nm": 1e-9, "km": 1e3, "in": 0.0254, "ft": 0.3048}
WAVELENGTHS = "wavelengths"
_PREFIXES = {"": "m", "centi": "cm", "milli": "mm", "micro": "um", "nano": "nm", "kilo": "km"}
_SPELLINGS = (
    {unit: unit for unit in METRES}
    | {f"{prefix}met{end}": unit for prefix, unit in _PREFIXES.items() for end in ("er", "re", "ers", "res")}
    | dict.fromkeys(("µm", "μm", "micron", "microns"), "um")
    | {"inch": "in", "inches": "in", "feet": "ft"}
    | dict.fromkeys(
        ("λ", "λ0", "wl", "lam", "lambda", "lambdas", "lambda0", "wavelength", WAVELENGTHS), WAVELENGTHS
    )
)


def decibels(ratio: float | None) -> float | None:
    """Convert a power ratio to dB. The result is None if the ratio is None, zero or negative."""
    if ratio is None or not ratio > 0:
        return None
    return 10 * math.log10(ratio)


def length_unit(word: str) -> str | None:
    """A key of METRES, or WAVELENGTHS, from any of its spellings."""
    return _SPELLINGS.get(word.lower())


def _quantity(value: object, name: str, units: list[str], example: str) -> tuple[float, str]:
    match = re.fullmatch(_NUMBER, value.lower()[:100]) if isinstance(value, str) else None
    if isinstance(value, str) and not (match and match[2] in units):
        raise InputError(f"{name} {excerpt(value)} is not understood; write it as {example}")
    number = limits.real_number(match[1] if match else value, name, -1e18, 1e18)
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


def hertz(value: object, name: str = "--frequency") -> float | None:
    if value is None:
        return None
    number, unit = _quantity(value, name, list(HERTZ), "10GHz or 915MHz")
    return limits.real_number(number * HERTZ[unit], f"{name} in Hz", 1, 1e18)


def check_unit(value: object, name: str) -> None:
    """Of a frequency of light, as a user gave it."""
    number, unit = _quantity(value, name, list(HERTZ), "10GHz or 915MHz")
    if not unit and number < LEAST_BARE_HERTZ:
        raise InputError(
            f"{name} {number:g} has no unit, and as hertz makes a wavelength of "
            f"{SPEED_OF_LIGHT / number / 1000:,.0f} km; write {number:g}GHz, {number:g}MHz or {number:g}Hz"
        )


def band(value: object) -> tuple[float, float] | None:
    """`8GHz..12GHz`, or `8..12GHz`."""
    if value is None:
        return None
    ends = parts(value, "--band", r"\.\.")
    if (
        len(ends) == 2
        and isinstance(value, str)
        and not re.search("[a-zA-Z]z|hz", str(ends[0]), re.IGNORECASE)
    ):
        ends[0] = f"{ends[0]}{re.sub(_NUMBER, lambda found: found[2], str(ends[1]).lower())}"
    low, high = (hertz(end, "--band") or 0 for end in (ends[0], ends[-1]))
    if len(ends) < 2 or low > high:
        raise InputError(f"--band {excerpt(value)} is not a range; write it as 8GHz..12GHz, the lower first")
    return low, high


@dataclass(frozen=True)
class Wave:
    """What turns metres into wavelengths."""

    frequency_hz: float | None = None
    speed: float | None = None
    """In metres per second, where it is not that of light."""

    @classmethod
    def parse(cls, frequency: object, wavelength: object = None, speed: object = None) -> "Wave":
        if frequency is not None and wavelength is not None:
            raise InputError("give either --frequency or --wavelength, not both")
        if speed is not None and frequency is None and wavelength is None:
            raise InputError("--wave-speed has an effect only with --frequency; add that")
        own = None if speed is None else _quantity(speed, "--wave-speed", ["", "m/s"], "343, in m/s")[0]
        if wavelength is None:
            if frequency is not None and speed is None:
                check_unit(frequency, "--frequency")
            return cls(hertz(frequency), own)
        metric = [word for word, unit in _SPELLINGS.items() if unit in METRES]
        number, unit = _quantity(wavelength, "--wavelength", metric, "1550nm or 3cm")
        metres = limits.real_number(
            number * METRES[length_unit(unit) or "m"], "--wavelength in metres", 1e-9, 1e6
        )
        return cls((own or SPEED_OF_LIGHT) / metres, own)

    @property
    def metres(self) -> float | None:
        """The wavelength."""
        return self.frequency_hz and (self.speed or SPEED_OF_LIGHT) / self.frequency_hz


def wavelengths(value: object, name: str, wave: Wave) -> list[float]:
    """One length, or two with an x between them. A unit on the second serves for both."""
    example = "a number of wavelengths, or a length such as 15mm with --frequency"
    lengths = [_quantity(part, name, ["", *_SPELLINGS], example) for part in parts(value, name, "[xX×]")]
    result = []
    for number, own_unit in lengths:
        unit = length_unit(own_unit or lengths[-1][1])
        if unit not in METRES:
            result.append(number)
        elif wave.frequency_hz is None:
            raise InputError(f"{name} in {unit} needs --frequency, such as --frequency 10GHz")
        else:
            result.append(number * METRES[unit] * wave.frequency_hz / (wave.speed or SPEED_OF_LIGHT))
    return result


def spacings(value: object, wave: Wave) -> tuple[float, ...]:
    lengths = wavelengths(0.5 if value is None else value, "--spacing", wave)
    return tuple(
        limits.real_number(length, "--spacing in wavelengths", *limits.SPACING) for length in lengths
    )


def fraction(value: object, name: str) -> float:
    number, unit = _quantity(value, name, ["", "%"], "0.25 or 25%")
    share = number / 100 if unit else number
    if share > 1:
        raise InputError(f"{name} must be at most 1, or 100%; {excerpt(value)} is more")
    return share


def suffixed(value: object, unit: str, name: str, low: float, high: float) -> float:
    """A number that has one unit, which may be written after it."""
    return limits.real_number(
        value.lower().removesuffix(unit) if isinstance(value, str) else value, name, low, high
    )
