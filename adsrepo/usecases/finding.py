"""Look-ups: `find`, `show` and `construct`."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

import adsrepo
from adsrepo.arrays.setting import Setting
from adsrepo.base import limits, units
from adsrepo.base.errors import InputError
from adsrepo.base.files import PathLike
from adsrepo.catalogue.opening import Catalogue, open_catalogue
from adsrepo.catalogue.set_store import Entry
from adsrepo.results.array import Figures
from adsrepo.results.design import Layout, Placement, moves_of
from adsrepo.results.record import Json, SetRecord, subset_of
from adsrepo.sets.automorphisms import multiplied
from adsrepo.sets.cell import Cell
from adsrepo.sets.shape import Shape, ShapeLike
from adsrepo.usecases import known
from adsrepo.usecases.selection import Amount, Amounts, Count, many_shapes

KINDS = ("ds", "ads", "near")


@dataclass(frozen=True)
class FindResult:
    sets: tuple[SetRecord, ...]
    total: int
    """The number of matches, before `limit`."""
    layout: Layout | None = None
    """The best layout of a single match."""
    nearest: tuple[SetRecord, ...] = ()
    """With no match: the closest exact sets."""
    command: str | None = None
    """With no match: the command that fills the gap."""

    def to_dict(self) -> Json:
        return {
            "sets": [record.to_dict() for record in self.sets],
            "total": self.total,
            "layout": self.layout and self.layout.to_dict(),
            "nearest": [record.to_dict() for record in self.nearest],
            "command": self.command,
        }


@dataclass(frozen=True)
class ShowResult:
    set: SetRecord
    layout: Layout | None
    """None for a set past the limit for arrays."""

    def to_dict(self) -> Json:
        return {
            "set": self.set.to_dict(),
            "autocorrelation": self.set.autocorrelation.tolist(),
            "layout": self.layout and self.layout.to_dict(),
        }


def _best_layout(
    catalogue: Catalogue, record: SetRecord, spacing: tuple[float, ...] = (0.5,)
) -> Layout | None:
    """It is kept in the catalogue, so that the next look-up need not load the compiled kernels."""
    subset, key = subset_of(record), f"{record.id} {spacing} {adsrepo.__version__}"
    if record.n > limits.ARRAY_SLOTS:
        return None
    if (document := catalogue.facts.layout(key)) is None:
        from adsrepo.arrays.plan import Plan
        from adsrepo.arrays.ranking import best_layout
        from adsrepo.usecases import building, measuring

        plan = Plan((Setting(subset.shape, (spacing[0], spacing[-1])),))
        found = best_layout([subset], plan)
        figures = measuring.figures(plan.patterns(found.leaders[0].layout([subset]))[0], plan.rhos(subset)[0])
        placed = building.placement(subset.shape, found.leaders[0], found.ranked, found.total)
        document = fresh = figures.to_dict() | placed.to_dict()
        catalogue.write(lambda: catalogue.facts.keep_layout(key, fresh), required=False)
    placed = Placement.from_dict(document)
    automorphism, shift = moves_of(placed, subset.shape)
    layout = multiplied(subset, automorphism).shifted(shift)
    return Layout(**vars(Figures.from_dict(document)), elements=layout.elements, placement=placed)


def entries_by_cell(
    catalogue: Catalogue, shapes: list[Shape], count: Count, *, exact: bool | None
) -> Iterator[tuple[Cell, list[Entry]]]:
    """The matching cells that have entries, in order, after the constructors have had their turn."""
    groups = sorted({shape.group for shape in shapes})
    asked = [Cell(shape, k) for shape in shapes for k in count.matches(shape)[:3] if count.is_given]
    narrow = count.is_given and len(shapes) == 1 and len(asked) < 3
    if not narrow:
        known.survey_groups(catalogue, groups)
    known.supply(catalogue, {cell.normal for cell in asked})
    stored: dict[Shape, dict[int, list[Entry]]] = defaultdict(lambda: defaultdict(list))
    only = asked[0].normal.k if len(asked) == 1 else None
    for entry in catalogue.sets.entries(groups, only, exact=exact):
        stored[entry.subset.shape][entry.subset.k].append(entry)
    for shape in shapes:
        own, matches = stored[shape.group], count.matches(shape)
        for k in sorted({k for low in own for k in (low, shape.n - low) if k in matches}):
            yield Cell(shape, k), known.ranked(own[min(k, shape.n - k)])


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
    slack = 0 if within in (None, 0, "0", "0%") else units.fraction(within, "--within")
    kind = kind and limits.one_of(kind, "--kind", KINDS)
    limit = None if limit is None else limits.whole(limit, "--limit", 1)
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
        records = [known.record(*match) for match in matches[:limit]]
        if not records and len(shapes) == 1 and count.is_given and count.cell(shapes[0]).normal.k < 2:
            records = [known.trivial(count.cell(shapes[0]))] if kind in (None, "ds") else []
        if not records:
            return _no_match(catalogue, shapes, count)
        total = max(1, len(matches))
        steps = units.spacings(spacing, units.hertz(frequency))
        layout = _best_layout(catalogue, records[0], steps) if total == 1 else None
        return FindResult(tuple(records), total, layout)


def _no_match(catalogue: Catalogue, shapes: list[Shape], count: Count) -> FindResult:
    from adsrepo.usecases.existence import verdicts

    fitting = [shape for shape in shapes if count.target(shape) <= shape.n] or shapes
    cell = count.cell(fitting[len(fitting) // 2])
    known.supply(catalogue, [cell.normal])
    status = next(verdicts(catalogue, [cell])).status
    command = f"adsrepo {'search' if status == 'unknown' else 'design'} {cell.shape} --k {cell.k}"
    own = known.sets_of(catalogue, cell)[:1] if status == "yes" else []
    nearest = (*own, *known.alternatives(catalogue, cell))
    return FindResult((), 0, None, nearest, command if cell.n <= limits.ARRAY_SLOTS else None)


def show(id: str, *, db: PathLike | None = None) -> ShowResult:
    """One set in full, with its best layout."""
    with open_catalogue(db) as catalogue:
        record = known.resolve(catalogue, id)
        return ShowResult(record, _best_layout(catalogue, record))


def construct(family: str, *arguments: int, db: PathLike | None = None) -> SetRecord:
    """One algebraic construction, verified and stored. `families` lists what it takes.

    >>> construct("singer", 4, 3).title
    '(21,5,1) DS'
    """
    from adsrepo.constructions.registry import build

    if not isinstance(family, str):
        raise InputError("give a FAMILY by its name; `adsrepo construct --list` names them")
    built = build(family, arguments)
    if built.subset.cell.normal.k >= 2:
        with open_catalogue(db) as catalogue:
            catalogue.write(lambda: catalogue.sets.add(built.subset, built.source), required=False)
    return SetRecord(built.subset, built.source)


@dataclass(frozen=True)
class FamilyInfo:
    name: str
    arguments: str
    example: tuple[int, ...]
    summary: str
    citation: str


def families() -> tuple[FamilyInfo, ...]:
    """What `construct --list` shows."""
    from adsrepo.constructions.registry import FAMILIES

    return tuple(FamilyInfo(f.name, f.arguments, f.example, f.summary, f.citation) for f in FAMILIES.values())
