"""`find`: the known sets of a shape or a range."""

from dataclasses import dataclass, replace

from adsrepo import limits, units
from adsrepo.arrays.geometry.aperture import Aperture
from adsrepo.arrays.geometry.lattice import Lattice
from adsrepo.arrays.results.layout import BestKnown
from adsrepo.arrays.results.placement import BestLayout, Pick
from adsrepo.catalogue.knowledge import known_sets
from adsrepo.catalogue.knowledge.best_layout import best_layout_of
from adsrepo.catalogue.knowledge.classes import counted
from adsrepo.catalogue.knowledge.matches import KINDS, entries_by_cell
from adsrepo.catalogue.knowledge.verdicts import verdicts
from adsrepo.catalogue.layouts import lookup
from adsrepo.catalogue.store.opening import Catalogue, open_catalogue
from adsrepo.catalogue.store.set_store import Entry
from adsrepo.files import PathLike
from adsrepo.sets.cell import Cell
from adsrepo.sets.results.classes import ClassCount
from adsrepo.sets.results.record import Json, SetRecord
from adsrepo.sets.selection import Count, many_shapes, query
from adsrepo.sets.shape import Shape, ShapeLike
from adsrepo.units import Amount, Amounts

_MOST_PICKS, _MOST_IN_A_RANGE = 8, 40
_RANKED_UP_TO = {1: 1100, 2: 200}
"""The slots of a line and of a plane whose picks are ranked in a moment."""


@dataclass(frozen=True)
class FindResult:
    sets: tuple[SetRecord, ...]
    total: int
    """The number of matches, before `limit`."""
    layout: BestLayout | None = None
    """The best layout of the first match, where all are of one cell."""
    nearest: tuple[SetRecord, ...] = ()
    """With no match: the closest exact sets."""
    command: str | None = None
    """With no match: the command that fills the gap."""
    near: SetRecord | None = None
    """With no match: the best near set of just that size, if one is stored."""
    picks: tuple[Pick, ...] = ()
    """With no K: a shape's fullest sets, or the fullest of each shape in a range."""
    best_known: BestKnown | None = None
    """With one shape and a K."""
    classes: ClassCount | None = None
    """Where just one cell is asked for."""
    reason: str | None = None
    """Why no exact set exists, where just one cell is asked for and that is proved."""

    def to_dict(self) -> Json:
        return {
            "sets": [record.to_dict() for record in self.sets],
            "total": self.total,
            "layout": self.layout and self.layout.to_dict(),
            "nearest": [record.to_dict() for record in self.nearest],
            "command": self.command,
            "near": self.near and self.near.to_dict(),
            "picks": [pick.to_dict() for pick in self.picks],
            "best_known": self.best_known and self.best_known.to_dict(),
            "classes": self.classes and self.classes.to_dict(),
            "reason": self.reason,
        }


def find(
    shape: "ShapeLike | range | None" = None,
    k: int | None = None,
    *,
    fill: Amount = None,
    aperture: Amounts = None,
    frequency: Amount = None,
    spacing: Amounts = None,
    kind: str | None = None,
    within: Amount = None,
    limit: int | None = None,
    db: PathLike | None = None,
) -> FindResult:
    """The sets of a shape or a range, from the catalogue and the constructors.

    They are exact unless `kind` is `near`. `within` widens each side, and K, by a fraction. Without `k`
    or `fill`, sets with K > N/2 are left out: they are the complements of those listed.

    >>> find(109, k=27).sets[0].title
    '(109,27,6,54) ADS'
    """
    shape, k = query(shape, k, fill)
    slack = 0 if within in (None, 0, "0", "0%") else units.fraction(within, "--within")
    kind = kind and limits.one_of(kind, "--kind", KINDS)
    limit = None if limit is None else limits.whole_number(limit, "--limit", 1)
    shapes, count = many_shapes(shape, aperture, frequency, spacing, slack), Count.parse(k, fill, slack)
    if not any(count.matches(one) for one in shapes) and count.is_given:
        count.cell(shapes[-1])  # says that K is too large
    with open_catalogue(db) as catalogue:
        matches = [
            (entry, cell)
            for cell, entries in entries_by_cell(catalogue, shapes, count, exact=kind != "near")
            for entry in (entries[:1] if kind == "near" else entries)
            if kind in (None, "near", "ds" if cell.is_difference_set else "ads")
        ]
        records = [known_sets.record(*match) for match in matches[:limit]]
        if not records and len(shapes) == 1 and count.is_given and count.cell(shapes[0]).normal.k < 2:
            records = [known_sets.trivial(count.cell(shapes[0]))] if kind in (None, "ds") else []
        steps, known = units.spacings(spacing, units.Wave.parse(frequency)), None
        if len(shapes) == 1 and count.is_given:
            slots = Aperture(shapes[0], Lattice.rectangular(steps[0], steps[-1]))
            known = lookup.best_known(catalogue, slots, count.cell(shapes[0]).k)
        is_one = len(shapes) == 1 and count.is_given and len(count.matches(shapes[0])) == 1
        cell = count.cell(shapes[0]) if is_one else None
        if not records:
            verdict = next(verdicts(catalogue, [cell])) if cell else None
            reason = verdict.reason if verdict and verdict.status == "no" else None
            classes = counted(catalogue, cell, is_empty=reason is not None) if cell else None
            nothing = _no_match(catalogue, shapes, count)
            return replace(nothing, best_known=known, classes=classes, reason=reason)
        total = max(1, len(matches))
        layout = best_layout_of(catalogue, records[0], steps) if total == 1 or cell else None
        picks = _picks(catalogue, matches, steps) if total > 1 and not count.is_given else ()
        classes = counted(catalogue, cell) if cell else None
        return FindResult(tuple(records), total, layout, picks=picks, best_known=known, classes=classes)


def _picks(
    catalogue: Catalogue, matches: list[tuple[Entry, Cell]], steps: tuple[float, ...]
) -> tuple[Pick, ...]:
    first_of = {cell: entry for entry, cell in reversed(matches)}
    cells = sorted(first_of, key=lambda cell: (cell.shape, -cell.k))
    if cells[0].shape != cells[-1].shape:
        fullest = sorted({cell.shape: cell for cell in reversed(cells)}.values())[:_MOST_IN_A_RANGE]
        return tuple(Pick(known_sets.record(first_of[cell], cell), None) for cell in fullest)
    # A set that repeats no difference is a ruler, whose sidelobes are too high for an array.
    useful = [cell for cell in cells if not known_sets.is_sidon(cell)] or cells[:1]
    records = [known_sets.record(first_of[cell], cell) for cell in useful[:_MOST_PICKS]]
    is_quick = records[0].n <= _RANKED_UP_TO[len(records[0].shape)]
    return tuple(
        Pick(record, best_layout_of(catalogue, record, steps) if is_quick else None) for record in records
    )


def _no_match(catalogue: Catalogue, shapes: list[Shape], count: Count) -> FindResult:
    fitting = [shape for shape in shapes if count.target(shape) <= shape.n] or shapes
    cell = count.cell(fitting[len(fitting) // 2])
    known_sets.supply(catalogue, [cell.normal])
    status = next(verdicts(catalogue, [cell])).status
    command = f"adsrepo {'search' if status == 'unknown' else 'design'} {cell.shape} --k {cell.k}"
    best = known_sets.sets_of(catalogue, cell)[:1]
    near = best.pop() if best and best[0].kind == "near" else None
    nearest = (*best, *known_sets.alternatives(catalogue, cell))
    return FindResult((), 0, None, nearest, command if cell.n <= limits.ARRAY_SLOTS else None, near)
