"""The complex weight of each row: from amplitudes, powers or decibels and phases, or from its two parts."""

import re
from contextlib import suppress
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from adsrepo.errors import InputError
from adsrepo.io.tables.table import Column, Table
from adsrepo.vectors import Flags, Floats

RADIANS = {None: np.pi / 180, "deg": np.pi / 180, "rad": 1.0}
_PLAIN = {None: 1.0, "linear": 1.0}
_SILENT = re.compile(r"(?i)[-−]inf(?:inity)?(?: ?db)?")


def _complex(table: Table, column: Column, on: Flags) -> NDArray:
    values = np.full(table.count, np.nan, complex)
    for row, cell in enumerate(column.cells):
        with suppress(ValueError):
            values[row] = complex(cell.replace(" ", "").replace("i", "j"))
        if on[row] and not abs(values[row]) < 1e18:
            raise table.fault(column, row, "is not a number")
    return values


def _level(table: Table, on: Flags) -> NDArray | None:
    gain, loss = table.peek("gain"), table.peek("attenuation")
    if gain and gain.unit in ("db", "linear") and not table.peek("amplitude"):
        table.recast("gain", "amplitude" if gain.unit == "db" else None)
    column = table.take("amplitude") or table.take("power") or (loss and table.take("attenuation"))
    if not column:
        return None
    if any(re.search(r"\d[ij]\)?$", cell) for cell in column.cells):
        return _complex(table, column, on)
    if column.role == "attenuation" or column.unit == "db" or column.cells[0].lower().endswith("db"):
        silent = np.array([bool(_SILENT.fullmatch(cell)) for cell in column.cells])
        decibels = table.scaled(
            replace(column, unit="db"), {"db": -1.0 if column is loss else 1.0}, on & ~silent
        )
        decibels = np.where(silent | ~on, -np.inf, decibels)
        return 10 ** ((decibels - max(decibels.max(), -1e18)) / 20)
    values, name = table.scaled(column, _PLAIN, on), column.name[:40]
    if (values[on] < 0).any() and (column.role == "power" or values[on].max() <= 0):
        raise InputError(
            f"the {table.kind} {name} has negative values; if they are in dB, add --columns '{name}=db'"
        )
    if (values[on] < 0).any():
        table.note(
            f"Negative values of {name} were taken as a phase of 180°; for dB, add --columns '{name}=db'."
        )
    return np.sqrt(abs(values)) if column.role == "power" else values


def _phases(table: Table, column: Column, on: Flags) -> Floats:
    radians = table.scaled(column, RADIANS, on)
    is_bare = not column.unit and column.cells[0][-1:].isdigit()
    if is_bare and 0 < abs(radians[on]).max() <= np.radians(2 * np.pi + 0.01):
        name = column.name[:40]
        table.note(f"The phases were taken as degrees; for radians, add --columns '{name}=phase_rad'.")
    return radians


def of(table: Table, on: Flags) -> tuple[NDArray | None, bool]:
    """The weights, which are 0 where a row is not `on`, and whether the table gives phases."""
    weights = _level(table, on)
    if weights is None and (real := table.take("real")):
        imaginary = table.take("imaginary")
        weights = table.scaled(real, _PLAIN, on) + 1j * (
            table.scaled(imaginary, _PLAIN, on) if imaginary else 0
        )
    has_phases = weights is not None and (weights.dtype.kind == "c" or bool((weights[on] < 0).any()))
    if (weights is None or weights.dtype.kind != "c") and (phase := table.take("phase")):
        weights, has_phases = (
            (1.0 if weights is None else weights) * np.exp(1j * _phases(table, phase, on)),
            True,
        )
    return None if weights is None else np.where(on, weights, 0), has_phases
