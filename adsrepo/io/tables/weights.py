"""The complex weight of each row of a table.

It comes from an amplitude, a power or a level in decibels together with a phase, or else from its real and
imaginary parts.
"""

import re
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from adsrepo.errors import InputError
from adsrepo.io.tables.table import MAX_VALUE, Column, Table
from adsrepo.naming import flag, option
from adsrepo.vectors import Flags, Floats

_RADIANS_PER_UNIT = {None: np.pi / 180, "deg": np.pi / 180, "rad": 1.0}
"""A phase with no unit is taken as degrees."""
_LINEAR = {None: 1.0, "linear": 1.0}
_MINUS_INFINITY = re.compile(r"(?i)[-−]inf(?:inity)?(?: ?db)?")
_IMAGINARY_PART = re.compile(r"\d[ij]\)?$")


def take_weights(table: Table, is_on: Flags) -> tuple[NDArray | None, bool]:
    """Take the columns of weights out of a table.

    Returns:
        The weights, which are 0 in rows that are off, or None if the table has no weights; and whether the
        table gives phases, in a column of their own or through complex or negative weights.
    """
    weights = _take_amplitudes(table, is_on)
    if weights is None:
        weights = _take_real_and_imaginary_parts(table, is_on)
    is_complex = weights is not None and weights.dtype.kind == "c"
    phase_column = None if is_complex else table.take("phase")
    if phase_column:
        amplitudes = 1.0 if weights is None else weights
        weights = amplitudes * np.exp(1j * _read_phases(table, phase_column, is_on))
    if weights is None:
        return None, False
    has_phases = weights.dtype.kind == "c" or bool((weights[is_on] < 0).any())
    return np.where(is_on, weights, 0), has_phases


def _take_amplitudes(table: Table, is_on: Flags) -> NDArray | None:
    """Take the column that gives the size of each weight, and return linear amplitudes or complex weights."""
    _guess_gain_is_amplitude(table)
    column = table.take("amplitude") or table.take("power") or table.take("attenuation")
    if not column:
        return None
    if any(_IMAGINARY_PART.search(cell) for cell in column.cells):
        return _read_complex(table, column, is_on)
    if column.role == "attenuation" or column.unit == "db" or column.cells[0].lower().endswith("db"):
        return _read_decibels(table, column, is_on)
    values = table.scaled(column, _LINEAR, is_on)
    if (values[is_on] < 0).any():
        _guess_negative_amplitudes_are_phases(table, column, values[is_on])
    return np.sqrt(abs(values)) if column.role == "power" else values


def _guess_gain_is_amplitude(table: Table) -> None:
    """Let a gain in dB stand for a missing amplitude. A linear gain is left: it may be voltage or power."""
    gain = table.peek("gain")
    if gain and gain.unit == "db" and not table.peek("amplitude"):
        table.change_role("gain", "amplitude")


def _guess_negative_amplitudes_are_phases(table: Table, column: Column, values: Floats) -> None:
    """Note that a minus sign is taken as a phase, or raise an error if the values look like decibels."""
    name = column.short_name
    if column.role == "power" or values.max() <= 0:
        raise InputError(
            f"the {table.kind} {name} has negative values; if they are in dB, add {option('columns')} "
            f"'{name}=db'"
        )
    table.note(
        f"Negative values of {name} were taken as a phase of 180°; for dB, add {flag('columns')} '{name}=db'."
    )


def _read_complex(table: Table, column: Column, is_on: Flags) -> NDArray:
    """Read cells such as `0.5-0.2i` or `(0.5-0.2j)`. A row that is off may hold anything."""
    weights = np.full(table.row_count, np.nan, complex)
    for row, cell in enumerate(column.cells):
        try:
            weights[row] = complex(cell.replace(" ", "").replace("i", "j"))
        except ValueError:
            weights[row] = np.nan
        if is_on[row] and not abs(weights[row]) < MAX_VALUE:
            raise table.cell_error(column, row, "is not a number")
    return weights


def _read_decibels(table: Table, column: Column, is_on: Flags) -> Floats:
    """Read levels or attenuations in dB, and return amplitudes of which the largest is 1."""
    is_silent = np.array([bool(_MINUS_INFINITY.fullmatch(cell)) for cell in column.cells])
    radiates = is_on & ~is_silent
    sign = -1.0 if column.role == "attenuation" else 1.0
    levels_db = table.scaled(replace(column, unit="db"), {"db": sign}, radiates)
    levels_db = np.where(radiates, levels_db, -np.inf)
    peak_db = max(levels_db.max(), -MAX_VALUE)  # it stays finite even if no element radiates
    return 10 ** ((levels_db - peak_db) / 20)


def _take_real_and_imaginary_parts(table: Table, is_on: Flags) -> NDArray | None:
    real_column = table.take("real")
    if not real_column:
        return None
    imaginary_column = table.take("imaginary")
    real = table.scaled(real_column, _LINEAR, is_on)
    imaginary = table.scaled(imaginary_column, _LINEAR, is_on) if imaginary_column else 0
    return real + 1j * imaginary


def _read_phases(table: Table, column: Column, is_on: Flags) -> Floats:
    """Return the phases in radians, with a note if they state no unit and may have been radians already."""
    radians = table.scaled(column, _RADIANS_PER_UNIT, is_on)
    if _guess_may_be_radians(column, radians[is_on]):
        advice = f"{flag('columns')} '{column.short_name}=phase_rad'"
        table.note(f"The phases were taken as degrees; for radians, add {advice}.")
    return radians


def _guess_may_be_radians(column: Column, radians: Floats) -> bool:
    """Guess whether phases that were read as degrees are radians: they have no unit, and none exceeds 2π."""
    has_no_unit = not column.unit and column.cells[0][-1:].isdigit()
    return has_no_unit and bool(0 < abs(radians).max() <= np.radians(2 * np.pi + 0.01))
