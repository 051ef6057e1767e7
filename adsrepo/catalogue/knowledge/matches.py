"""The stored sets that match a selection, as `find` and `export` take them."""

from collections import defaultdict
from collections.abc import Iterator

from adsrepo.catalogue.knowledge import known_sets
from adsrepo.catalogue.store.opening import Catalogue
from adsrepo.catalogue.store.set_store import Entry
from adsrepo.sets.cell import Cell
from adsrepo.sets.selection import Count
from adsrepo.sets.shape import Shape

KINDS = ("ds", "ads", "near")


def entries_by_cell(
    catalogue: Catalogue, shapes: list[Shape], count: Count, *, exact: bool | None
) -> Iterator[tuple[Cell, list[Entry]]]:
    """The matching cells that have entries, in order, after the constructors have had their turn."""
    groups = sorted({shape.group for shape in shapes})
    asked = [Cell(shape, k) for shape in shapes for k in count.matches(shape)[:3] if count.is_given]
    narrow = count.is_given and len(shapes) == 1 and len(asked) < 3
    if not narrow:
        known_sets.survey_groups(catalogue, groups)
    known_sets.supply(catalogue, {cell.normal for cell in asked})
    stored: dict[Shape, dict[int, list[Entry]]] = defaultdict(lambda: defaultdict(list))
    only = asked[0].normal.k if len(asked) == 1 else None
    for entry in catalogue.sets.entries(groups, only, exact=exact):
        stored[entry.subset.shape][entry.subset.k].append(entry)
    for shape in shapes:
        by_size, matches = stored[shape.group], count.matches(shape)
        for k in sorted({k for low in by_size for k in (low, shape.n - low) if k in matches}):
            yield Cell(shape, k), known_sets.ranked(by_size[min(k, shape.n - k)])
