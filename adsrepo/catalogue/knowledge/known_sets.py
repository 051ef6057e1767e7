"""The sets that are known without a search: stored, constructed on demand, or trivial."""

import re
from collections.abc import Collection, Iterable
from functools import partial

from adsrepo.catalogue.store.opening import Catalogue
from adsrepo.catalogue.store.set_store import Entry, Origin, Source, complemented
from adsrepo.errors import InputError, excerpt
from adsrepo.runtime import progress
from adsrepo.sets.cell import Cell
from adsrepo.sets.constructions import EDITION
from adsrepo.sets.results.record import SetRecord, subset_of
from adsrepo.sets.shape import Shape
from adsrepo.sets.subset import Subset

_CONSTRUCTED = f"constructions {EDITION}"
_ALL_PARTS_UP_TO = 256
"""In a larger group the parts of a Sidon set would crowd every list, so one is made only for a given K."""


def is_sidon(cell: Cell) -> bool:
    """Whether the cell's exact sets repeat no difference, so that each part of one is exact too."""
    return cell.k * (cell.k - 1) < cell.n


def survey(catalogue: Catalogue, wanted: Iterable[Cell]) -> None:
    """Store what the families give in these normal cells, unless that was done. K = 0 means every K."""
    cells = list(dict.fromkeys(wanted))
    done = catalogue.facts.done(_CONSTRUCTED, {cell.shape for cell in cells})
    cells = [cell for cell in cells if cell not in done and Cell(cell.shape, 0) not in done]
    if not cells:
        return
    from adsrepo.sets.constructions.registry import constructible

    def keep(batch: list[tuple[Cell, list]]) -> None:
        for cell, built in batch:
            for one in built:
                catalogue.sets.add(one.subset, one.source)
            if cell.k == 0 and cell.n <= _ALL_PARTS_UP_TO:
                _add_sidon_parts(catalogue, cell.shape, range(2, cell.n))
            catalogue.facts.mark_done(_CONSTRUCTED, cell)

    for start in range(0, len(cells), 50):
        if len(cells) > 50:
            progress.advance("Constructing sets", start / len(cells), str(cells[start].shape))
        batch = [
            (cell, list(constructible(cell.shape, cell.k or None))) for cell in cells[start : start + 50]
        ]
        catalogue.write(partial(keep, batch), required=False)


def survey_groups(catalogue: Catalogue, groups: Iterable[Shape]) -> None:
    survey(catalogue, (Cell(group, 0) for group in groups))


def _add_sidon_parts(catalogue: Catalogue, group: Shape, sizes: Collection[int]) -> None:
    have = {cell.k for cell in catalogue.sets.exact_cells([group]) if is_sidon(cell)}
    missing = [k for k in range(2, max(have, default=0)) if k in sizes and k not in have]
    if missing:
        whole = next(catalogue.sets.entries([group], max(have), exact=True)).subset
        for k in missing:
            source = {"method": "construction", "family": "sidon-part", "of": whole.id}
            catalogue.sets.add(Subset.of(group, whole.indices[:k]), source)


def supply(catalogue: Catalogue, cells: Collection[Cell]) -> None:
    """Make sure that these normal cells hold every set that can be had without a search."""
    cells = [cell for cell in cells if cell.k >= 2]
    survey(catalogue, cells)
    sparse = [cell for cell in cells if is_sidon(cell)]
    have = catalogue.sets.exact_cells({cell.shape for cell in sparse})
    largest = largest_sidon(have)
    missing = [cell for cell in sparse if cell not in have and cell.k < largest.get(cell.shape, 0)]

    def add() -> None:
        for cell in missing:
            _add_sidon_parts(catalogue, cell.shape, [cell.k])

    if missing:
        catalogue.write(add, required=False)


def largest_sidon(exact: Iterable[Cell]) -> dict[Shape, int]:
    """For each group, the most elements of a Sidon set among these cells."""
    return {cell.shape: cell.k for cell in sorted(filter(is_sidon, exact), key=lambda cell: cell.k)}


def _seen(source: Source, stored: Subset, cell: Cell) -> Source:
    source = source if stored.k == cell.k else complemented(source)
    return {**source, "folded": True} if stored.shape.is_line and not cell.shape.is_line else source


def record(entry: Entry, cell: Cell, first: Origin | None = None) -> SetRecord:
    """An entry as it looks in a cell: folded onto its shape, and complemented if K > N/2."""
    first = first or entry.origins[0]
    others = [_seen(origin.source, origin.subset, cell) for origin in entry.origins if origin is not first]
    return SetRecord(
        entry.served(first).seen_in(cell), _seen(first.source, first.subset, cell), tuple(others)
    )


def ranked(entries: Iterable[Entry]) -> list[Entry]:
    """In an order that does not depend on when each was stored, but that the first near set keeps its
    place until a better one comes."""

    def order(entry: Entry) -> tuple[int, int, str]:
        if entry.defect:
            return entry.defect, 0, ""
        source = entry.origins[0].source
        return 0, (source.get("method") != "construction") + ("classes" in source), entry.subset.id

    return sorted(entries, key=order)


def trivial(cell: Cell) -> SetRecord:
    """The set with one element, all but one, or all."""
    return SetRecord(Subset.of(cell.shape, range(cell.k)), {"method": "construction", "family": "trivial"})


def sets_of(catalogue: Catalogue, cell: Cell) -> list[SetRecord]:
    """Every exact set of the cell; failing those, its best near set; failing that, nothing."""
    normal = cell.normal
    if normal.k < 2:
        return [trivial(cell)]
    supply(catalogue, [normal])
    exact = ranked(catalogue.sets.entries([normal.shape], normal.k, exact=True))
    return [
        record(entry, cell) for entry in exact or ranked(catalogue.sets.entries([normal.shape], normal.k))[:1]
    ]


def looks_like_id(text: object) -> bool:
    return isinstance(text, str) and bool(re.fullmatch(r"\d{1,7}(x\d{1,7})?-\d{1,7}-[0-9a-f]{10}", text))


def resolve(catalogue: Catalogue, set_id: str) -> SetRecord:
    """The set with this id. The id names its cell, so that of a constructed set works in any catalogue."""
    text = str(set_id).strip().lower()
    unknown = InputError(f"no set has the id {excerpt(set_id)}; `adsrepo find SHAPE` lists the ids")
    if not looks_like_id(text):
        raise unknown
    shape, k, _ = text.split("-")
    cell = Cell.checked(Shape.parse(shape), int(k))
    if cell.normal.k < 2 and trivial(cell).id == text:
        return trivial(cell)
    supply(catalogue, [cell.normal])
    for entry in catalogue.sets.entries([cell.shape.group], cell.normal.k):
        for origin in entry.origins:
            if (found := record(entry, cell, origin)).id == text:
                return found
            if 2 * cell.k == cell.n and (other := complement_of(found)).id == text:
                return other
    raise unknown


def complement_of(found: SetRecord) -> SetRecord:
    others = tuple(map(complemented, found.other_sources))
    return SetRecord(subset_of(found).complement(), complemented(found.source), others)


def alternatives(catalogue: Catalogue, cell: Cell) -> tuple[SetRecord, ...]:
    """The closest exact sets: on this shape with fewer and with more elements, and on a smaller and on
    a larger shape nearby. The nearest comes first, where a step in N weighs as much as a step in K."""
    shape = cell.shape
    reach = max(2, min(24 if shape.is_line else 3, 2**18 // shape.n))
    steps = range(-reach, reach + 1)
    nearby = {
        Shape(max(2, shape.p + i), 1 if shape.is_line else max(2, shape.q + j)) for i in steps for j in steps
    }
    shapes = [other for other in nearby if other.n <= 2**20]
    survey_groups(catalogue, {other.group for other in shapes})
    exact = catalogue.sets.exact_cells({other.group for other in shapes})
    cells = [
        Cell(other, k)
        for other in sorted(shapes)
        for known in exact
        if known.n == other.n and known.shape == other.group
        for k in (known.k, other.n - known.k)
    ]
    sides = [
        [c for c in cells if c.shape == shape and c.k < cell.k],
        [c for c in cells if c.shape == shape and c.k > cell.k],
        [c for c in cells if c.n < cell.n],
        [c for c in cells if c.n >= cell.n and c.shape != shape],
    ]

    def distance(other: Cell) -> tuple[int, int, Cell]:
        sides = abs(other.shape.p - shape.p) * shape.q + abs(other.shape.q - shape.q) * shape.p
        return sides + abs(other.k - cell.k), sides, other

    closest = sorted((min(side, key=distance) for side in sides if side), key=distance)
    return tuple(sets_of(catalogue, other)[0] for other in closest)


def is_everywhere(found: SetRecord) -> bool:
    """Whether every catalogue has it, since it is constructed or shipped."""
    return "arguments" in found.source or bool(found.source.get("shipped"))
