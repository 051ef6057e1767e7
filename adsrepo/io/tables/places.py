"""Where the rows of a table lie: their slots, their positions, and the lattice that joins the two."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from adsrepo import units
from adsrepo.arrays.geometry import fitting
from adsrepo.errors import InputError, excerpt
from adsrepo.io.item import NEEDS_SHAPE, Hints
from adsrepo.io.tables import headings
from adsrepo.io.tables.settings import Settings
from adsrepo.io.tables.table import QUANTITY, Column, Table
from adsrepo.sets.shape import Ints, Shape
from adsrepo.vectors import Flags, Floats


@dataclass(frozen=True)
class Positions:
    rows: Floats
    """(x, y, z); NaN where a row that is off gives none."""
    rounding: Floats
    unit: str | None
    """Wavelengths, `m` or None."""


def are_slots(table: Table, hints: Hints) -> bool:
    """Whether x and y are whole numbers with no unit, and there is a shape for them to be slots of."""
    columns = [column for column in table.columns if column.role in headings.COORDINATES]
    if not columns or hints.says_positions or table.peek("z") or any(column.unit for column in columns):
        return False
    if hints.any_layout and not hints.shape:
        return False
    is_plane = bool(hints.shape and not hints.shape.is_line)
    if (len(columns) != 1 + is_plane and hints.shape) or (table.peek("index") and not is_plane):
        return False
    cells = (cell for column in columns for cell in column.cells if QUANTITY.fullmatch(cell))
    return all(re.fullmatch(r"\+?\d+(?:[.,]0*)?|\d[.,]\d*[eE]\+\d+", cell) for cell in cells)


def indices(table: Table) -> Ints | None:
    """A row for each of the table's, with a column for each axis, as they are written."""
    if table.peek("index_x") and table.peek("index_y"):
        table.recast("index", "counter")
        return np.column_stack(
            [table.whole_numbers(own) for own in map(table.take, ("index_x", "index_y")) if own]
        )
    table.recast("index_x", "counter")
    has_positions = any(map(table.peek, headings.COORDINATES))
    counters = [own for own in table.columns if own.role == "counter" and all(map(str.isdecimal, own.cells))]
    column = table.take("index") or (None if has_positions or not counters else counters[-1])
    if (
        column
        and has_positions
        and not all(cell.replace(",", ".").removesuffix(".0").isdecimal() for cell in column.cells)
    ):
        return None  # names
    return table.whole_numbers(column)[:, None] if column else None


def _coordinate(
    table: Table, column: Column, default: str | None, on: Flags
) -> tuple[Floats, float, str | None]:
    numbers = table.numbers(column, on)
    said = {unit for unit in numbers.units if unit}
    if foreign := said - {*units.METRES, units.WAVELENGTHS}:
        raise InputError(f"the {table.kind} {column.name[:40]} cannot be in {foreign.pop()}")
    own = [unit or default for unit in numbers.units]
    kinds = {
        "m" if unit in units.METRES else unit
        for unit, value in zip(own, numbers.values, strict=True)
        if abs(value) > 0
    }
    if len(kinds) > 1:
        raise InputError(
            f"the {table.kind} {column.name[:40]} has values with and without a unit of length; give each one"
        )
    scales = np.array([units.METRES.get(unit or "", 1.0) for unit in own])
    kind = kinds.pop() if kinds else "zero"
    return numbers.values * scales, float(np.nanmax(numbers.rounding * scales)), kind


def positions(table: Table, settings: Settings, hints: Hints, on: Flags) -> list[Positions]:
    """One for each unit in which the table gives them: our own has both wavelengths and metres."""
    columns = [column for column in table.columns if column.role in headings.COORDINATES]
    for other in table.columns:
        first = (headings.words_of(other.name) or [""])[0]
        if not other.role and first in headings.COORDINATES and not table.peek(first):
            raise InputError(
                f"the unit of the {table.kind} {excerpt(other.name)} is not known; name one, as in "
                f"--columns '{other.name[:40]}={first}_mm'"
            )
    named = {column.unit for column in columns if column.unit}
    if hints.unit and named and hints.unit not in named:
        raise InputError(f"the input is in {min(named)}, but --unit says {hints.unit}; leave --unit out")
    default = settings.unit or (min(named) if len(named) == 1 else None)
    read = [(column, *_coordinate(table, column, default, on)) for column in columns]
    found = []
    for unit in dict.fromkeys(kind for *_, kind in read if kind != "zero") or [units.WAVELENGTHS] * bool(
        read
    ):
        rows, rounding, seen = np.zeros((table.count, 3)), np.zeros(3), set()
        for column, values, error, kind in read:
            if kind == "zero" or (kind == unit and column.role not in seen):
                seen |= {column.role} if kind == unit else set()
                axis = headings.COORDINATES.index(str(column.role))
                rows[:, axis] += values
                rounding[axis] = max(rounding[axis], error * (kind == unit))
                table.columns = [other for other in table.columns if other is not column]
        found.append(Positions(rows, rounding, unit))
    return found


def _follows(given: Positions, slots: Ints, steps: Sequence[float | None]) -> Flags:
    """The rows that lie where their slots do."""
    lattice = np.pad(slots * np.array(steps[: slots.shape[1]], float), ((0, 0), (0, 3 - slots.shape[1])))
    return np.isclose(given.rows, lattice, 1e-9, 1e-9 * (steps[0] or 0)).all(axis=1)


def truest(
    table: Table, found: list[Positions], slots: Ints | None, settings: Settings, on: Flags
) -> Positions:
    """Of positions in two units, a user will have edited only one."""
    if len(found) == 1:
        return found[0]
    by_unit, metres = {own.unit: own for own in found}, settings.wave.metres
    if by_unit.keys() != {"m", units.WAVELENGTHS} or (
        (found[0].rows.any(axis=0) != found[1].rows.any(axis=0)).any() and not metres
    ):
        raise InputError(
            "its coordinates differ in their kind of unit; give all in wavelengths, or all as lengths"
        )
    first, second = by_unit[units.WAVELENGTHS], by_unit["m"]
    if not metres:
        table.note("It has positions in wavelengths and in metres, and no frequency; the first were used.")
        return first
    allowed = 2 * np.minimum(first.rounding + second.rounding / metres, 1e-3) + 1e-9
    differs = (abs(first.rows - second.rows / metres) > allowed).any(axis=1) & on
    if not differs.any():
        return first
    if slots is not None and settings.spacing:
        kept = [_follows(own, slots, settings.spacing_in(own.unit))[differs].all() for own in (first, second)]
        if any(kept):
            names = ["wavelengths", "metres"][:: -1 if kept[0] else 1]
            table.note(f"The positions in {names[0]} were used; those in {names[1]} do not follow them.")
            return second if kept[0] else first
    raise InputError(
        f"the positions in wavelengths and in metres disagree {table.where(int(differs.argmax()))}; "
        "remove the columns in one of the two units"
    )


@dataclass(frozen=True)
class Slots:
    shape: Shape
    indices: Ints
    """For each row, with a column for each axis of the shape, from 0."""
    spacing: list[float] | None = None
    """In the unit of the positions, if it comes from them."""
    is_guessed: bool = False


def listed(table: Table, given: Ints | None, shape: Shape | None, hints: Hints, *, every: bool) -> Slots:
    """For a table without positions. One that has states or amplitudes may list `every` slot."""
    if given is None:
        if shape and shape.n != table.count:
            raise InputError(f"it has {table.count} rows and no index, but shape {shape} has {shape.n} slots")
        shape = shape or Shape.parse(table.count)
        return Slots(shape, np.column_stack(np.unravel_index(np.arange(shape.n), shape.sides)))
    first, sides = given.min(), (np.ptp(given, axis=0) + 1).tolist()
    is_whole = (
        every and first in (0, 1) and (given.min(axis=0) == first).all() and math.prod(sides) == len(given)
    )
    if is_whole and (shape is None or shape.sides == tuple(sides)) and min(sides) > 1:
        if not shape:
            table.note(f"Its {len(given)} rows were taken as every slot; --shape gives another number.")
        return Slots(Shape.parse(sides), given - first)
    if shape is None:
        raise InputError(NEEDS_SHAPE)
    return Slots(shape, given - hints.one_based)


def fitted(
    given: Positions, slots: Ints | None, shape: Shape | None, settings: Settings, hints: Hints, on: Flags
) -> Slots | None:
    """The lattice of these positions, if they have one: by their indices, where they follow those."""
    known, likely = np.isfinite(given.rows).all(axis=1), settings.spacing_in(given.unit)
    rows, axes = given.rows[known], None
    if np.ptp(given.rows[on, 2]) > 0:
        return None
    if slots is not None and (not shape or slots.shape[1] == len(shape.sides)):
        pairs = np.pad(slots - hints.one_based, ((0, 0), (0, 2 - slots.shape[1])))[known]
        fits = pairs.min() >= 0 and shape and (pairs.max(axis=0) < (shape.p, shape.q)).all()
        axes = fitting.with_indices(rows, pairs, given.rounding, likely) if fits else None
    if not axes and (axes := fitting.found(rows, given.rounding, likely)) and shape:
        if any(axis.indices.max() >= side for axis, side in zip(axes, (shape.p, shape.q), strict=True)):
            if settings.shape:  # an element was moved out of the saved aperture
                return None
            spans = Shape(*(int(axis.indices.max()) + 1 for axis in axes))
            raise InputError(
                f"the positions span {spans} slots, which do not fit shape {shape}; leave --shape out"
            )
        axes = [fitting.within(axis, side) for axis, side in zip(axes, (shape.p, shape.q), strict=True)]
    if not axes or not (shape or axes[0].indices.any()):
        return None
    own = shape or Shape(*(int(axis.indices.max()) + 1 for axis in axes))
    axes, every = axes[: len(own.sides)], np.zeros((len(given.rows), len(own.sides)), np.int64)
    every[known] = np.column_stack([axis.indices for axis in axes])
    spare = next((axis.step for axis in axes if axis.step > 0), 0.5)
    return Slots(own, every, [axis.step if axis.step > 0 else spare for axis in axes], shape is None)


def are_implied(given: Positions, slots: Slots, settings: Settings, on: Flags) -> bool:
    """Whether the positions say no more than the indices and the spacing do, as in our own exports."""
    steps = settings.spacing_in(given.unit) if settings.spacing else [0.5, 0.5]
    return (
        given.unit == units.WAVELENGTHS
        and None not in steps
        and bool(_follows(given, slots.indices, steps)[on].all())
    )
