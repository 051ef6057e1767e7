"""Outlines as users write them: `circle:25`, `ring:25,10`, `circle:4@3,-2`."""

import os
import re
from dataclasses import replace

import numpy as np

from adsrepo import files, limits, units
from adsrepo.arrays.geometry import outlines
from adsrepo.arrays.geometry.aperture import Aperture
from adsrepo.errors import InputError, excerpt
from adsrepo.vectors import Floats

_SIZES = {"circle": "D", "ellipse": "WxH", "ring": "OUTER,INNER", "hexagon": "W", "rectangle": "WxH"}


def _lengths(text: str, name: str, wave: units.Wave) -> list[float]:
    return units.wavelengths(text.replace(",", "x"), name, wave)


def figure(text: str, name: str, wave: units.Wave) -> outlines.Outline | None:
    kind, colon, size = text.strip().lower().partition(":")
    if not colon or kind not in _SIZES:
        return None
    lengths = _lengths(size, name, wave)
    if len(lengths) != (2 if len(_SIZES[kind]) > 1 else 1) and (kind, len(lengths)) != ("rectangle", 1):
        raise InputError(f"{name} {excerpt(text)} is not understood; write it as {kind}:{_SIZES[kind]}")
    if kind == "ring":
        if lengths[1] >= lengths[0]:
            raise InputError(
                f"{name} {excerpt(text)} is empty; give the outer diameter, then a smaller inner one"
            )
        return outlines.Ellipse(lengths[0], lengths[0], lengths[1])
    if kind == "hexagon":
        return outlines.hexagon(lengths[0])
    return (outlines.rectangle if kind == "rectangle" else outlines.Ellipse)(lengths[0], lengths[-1])


def offset_of(text: str, name: str, wave: units.Wave) -> Floats:
    parts = [re.fullmatch(r"\s*([-+−]?)([\d.]+(?:e[-+]?\d+)?)\s*(\S*)\s*", part) for part in text.split(",")]
    if len(parts) > 2 or not all(parts):
        raise InputError(f"{name} places an outline with @X,Y, as in circle:4@3,-2; not {excerpt(text)}")
    found = [part for part in parts if part]
    scales = [_lengths(f"1{part[3] or found[-1][3]}", name, wave)[0] for part in found]
    values = [limits.real_number(part[1].replace("−", "-") + part[2], name, -1e15) for part in found]
    return np.append(np.multiply(values, scales), 0.0)[:2]


def is_length(value: object) -> bool:
    """As in `--aperture 54`, `1.2m` or `6x4`."""
    if isinstance(value, str):
        return bool(re.fullmatch(r"[-+\s]*[\d.][^:/\\\n]*|nan|inf", value)) and not (
            files.is_file(value) and not re.fullmatch(r"[\d.x]+", value)
        )
    return not isinstance(value, os.PathLike) and np.ndim(value) < 2  # type: ignore[arg-type]


def _scaled(text: str, ratio: float) -> str:
    """The same outline where the wavelength is `ratio` times as short. A file's name stays as it is."""
    kind, colon, rest = text.partition(":")
    if not (kind.strip().lower() in _SIZES and colon) and not is_length(text):
        return text

    def lengths(part: str) -> str:
        found = list(re.finditer(r"([\d.]+(?:e[-+]?\d+)?)\s*([^\d\s,x×@+−-]*)", part, re.IGNORECASE))
        for number in reversed(found):
            if units.length_unit(number[2] or found[-1][2]) not in units.METRES:
                part = f"{part[: number.start(1)]}{float(number[1]) * ratio:.15g}{part[number.end(1) :]}"
        return part

    return (kind + colon) * bool(colon) + "@".join(map(lengths, (rest if colon else text).split("@")))


def scaled_aperture(aperture: Aperture, ratio: float) -> Aperture:
    """At a frequency so many times as high, with the options that make it there."""
    options = dict(aperture.options)
    if isinstance(outline := options.get("outline"), str):
        options["outline"] = _scaled(outline, ratio)
    for name in ("keep", "keep_out"):
        if isinstance(listed := options.get(name), list):
            options[name] = [_scaled(str(one), ratio) for one in listed]
    return replace(aperture.scaled(ratio), options=options)
