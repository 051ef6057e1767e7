"""What is known of classes with no search: their number in a cell, and which one a set belongs to."""

from adsrepo import limits
from adsrepo.arrays.results.placement import placement_of
from adsrepo.catalogue.knowledge import known_sets
from adsrepo.catalogue.store.opening import Catalogue
from adsrepo.report.text import classes as words
from adsrepo.sets import maps
from adsrepo.sets.cell import Cell
from adsrepo.sets.results.classes import ClassCount, Equivalence, Known, Multipliers
from adsrepo.sets.results.record import subset_of
from adsrepo.sets.subset import Subset


def counted(catalogue: Catalogue, cell: Cell, *, is_empty: bool = False) -> ClassCount:
    """The cell must have been supplied. `is_empty` says that its verdict is no."""
    normal = cell.normal
    if is_empty or normal.k < 2:
        return ClassCount(int(not is_empty), True)
    if (count := catalogue.censuses.count(normal)) is not None:
        return ClassCount(count, True)
    return ClassCount(catalogue.sets.class_count(normal), False)


def mapped(first: Subset, second: Subset) -> Equivalence | None:
    if not (found := maps.between(first, second)):
        return None
    placed = placement_of(first.shape, found.automorphism, found.shift, 1, 1)
    reason = words.map_of(placed.multiplier, placed.shift, complement=found.complement)
    return Equivalence(True, reason, placed.multiplier, placed.shift, found.complement)


def known_as(catalogue: Catalogue, subset: Subset) -> Known | None:
    """The stored set that stands for its class. The cell must have been supplied."""
    if subset.cell.normal.k < 2:
        record = known_sets.trivial(subset.cell)
    elif entry := catalogue.sets.twin(subset):
        record = known_sets.record(entry, subset.cell)
    else:
        return None
    found = mapped(subset_of(record), subset)
    return Known(record, found) if found else None


def multipliers_of(subset: Subset) -> Multipliers | None:
    if subset.shape.n > limits.ARRAY_SLOTS or not (group := maps.multiplier_group(subset)):
        return None
    return Multipliers(
        group[0], tuple(placement_of(subset.shape, own, 0, 1, 1).multiplier for own in group[1])
    )
