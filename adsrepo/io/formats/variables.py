"""Named arrays, as a .mat or .npz file or a JSON object holds them: the columns of one layout, or sets."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from adsrepo.errors import InputError
from adsrepo.io.formats import coordinates
from adsrepo.io.item import Fault, Found, Hints, Item, Note, unused
from adsrepo.io.meanings import choice
from adsrepo.io.meanings.grid import Grid
from adsrepo.io.tables import headings, layout
from adsrepo.io.tables.arrays import SETTINGS, cells_of, columns_of, heading_of, table_of
from adsrepo.io.tables.table import Column
from adsrepo.sets.shape import Shape
from adsrepo.sets.subset import Subset

NAMELESS = "the array"
_CLAIMS = ("k", "lambda", "t")
_PLACES = {"x", "y", "positions"}


def _sets_in(array: NDArray, hints: Hints) -> list[Subset]:
    array = np.atleast_2d(array if array.ndim == 2 else array.squeeze())
    if array.ndim > 2:
        raise InputError("it has more than two axes")
    if array.dtype.kind == "c":
        raise InputError("it holds complex values; if they are weights, name it `weights`")
    if not all((cells := cells_of(array)).flat):
        raise InputError("it holds empty text")
    return choice.subsets(Grid(cells.tolist(), bracketed=min(array.shape) > 1), hints.shape, hints)


def _is_flags(array: NDArray) -> bool:
    return array.dtype.kind != "c" and bool(
        np.isin(cells_of(array), ("0", "1", "0.0", "1.0", "-1", "-1.0")).all()
    )


def _are_whole(array: NDArray) -> bool:
    return all(cell.removesuffix(".0").isdecimal() for cell in cells_of(array).flat) or _is_flags(array)


def _slot_columns(array: NDArray) -> list[Column]:
    """Slots for the weights beside them: in the order given, or from flags."""
    if _is_flags(array):
        return [Column("the mask", "on", None, cells_of(np.ravel(array).astype(float) > 0).tolist())]
    pairs = cells_of(array).squeeze()
    roles = ["index"] if pairs.ndim == 1 else ["index_x", "index_y"]
    return [
        Column("the set", role, None, own.tolist())
        for role, own in zip(roles, np.atleast_2d(pairs.T), strict=False)
    ]


@dataclass
class _Variables:
    """Those that are still to be used."""

    arrays: dict[str, NDArray]
    named: dict[str, headings.Heading]
    notes: list[Note]
    hints: Hints

    @property
    def lists(self) -> list[str]:
        is_alone = len(self.arrays) == 1
        return [
            name
            for name, array in self.arrays.items()
            if is_alone or (array.size > 1 and self.named[name].role not in SETTINGS)
        ]

    def with_role(self, *roles: str | None) -> list[str]:
        return [name for name in self.lists if self.named[name].role in roles]

    @property
    def has_positions(self) -> bool:
        """Whole numbers with no unit may be a set that happens to be called x."""
        hints, places = self.hints, self.with_role(*_PLACES)
        is_meant = hints.says_positions or (hints.any_layout and not hints.shape and len(self.lists) > 1)
        return any(is_meant or self.named[name].unit or not _are_whole(self.arrays[name]) for name in places)

    def take_shape(self) -> None:
        for name in [name for name in self.arrays if name.lower() in ("n", "v", "shape")]:
            if self.arrays[name].size <= 2 and _are_whole(self.arrays[name]):
                sides = [int(float(side)) for side in cells_of(self.arrays.pop(name)).flat]
                self.hints = replace(self.hints, shape=self.hints.shape or Shape.parse(sides))

    def as_layout(self, more: list[Column]) -> Iterator[Found]:
        columns = [
            own
            for name, array in self.arrays.items()
            for own in columns_of(name, array, self.named[name], self.notes)
        ]
        return layout.found_in(table_of(columns + more, self.notes), self.hints)

    def with_one_set(self, name: str | None, weights: list[str]) -> Iterator[Found]:
        """Weights or settings beside a single set, or weights for every slot."""
        first = (self.arrays.pop(name) if name else self.arrays[weights[0]]).squeeze()
        if weights:
            if first.ndim == 2 and (not name or _is_flags(first)):
                self.hints = replace(self.hints, shape=self.hints.shape or Shape.parse(first.shape))
            return self.as_layout(_slot_columns(first) if name else [])
        subset, *others = _sets_in(first, self.hints)
        if others:
            raise InputError("it holds several sets beside one spacing or frequency; save them apart")
        self.hints = replace(self.hints, shape=subset.shape, one_based=False)
        pairs = subset.elements.reshape(subset.k, -1).T
        roles = ["index"] if len(pairs) == 1 else ["index_x", "index_y"]
        return self.as_layout(
            [
                Column("the set", role, None, cells_of(own).tolist())
                for role, own in zip(roles, pairs, strict=True)
            ]
        )

    def as_sets(self, names: list[str]) -> Iterator[Found]:
        others = {name: array for name, array in self.arrays.items() if name not in names}
        claims = [
            name
            for name, array in others.items()
            if name.lower() in _CLAIMS and array.size == 1 and _are_whole(array) and len(names) == 1
        ]
        claim = {name.lower(): int(float(cells_of(others.pop(name)).item())) for name in claims}
        yield from self.notes + unused(
            "variable", [name for name in others if self.named[name].role != "ignore"]
        )
        for name in names:
            try:
                source = {"name": name} if name != NAMELESS else {}
                yield from (Item(one, None, claim, source) for one in _sets_in(self.arrays[name], self.hints))
            except InputError as error:
                yield Fault(None, f"variable {name}: {error}" if len(self.arrays) > 1 else str(error))


def found_in(arrays: dict[str, NDArray], hints: Hints) -> Iterator[Found]:
    full = {name: array for name, array in arrays.items() if array.size}
    named = {name: heading_of(name, array, hints) for name, array in full.items()}
    found = _Variables(
        full, named, unused("empty variable", [name for name in arrays if name not in full]), hints
    )
    if hints.says_positions and not found.with_role(*_PLACES) and len(nameless := found.with_role(None)) == 1:
        if len(full) == 1:
            rows = np.atleast_2d(cells_of(full[nameless[0]]).squeeze())
            return layout.found_in(
                coordinates.table_of([(0, row.ravel().tolist()) for row in rows], hints), hints
            )
        named[nameless[0]] = headings.Heading("positions")
    roles = {role for role, _ in named.values()}
    if found.has_positions or {"x", "amplitude", "subarray"} <= roles:
        return found.as_layout([])
    found.take_shape()
    if found.with_role("index", "index_x") and roles & {"amplitude", "phase", "on", "off"}:
        return found.as_layout([])
    weights = [name for name in found.with_role("amplitude", "phase") if not _are_whole(full[name])]
    sets = [name for name in found.lists if name not in weights]
    if len(sets) <= 1 and (weights or (sets and roles & SETTINGS)):
        return found.with_one_set(next(iter(sets), None), weights)
    return found.as_sets(sets)
