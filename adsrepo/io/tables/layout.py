"""From a table to the layout that it describes. A column that nothing here asks for ends up in a note."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from adsrepo import limits, units
from adsrepo.arrays.geometry.layout import Layout
from adsrepo.arrays.physics.conditions import beam_of
from adsrepo.errors import InputError
from adsrepo.io.item import NEEDS_SHAPE, Found, Hints, Item, Part, Saved, checked_subset
from adsrepo.io.tables import earth, places, ports, states, subarrays, weights
from adsrepo.io.tables.places import Positions, Slots
from adsrepo.io.tables.settings import Settings
from adsrepo.io.tables.subarrays import Group
from adsrepo.io.tables.table import Table
from adsrepo.vectors import Flags

_SAME_PHASE = 2e-5
"""In radians. Phases that are so close to a plain steering are that steering."""


def found_in(table: Table, hints: Hints) -> Iterator[Found]:
    if not table.count:
        raise InputError("the table has no rows")
    stated = states.active(table)
    on = np.ones(table.count, bool) if stated is None else stated
    groups, is_two_way = subarrays.divided(table, on, hints)
    settings = Settings.of(table, hints)
    if settings.shape and hints.shape not in (None, settings.shape) and hints.strict:
        raise InputError(f"the design is on {settings.shape}; leave --shape out")
    given, has_phases = weights.of(table, on) if on.any() else (None, False)
    if given is not None and not settings.taper:  # a taper's own weights may underflow
        on = given != 0
    if not on.any() or (given is not None and not given.any()):
        raise InputError("no element is on")
    groups = [replace(own, rows=own.rows & on) for own in groups if (own.rows & on).any()]
    numbers, apart = ports.numbers(table), [own.rows for own in groups] if is_two_way else [on]
    slots, positions = _places(table, settings, hints, apart, every=stated is not None or given is not None)
    if not slots and settings.requirements.pop("tile", None):
        table.note("Not used: the saved tiles, which need the slots of a lattice; a JSON design keeps those.")
    saved = _saved(settings).with_options(two_way=is_two_way)
    implied = not positions or bool(slots and places.are_implied(positions, slots, settings, on))
    if positions and not implied:
        spacing, guessed = (slots.spacing, slots.is_guessed) if slots else (None, False)
        saved = replace(saved, spacing=spacing, unit=positions.unit, is_shape_guessed=guessed)
    saved = replace(saved, ports=ports.placed(numbers, slots, None if implied else positions))
    if given is not None and has_phases:
        plain = all(_is_steering(given, own, positions, slots, settings) for own in groups)
        if not plain and settings.scan_deg and settings.scan_deg[0]:
            table.note(
                "The phases are not those of the saved scan, so they count as they stand in its place."
            )
        given, saved = (
            (abs(given), saved) if plain else (given.astype(complex), saved.with_options(scan=None))
        )
        for group in () if plain else groups:
            group.own.pop("scan", None)
    parts = _parts(table, groups, slots, None if implied else positions, given, hints)
    if not on.all():
        table.note(f"{np.count_nonzero(~on)} of the {table.count} rows are off, and are left out.")
    yield from table.closing_notes()
    saved = replace(saved, parts=parts)
    yield from (
        Item(part.subset, saved=saved) if part.subset else saved for part in parts[: None if slots else 1]
    )


def _saved(settings: Settings) -> Saved:
    return Saved((), settings.spacing or None, unit=settings.spacing_unit).with_options(
        scan=settings.scan_deg,
        frequency=settings.wave.frequency_hz,
        taper=settings.taper,
        mirror=settings.mirror,
        wave_speed=settings.wave.speed,
        element=settings.element,
        element_columns=settings.element_columns,
        coupling=settings.coupling,
        deembed=settings.deembed_deg,
        scan_range=settings.scan_range_deg,
        band=settings.band,
        **settings.requirements,
    )


def _places(
    table: Table, settings: Settings, hints: Hints, apart: list[Flags], *, every: bool
) -> tuple[Slots | None, Positions | None]:
    """`apart` has the rows that are on, in groups within which no two may be at one place."""
    shape, on = settings.shape or hints.shape, np.any(apart, axis=0)
    if not settings.unit and places.are_slots(table, replace(hints, shape=shape)):
        table.recast("x", "index_x" if table.peek("y") else "index")
        table.recast("y", "index_y")
        if hints.any_layout:
            table.note("Whole numbers with no unit were taken as slots; for positions, add --unit.")
    earth.localise(table, settings, on)
    indices, found = places.indices(table), places.positions(table, settings, hints, on)
    if not found:
        if hints.says_positions and not settings.spacing:
            raise InputError("it has no positions; name their column, as in --columns NAME=x")
        return places.listed(table, indices, shape, hints, every=every), None
    positions = places.truest(table, found, indices, settings, on)
    if hints.as_points:
        return None, positions
    for rows in apart:
        _check_apart(table, positions, rows)
    slots = None if settings.is_outline else places.fitted(positions, indices, shape, settings, hints, on)
    if not hints.any_layout and (not slots or slots.is_guessed):
        raise InputError(NEEDS_SHAPE if slots else "its positions are not on a lattice; `analyze` takes them")
    if not slots and hints.shape:
        table.note("--shape was not used, since the positions are not on a rectangular lattice.")
    return slots, positions


def _check_apart(table: Table, positions: Positions, on: Flags) -> None:
    rows = np.flatnonzero(on)
    if len(rows) > limits.ARRAY_SLOTS:
        raise InputError(f"it is past the limit of {limits.ARRAY_SLOTS:,} elements for an array")
    places = positions.rows[rows] - positions.rows[rows[0]]
    cells = np.rint(places * (1e11 / (abs(places).max() or 1)))
    order = np.lexsort(cells.T)
    if (same := np.flatnonzero((cells[order[1:]] == cells[order[:-1]]).all(axis=1))).size:
        first, second = (table.where(row) for row in rows[order[same[0] : same[0] + 2]])
        raise InputError(
            f"the elements {first} and {second} are coincident, at the same position; remove one"
        )


def _is_steering(
    given: NDArray, group: Group, positions: Positions | None, slots: Slots | None, settings: Settings
) -> bool:
    """Whether the phases are only those of the saved scan, or of broadside if there is none."""
    own, metres, rows = group.settings or settings, settings.wave.metres, np.flatnonzero(group.rows)
    scan, given, ratio = own.scan_deg or (0.0, 0.0), given[rows], (metres or 1) / (own.wave.metres or 1)
    if positions:
        scale = 1.0 if positions.unit == units.WAVELENGTHS else positions.unit and metres and 1 / metres
        places = positions.rows[rows]
    else:
        assert slots
        steps = settings.spacing_in(units.WAVELENGTHS) if settings.spacing else [0.5, 0.5]
        places = np.pad(slots.indices[rows], ((0, 0), (0, 2)))[:, :3] * [*(step or 0 for step in steps), 0]
        scale = steps[0] and 1.0
    if not scale and (scan[0] or np.ptp(places[:, 2])):
        return False
    steering = Layout(places * (scale or 0) * ratio, np.ones(len(rows))).excitation(beam_of(scan))
    rest = (given / steering)[given != 0]
    return not len(rest) or bool(abs(np.angle(rest / rest[0])).max() < _SAME_PHASE)


def _parts(
    table: Table,
    groups: list[Group],
    slots: Slots | None,
    positions: Positions | None,
    given: NDArray | None,
    hints: Hints,
) -> tuple[Part, ...]:
    columns = {role: table.take(role) for role in ("element_cos", "envelope_rho")}
    parts = []
    for group in groups:
        rows, subset, extras = np.flatnonzero(group.rows), None, {}
        if slots:
            own = slots.indices[rows] + hints.one_based
            subset = checked_subset(
                slots.shape, own[:, 0] if own.shape[1] == 1 else own, one_based=hints.one_based
            )
            rows = rows[np.lexsort(own.T[::-1])]
        for role, column in columns.items():
            values = set(table.numbers(column).values[rows].tolist()) if column else {None}
            if len(values) > 1:
                raise InputError(f"the {table.kind} {role} must have one value in all the rows of a subarray")
            extras[role] = values.pop()
        rho = extras["envelope_rho"] and max(
            1e-9, limits.real_number(extras["envelope_rho"], "envelope_rho", 0, 1 + 1e-9)
        )
        if given is not None and not given[rows].any():
            raise InputError("all the weights of a subarray are zero")
        own_weights = None if given is None else given[rows]
        parts.append(
            Part(
                subset,
                own_weights,
                extras["element_cos"] or 0.0,
                rho,
                positions.rows[rows] if positions else None,
                group.own or None,
            )
        )
    return tuple(parts)
