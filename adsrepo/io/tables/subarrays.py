"""Which rows of a table belong to which subarray, and the settings that each has for itself."""

import re
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from adsrepo import limits
from adsrepo.errors import InputError
from adsrepo.io.item import Hints
from adsrepo.io.tables.settings import Settings
from adsrepo.io.tables.table import Column, Table
from adsrepo.vectors import Flags

_SIDES = [re.compile(rf"(?i)({words})[ _-]?\d*") for words in ("tx?|transmit(ter)?", "rx?|receiver?")]
_NOT_INHERITED = [
    {"element_model", "element_columns", "element_sha256"},
    {"band_low", "band_high"},
    *({role} for role in ("scan_range", "mask", "null", "footprint")),
]
"""Where the subarrays differ in one of these, the whole array has none."""
_MAY_DIFFER = {"frequency", "scan", "azimuth"}.union(*_NOT_INHERITED)


@dataclass
class Group:
    rows: Flags
    own: dict[str, Any] = field(default_factory=dict)
    """As `--each` takes them."""
    settings: Settings | None = None
    """Its frequency and scan, where the subarrays differ."""


def _side(cell: str) -> int | None:
    return next((i for i, side in enumerate(_SIDES) if side.fullmatch(cell)), None)


def _by_role(table: Table) -> list[Group]:
    """The transmitters and the receivers, if a column tells them apart."""
    column = table.peek("role")
    sides = list(map(_side, column.cells if column else ()))
    if not column or not {0, 1} <= set(sides):
        return []
    if None in sides:
        raise table.fault(column, sides.index(None), "is not tx or rx; one that is both takes a row for each")
    table.take("role")
    table.take("subarray")
    return [Group(np.array(sides) == side) for side in (0, 1)]


def _by_label(table: Table, on: Flags) -> list[Group]:
    column = table.peek("subarray")
    labels = np.array(column.cells if column and len(column.cells) > 1 else [""] * table.count)
    names = np.unique(labels[on]).tolist()
    if len(names) > limits.SUBARRAYS:  # the tiles of one array
        return [Group(np.ones(table.count, bool))]
    table.take("subarray")
    if all(re.fullmatch(r"\d{1,9}(\.0*)?", name) for name in names) or len(names) == 1:
        return [Group(labels == name) for name in sorted(names, key=float if len(names) > 1 else None)]
    names.sort(key=lambda name: _side(name) == 1)
    return [Group(labels == name, _named(name)) for name in names]


def _named(name: str) -> dict[str, Any]:
    return {"name": name} if name and name.isprintable() and len(name) <= limits.SUBARRAY_NAME else {}


def _cells(table: Table, column: Column, groups: list[Group]) -> list[str]:
    cells = np.broadcast_to(column.cells, table.count)
    if any(len(set(cells[own.rows])) > 1 for own in groups):
        raise InputError(
            f"the {table.kind} {column.name[:40]} must have one value in all the rows of a subarray"
        )
    return [str(cells[own.rows][0]) for own in groups]


def _take_own(table: Table, groups: list[Group], hints: Hints) -> None:
    """The first's frequency and scan stay in the table, since those are the whole array's."""
    columns = [own for own in table.columns if own.role in (*_MAY_DIFFER, "wave_speed")]
    if not (roles := {own.role for own in columns if len(set(own.cells)) > 1} - {"wave_speed"}):
        return
    each, board = [_cells(table, own, groups) for own in columns], None
    apart = {role for together in _NOT_INHERITED if roles & together for role in together}
    for group, cells in zip(groups, zip(*each, strict=True), strict=True):
        alone = [replace(own, cells=[cell]) for own, cell in zip(columns, cells, strict=True)]
        own = group.settings = Settings.of(Table(alone, kind=table.kind), hints, board)
        board = board or own.wave
        said = {
            "frequency": "frequency" in roles and f"{own.wave.frequency_hz:.14g}Hz",
            "scan": roles & {"scan", "azimuth"} and ",".join(f"{x:.14g}" for x in own.scan_deg or ()),
            "element": "element_model" in apart and own.element,
            "element_columns": "element_columns" in apart and own.element_columns,
            "scan_range": "scan_range" in apart and own.scan_range_deg,
            "band": "band_low" in apart and own.band,
        } | {role: value for role, value in own.requirements.items() if role in apart}
        group.own |= {name: value for name, value in said.items() if value}
    for column, (first, *_) in zip(columns, each, strict=True):
        table.take(str(column.role))
        if column.role not in apart:
            table.columns.append(replace(column, cells=[first]))


def divided(table: Table, on: Flags, hints: Hints) -> tuple[list[Group], bool]:
    """And whether they are the transmitters and the receivers."""
    sides = _by_role(table)
    groups = sides or _by_label(table, on)
    if column := table.take("subarray_name"):
        for group, name in zip(groups, _cells(table, column, groups), strict=True):
            group.own |= _named(name)
    if len(groups) > 1:
        _take_own(table, groups, hints)
    return groups, bool(sides)
