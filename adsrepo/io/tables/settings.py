"""The columns of a table that hold one value for the whole array: its spacing, scan, frequency and so on."""

import math
import re
from dataclasses import dataclass
from typing import Any

import numpy as np

from adsrepo import limits, units
from adsrepo.errors import InputError, excerpt
from adsrepo.io.item import Hints
from adsrepo.io.references import Reference, checked_digest
from adsrepo.io.tables.table import QUANTITY, Table
from adsrepo.sets.shape import Shape

_DEGREES = {None: 1.0, "deg": 1.0, "rad": 180 / math.pi}
_HERTZ: dict[str | None, float] = {unit or None: scale for unit, scale in units.HERTZ.items()}
_METRES: dict[str | None, float] = {None: 1.0} | dict[str | None, float](units.METRES.items())
_PLAIN: dict[str | None, float] = {None: 1.0}


def _constant(table: Table, role: str, scales: dict[str | None, float], assumed: str = "") -> float | None:
    if not (column := table.take(role)):
        return None
    values = table.scaled(column, scales)
    if np.ptp(values):
        raise InputError(f"the {table.kind} {column.name[:40]} must have one value in all its rows")
    if assumed and values[0] and not table.numbers(column).units[0]:
        table.note(f"{column.name[:40]} = {values[0]:g} was taken as the {role.split('_')[0]} in {assumed}.")
    return float(values[0])


def _text(table: Table, role: str) -> str | None:
    column = table.take(role)
    if column and len(set(column.cells)) > 1:
        raise InputError(f"the {table.kind} {column.name[:40]} must have one value in all its rows")
    return (column and column.cells[0]) or None


def _unit(table: Table, hints: Hints) -> str | None:
    word = _text(table, "unit")
    if word and not units.length_unit(word):
        raise InputError(
            f"the unit {excerpt(word)} is not known; write wavelengths, {', '.join(units.METRES)}"
        )
    unit = word and units.length_unit(word)
    if unit and hints.unit not in (None, unit):
        raise InputError(f"the input is in {unit}, but --unit says {hints.unit}; leave --unit out")
    return unit or hints.unit


def _is_outline(table: Table) -> bool:
    column = table.peek("aperture")
    return bool(column and set(column.cells) == {"outline"} and table.take("aperture"))


def _coupling(table: Table) -> str | None:
    """Numbers under that heading are the user's own, and no model."""
    column = table.peek("coupling")
    return _text(table, "coupling") if column and not QUANTITY.fullmatch(column.cells[0]) else None


def _model_or_file(name: str | None, digest: str | None) -> str | Reference | None:
    """Join a file's name to its digest. A model that was typed over the name needs no digest."""
    if name and digest and not re.fullmatch(r"isotropic|patch|dipole(:.*)?|none", name):
        return Reference(name, checked_digest(digest))
    return name


@dataclass(frozen=True)
class Settings:
    shape: Shape | None
    unit: str | None
    """Of lengths that have none of their own."""
    spacing: list[float]
    spacing_unit: str
    scan_deg: tuple[float, float] | None
    wave: units.Wave
    taper: str | None
    mirror: bool
    is_outline: bool
    """The aperture is no rectangle, so the box around the positions says nothing of it."""
    element: str | Reference | None
    element_columns: str | None
    coupling: str | Reference | None
    deembed_deg: float | None
    scan_range_deg: float | None
    band: str | None
    requirements: dict[str, Any]
    """As their options take them."""

    @classmethod
    def of(cls, table: Table, hints: Hints, board: units.Wave | None = None) -> "Settings":
        """`board` has the wavelength of its lengths, where that is another subarray's."""
        if (slots := table.peek("slots")) and len(set(slots.cells)) > 1 and not table.peek("index"):
            table.recast("slots", "index")
        if (taper := table.peek("taper")) and QUANTITY.fullmatch(taper.cells[0]):
            table.recast("taper", "amplitude")
        sides = [_constant(table, role, _PLAIN) for role in ("slots", "slots_x", "slots_y")]
        whole = [side if side % 1 else int(side) for side in sides if side is not None]
        unit = _unit(table, hints)
        spacing, spacing_unit = _spacing(table, unit)
        scan = [
            _constant(table, role, _DEGREES, "degrees; --scan overrides it") for role in ("scan", "azimuth")
        ]
        return cls(
            Shape.parse(whole) if whole else None,  # type: ignore[arg-type]
            unit,
            spacing,
            spacing_unit,
            None if scan[0] is None else (scan[0], scan[1] or 0.0),
            wave := _wave(table),
            _text(table, "taper"),
            bool(_constant(table, "mirror", _PLAIN)),
            _is_outline(table),
            _model_or_file(_text(table, "element_model"), _text(table, "element_sha256")),
            _text(table, "element_columns"),
            _model_or_file(_coupling(table), _text(table, "coupling_sha256")),
            _constant(table, "deembed", _DEGREES),
            _given(table, "scan_range", _DEGREES),
            _band(table),
            _requirements(table, board or wave),
        )

    def spacing_in(self, unit: str | None) -> list[float | None]:
        """Along x and y, where it is known in that unit."""
        scale = 1.0 if unit == self.spacing_unit else self.wave.metres
        if not self.spacing or not scale or not unit:
            return [None, None]
        scale = 1 / scale if unit == units.WAVELENGTHS else scale
        return [self.spacing[0] * scale, self.spacing[-1] * scale]


def _given(table: Table, role: str, scales: dict[str | None, float]) -> float | None:
    """Its cells are empty for a subarray that has none."""
    if (column := table.peek(role)) and not any(column.cells):
        table.take(role)
    return _constant(table, role, scales)


def _band(table: Table) -> str | None:
    ends = [_given(table, role, _HERTZ) for role in ("band_low", "band_high")]
    if ends.count(None) == 1:
        raise InputError("it has only one end of a band; give both band_low_hz and band_high_hz")
    return None if None in ends else "..".join(f"{end!r}Hz" for end in ends)


def _requirements(table: Table, wave: units.Wave) -> dict[str, Any]:
    """With a frequency, lengths are given in metres, so that they keep their size at another."""
    found: dict[str, Any] = {role: _text(table, role) for role in ("mask", "tile")}
    found["null"] = [word for word in (_text(table, "null") or "").split() if word != "at"]
    for role in ("min_gap", "footprint"):
        column = table.peek(role)
        if column and (text := _text(table, role)):
            sides = [
                side + (column.unit or "") * side[-1:].isdigit() for side in text.replace(",", ".").split("x")
            ]
            lengths = units.wavelengths("x".join(sides), column.name[:40], wave)
            found[role] = "x".join(
                f"{side * wave.metres!r}m" if wave.metres else repr(side) for side in lengths
            )
    return {role: value for role, value in found.items() if value}


def _spacing(table: Table, default: str | None) -> tuple[list[float], str]:
    steps, kinds = [], set()
    for role in ("spacing_x", "spacing", "spacing_y"):
        if column := table.peek(role):
            unit = table.numbers(column).units[0] or default or units.WAVELENGTHS
            scale = units.METRES.get(unit, 1.0)
            scales = _METRES | {None: scale, units.WAVELENGTHS: 1.0}
            step = _constant(table, role, scales, f"{unit}; --spacing overrides it")
            steps.append(limits.real_number(step, "the spacing", 1e-15))
            kinds.add("m" if unit in units.METRES else units.WAVELENGTHS)
    if len(kinds) > 1 or len(steps) > 2:
        raise InputError("it gives the spacing in more than one way")
    return steps, kinds.pop() if kinds else units.WAVELENGTHS


def _wave(table: Table) -> units.Wave:
    hertz = _constant(table, "frequency", _HERTZ, "Hz; --frequency overrides it")
    speed = _constant(table, "wave_speed", _PLAIN)
    metres = _constant(table, "wavelength", _METRES, "metres; --wavelength overrides it")
    if min(value for value in (hertz, speed, metres, 1.0) if value is not None) <= 0:
        raise InputError("its frequency, wavelength and wave speed must be above 0")
    if hertz and metres and abs(hertz * metres / (speed or units.SPEED_OF_LIGHT) - 1) > 1e-3:
        if speed:
            raise InputError("its frequency times its wavelength is not its wave speed")
        speed = hertz * metres
        table.note(f"Its frequency and wavelength make a wave speed of {speed:.6g} m/s.")
    hertz = hertz or (metres and (speed or units.SPEED_OF_LIGHT) / metres)
    return units.Wave(hertz, None if speed == units.SPEED_OF_LIGHT else speed)
