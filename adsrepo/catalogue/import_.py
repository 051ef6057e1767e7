"""`import`: bringing sets and layouts in, each verified, in one transaction for each file."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import asdict, dataclass, replace
from functools import partial
from typing import Any

from adsrepo import limits
from adsrepo.arrays.preparation.given_layouts import hints_of
from adsrepo.arrays.spec.model import Spec
from adsrepo.catalogue.knowledge import known_sets
from adsrepo.catalogue.knowledge.stored_search import most_exhaustive
from adsrepo.catalogue.store.fact_store import Claim, Effort
from adsrepo.catalogue.store.opening import Catalogue, open_catalogue
from adsrepo.errors import InputError
from adsrepo.files import PathLike, is_file
from adsrepo.io import pipeline
from adsrepo.io.item import Fact, Fault, Found, Hints, Item, Note, Part, Saved, Skipped
from adsrepo.io.references import Reference
from adsrepo.io.sources import Source, check_present, name_of
from adsrepo.runtime import progress
from adsrepo.runtime.running import Budget
from adsrepo.sets.cell import Cell
from adsrepo.sets.results.record import Json
from adsrepo.sets.shape import ShapeLike
from adsrepo.sets.subset import Subset
from adsrepo.units import Amount, Amounts

_SURVEY_UP_TO = 20_000
_MANY_SETS = 2000
_PROOF_SECONDS = 60.0
"""For all the proofs of one file. One that cannot be made again in that time is kept as a claim."""


@dataclass(frozen=True)
class Rejection:
    file: str
    line: int | None
    reason: str


@dataclass(frozen=True)
class ImportResult:
    added: int
    known: int
    """Sets of which the catalogue had a shift, multiple or complement. Their origins are kept."""
    rejected: tuple[Rejection, ...]
    claims: int
    """Statements that a cell has a set or has none, kept with their citation and not believed."""
    proofs: int
    """Exported proofs that were made again."""
    skipped: int
    """Entries for groups with more than two axes or too many slots."""
    notes: tuple[str, ...] = ()
    """What in the files was not used, or could be read in another way."""
    layouts: tuple[str, ...] = ()
    """The ids of the layouts that were read. One that is not also a set counts as `added` or `known`."""

    def to_dict(self) -> Json:
        return asdict(self)


def _depends_on_files(saved: Saved) -> bool:
    """Tell whether a layout has a far field, Touchstone data or port numbers, which a bare set would lose."""
    models = [
        saved.options.get("element"),
        saved.options.get("coupling"),
        *((part.own or {}).get("element") for part in saved.parts),
    ]
    return saved.ports is not None or any(isinstance(model, Reference) for model in models)


def _roles(one: Item | Saved, *, near: bool, as_layouts: bool) -> tuple[bool, Saved | None]:
    """Whether it goes in as a set; and the layout, if it goes in as that."""
    if isinstance(one, Saved):
        return False, one
    saved = one.saved
    if as_layouts or (saved and (saved.about.get("kind") == "layout" or saved.options.get("two_way"))):
        return False, saved or Saved((Part(one.subset),))
    if saved and one.subset.is_exact and _depends_on_files(saved):
        return True, saved
    is_layout = saved and (saved.about or saved.spacing or saved.parts[0].positions is not None)
    return (near or one.is_near, saved) if is_layout and not one.subset.is_exact else (True, None)


class _Intake:
    def __init__(self, catalogue: Catalogue, *, near: bool, spec: Spec) -> None:
        self.catalogue, self.near, self.spec = catalogue, near, spec
        self.layouts: list[str] = []
        self.counts: Counter[str] = Counter()
        self.rejected: list[Rejection] = []
        self.notes: dict[str, None] = {}
        self._surveyed: set[Cell] = set()
        self._measure: Callable[[Subset], str | None] | None = None

    def result(self) -> ImportResult:
        """Return what has been stored and rejected so far."""
        counts = {name: self.counts[name] for name in ("added", "known", "claims", "proofs", "skipped")}
        return ImportResult(
            rejected=tuple(self.rejected), notes=tuple(self.notes), layouts=tuple(self.layouts), **counts
        )

    def take(self, source: Source, found: Iterable[Found], *, as_layouts: bool) -> None:
        name, last = name_of(source), None
        claims: list[tuple[Cell, Claim]] = []
        self._proving = _PROOF_SECONDS
        for index, one in enumerate(found):
            if isinstance(one, Fact):
                claims += self._fact(one, name)
            elif isinstance(one, Skipped):
                self.counts["skipped"] += one.too_large
            elif isinstance(one, Note):
                if len(self.notes) < pipeline.MOST_NOTES:
                    self.notes[f"{name}: {one.text}"] = None
            elif isinstance(one, Fault):
                self.rejected.append(Rejection(name, one.line, one.reason))
            else:
                is_set, saved = _roles(one, near=self.near, as_layouts=as_layouts)
                reason = self._set(one) if is_set and isinstance(one, Item) else None
                if saved and saved is not last:  # a pair is two items
                    reason = self._layout(last := saved, source, is_counted=not is_set) or reason
                self.rejected += [Rejection(name, getattr(one, "line", None), reason)] if reason else []
            if index % 20_000 == 19_999:
                self.catalogue.facts.add_claims(claims)
                claims = []
            if index % 500 == 499:
                self._hurry()
                progress.advance(f"Importing {name}", 0, f"{index + 1:,} entries")
        self.catalogue.facts.add_claims(claims)

    def _layout(self, saved: Saved, source: Source, *, is_counted: bool) -> str | None:
        """Why it is rejected, or None once it is stored."""
        from adsrepo.catalogue.layouts import measuring

        notes = list[str]()
        try:
            name, is_new = measuring.import_layout(self.catalogue, saved, self.spec, source, notes)
        except InputError as error:
            return str(error)
        self.counts["added" if is_new else "known"] += is_counted
        self.layouts.append(name)
        self.notes |= dict.fromkeys(
            f"{name_of(source)}: {note}" for note in notes[: pipeline.MOST_NOTES - len(self.notes)]
        )
        return None

    def _hurry(self) -> None:
        if not self._measure and self.counts["added"] + self.counts["known"] >= _MANY_SETS:
            from adsrepo.sets import quick

            self._measure = quick.measured

    def _set(self, item: Item) -> str | None:
        """Why the set is rejected, or None once it is stored."""
        subset, cell = item.subset, item.subset.cell.normal
        if item.misprint:
            return item.misprint
        digest = self._measure(subset) if self._measure else None
        if not subset.is_exact and not (self.near or item.is_near):
            return f"not an exact set (defect {subset.defect}); `verify` says why, and --near keeps it"
        if cell.k >= 2 and subset.is_exact and cell.n <= _SURVEY_UP_TO and cell not in self._surveyed:
            known_sets.survey(self.catalogue, [cell])
            self._surveyed.add(cell)
        is_new = cell.k >= 2 and self.catalogue.sets.add(subset, item.source, digest)
        for other, source in item.others if cell.k >= 2 else ():
            self.catalogue.sets.add(other, source)
        self.counts["added" if is_new else "known"] += 1
        return None

    def _fact(self, fact: Fact, name: str) -> list[tuple[Cell, Claim]]:
        """Store a proof or an effort; a claim is returned, to be stored with many others."""
        facts, cell = self.catalogue.facts, fact.cell.normal
        if fact.kind == "effort":
            method, *spent = fact.values
            mine = facts.efforts([cell.shape], cell.k).get((cell, method))
            if mine is None or mine.rounds < spent[0]:
                facts.set_effort(cell, method, Effort(*spent))
            return []
        if fact.kind == "proof" and (facts.proofs([cell.shape], cell.k) or self._prove(cell)):
            facts.add_proof(cell)
            self.counts["proofs"] += 1
            return []
        self.counts["claims"] += 1
        return [
            (cell, Claim(*fact.values) if fact.kind == "claim" else Claim("no", name, "exhaustive search"))
        ]

    def _prove(self, cell: Cell) -> bool:
        if self._proving <= 0 or cell.n > most_exhaustive(cell) or cell.k < 2:
            return False
        from adsrepo.sets.search import runner

        budget = Budget(self._proving)
        outcome = runner.run(cell, budget, method="exhaustive")
        self._proving -= budget.elapsed
        return outcome.proved_empty


def _scan(source: Source, hints: Hints) -> Iterator[Found]:
    """A file that yields no set may be a list of positions."""
    is_empty = True
    try:
        for one in pipeline.scan(source, hints, limits.IMPORT_BYTES):
            is_empty = is_empty and isinstance(one, Note)
            yield one
    except InputError as error:
        if not is_empty or hints.any_layout or not is_file(source):
            raise
        try:
            found = list(pipeline.scan(source, replace(hints, any_layout=True)))
        except InputError:
            raise error from None
        yield from found


def import_(
    *sources: Source,
    shape: "ShapeLike | None" = None,
    one_based: bool = False,
    read_as: str | None = None,
    columns: str | Sequence[str] | None = None,
    symmetric: str | None = None,
    near: bool = False,
    layouts: bool = False,
    name: str | None = None,
    unit: str | None = None,
    frequency: Amount = None,
    spacing: Amounts = None,
    scan_range: Amount = None,
    db: PathLike | None = None,
) -> ImportResult:
    """Verify the sets in these files and store them.

    A bad set is rejected and the rest go in. A file that cannot be read as a whole is an error, and
    nothing of it is stored. A near set goes in only if its record calls it that, or with `near`.

    Exported layouts, saved designs and lists of positions go in as layouts, with their figures computed
    here. With `layouts`, or any of the arguments after it, all that the files hold does. A layout that
    already has a name in the catalogue keeps it.
    """
    hints = Hints.parse(shape, one_based, read_as, unit=unit, columns=columns, symmetric=symmetric)
    about: dict[str, Any] = {"frequency": frequency, "spacing": spacing, "scan_range": scan_range}
    as_layouts = limits.switch(layouts, "layouts") or any(
        own is not None for own in (name, unit, *about.values())
    )
    if not sources:
        raise InputError("give at least one FILE to import")
    for source in sources:
        check_present(source, limits.IMPORT_BYTES, hints)
    with open_catalogue(db) as catalogue:
        catalogue.require_writable()
        intake = _Intake(catalogue, near=limits.switch(near, "near"), spec=Spec.read(about | {"name": name}))
        for index, source in enumerate(sources):
            found = _scan(source, replace(hints, any_layout=as_layouts))
            try:
                catalogue.write(partial(intake.take, source, found, as_layouts=as_layouts))
            except InputError as error:
                done = f" (the {index} before it went in)" if index else ""
                raise InputError(f"{error}; nothing of this file was stored{done}") from None
    return intake.result()


def store_as_analyzed(source: Source, options: Spec, *, with_set: bool) -> ImportResult:
    """Store a layout under all the conditions of `analyze` that are given, and if asked also its set."""
    hints = hints_of(options, options.shape)
    with open_catalogue(options.db) as catalogue:
        catalogue.require_writable()
        intake = _Intake(catalogue, near=False, spec=options)

        def store() -> None:
            if with_set:
                items = pipeline.read(source, hints).items
                intake.take(source, [replace(item, saved=None) for item in items], as_layouts=False)
            intake.take(source, _scan(source, replace(hints, any_layout=True)), as_layouts=True)

        catalogue.write(store)
    return intake.result()
