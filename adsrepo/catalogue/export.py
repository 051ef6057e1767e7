"""`export`: the catalogue, or a part of it, as text."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from adsrepo import attachments, files, limits
from adsrepo.arrays.results.layout import document_of
from adsrepo.attachments import Attachment
from adsrepo.catalogue.knowledge import known_sets
from adsrepo.catalogue.knowledge.matches import KINDS, entries_by_cell
from adsrepo.catalogue.layouts import lookup
from adsrepo.catalogue.store.location import refuse_catalogue
from adsrepo.catalogue.store.opening import Catalogue, open_catalogue
from adsrepo.catalogue.store.set_store import Entry
from adsrepo.errors import CatalogueError
from adsrepo.files import PathLike
from adsrepo.io.writers import room
from adsrepo.io.writers.catalogue import records
from adsrepo.runtime import omissions
from adsrepo.sets.cell import Cell
from adsrepo.sets.results.record import Json
from adsrepo.sets.selection import Count, many_shapes, query
from adsrepo.sets.shape import Shape, ShapeLike
from adsrepo.units import Amount


@dataclass(frozen=True)
class ExportResult:
    sets: tuple[Json, ...]
    """Each as in `find --json`, with the elements of its other origins."""
    facts: tuple[Json, ...]
    """The catalogue's own proofs, claims and campaign efforts."""
    format: str
    layouts: tuple[Json, ...] = ()
    """Your own."""

    @property
    def text(self) -> str:
        return records.WRITERS[self.format]([*self.sets, *self.facts, *self.layouts])

    def to_dict(self) -> Json:
        return {"sets": list(self.sets), "facts": list(self.facts), "layouts": list(self.layouts)}


def _document(entry: Entry, cell: Cell) -> Json:
    others = [origin.subset for origin in entry.origins[1:]]
    elements = [None if other == entry.subset else other.seen_in(cell).elements.tolist() for other in others]
    return known_sets.record(entry, cell).to_dict() | {"other_elements": elements}


def _facts(catalogue: Catalogue, groups: set[Shape] | None) -> Iterator[tuple[Cell, str, Json]]:
    facts = catalogue.facts
    yield from ((cell, "proof", {}) for cell, shipped in facts.proofs(groups).items() if not shipped)
    for cell, claim in facts.claims(groups).items():
        yield cell, "claim", {"status": claim.status, "citation": claim.citation, "comment": claim.comment}
    for (cell, method), effort in facts.efforts(groups).items():
        yield cell, "effort", {"method": method, **vars(effort)}


def _is_selected(layout: Json, shapes: list[Shape] | None, count: Count) -> bool:
    is_placed = shapes is None or (layout["grid"] and Shape.parse(layout["grid"]["shape"]) in shapes)
    return bool(is_placed) and (not count.is_given or layout["k"] in count.matches(Shape(layout["slots"])))


def _layout(document: Json) -> Json:
    return {"kind": "layout"} | {
        key: value for key, value in document.items() if key not in ("site", "mine", "shipped")
    }


def _stored_file(catalogue: Catalogue, layout_id: str, entry: Json) -> Attachment:
    content = catalogue.files.content(entry["sha256"])
    if content is None:
        raise CatalogueError(
            f"the catalogue's copy of {entry['name']} is missing or damaged, so {layout_id} cannot be "
            "exported; store that layout again with its file, or remove it with `layouts --forget`"
        )
    return Attachment(entry["name"], content)


def _with_data(catalogue: Catalogue, layouts: Iterable[Json]) -> tuple[list[Json], list[str]]:
    """Put the data of each file into the first layout that uses it. Also name the files that do not fit."""
    completed = []
    written: set[str] = set()
    too_large: dict[str, str] = {}
    for layout in layouts:
        entries = layout["conditions"].get("files", [])
        unwritten = [
            _stored_file(catalogue, layout["id"], entry)
            for entry in entries
            if entry["sha256"] not in written
        ]
        if unwritten:
            conditions = layout["conditions"] | {"files": attachments.with_data(entries, unwritten)}
            layout = layout | {"conditions": conditions}
            written.update(attachments.that_fit(unwritten))
            too_large |= {file.sha256: file.name for file in unwritten if file.sha256 not in written}
        completed.append(layout)
    return completed, list(too_large.values())


def export(
    shape: "ShapeLike | range | None" = None,
    k: int | None = None,
    *,
    fill: Amount = None,
    kind: str | None = None,
    output: PathLike | None = None,
    format: str | None = None,
    db: PathLike | None = None,
) -> ExportResult:
    """The catalogue, or a selection as for `find`, as JSON Lines, CSV or JSON; written to `output` if given.

    A layout brings the data of its far-field and Touchstone files, once for each distinct content.
    """
    kind, count = kind and limits.one_of(kind, "--kind", (*KINDS, "layout")), Count.parse(k, fill)
    if output is not None:
        refuse_catalogue(output, db)
    if not format:
        format = "jsonl" if output is None else records.format_of(output)
    format = limits.one_of(format, "--format", tuple(records.WRITERS))
    shape, k = query(shape, k, fill)
    shapes = None if shape is None else many_shapes(shape)
    with open_catalogue(db) as catalogue:
        if shapes is None:
            stored = ((entry, entry.subset.shape, entry.subset.k) for entry in catalogue.sets.entries(None))
            pairs = [
                (entry, Cell(group, size))
                for entry, group, low in stored
                for size in sorted({low, group.n - low})
                if size in count.matches(group)
            ]
        else:
            cells = entries_by_cell(catalogue, shapes, count, exact=None)
            pairs = [(entry, cell) for cell, entries in cells for entry in entries]
        sets = tuple(_document(*pair) for pair in pairs if kind in (None, pair[0].subset.kind.lower()))
        groups = None if shapes is None else {one.group for one in shapes}
        facts = tuple(
            {"shape": list(cell.shape.sides), "k": cell.k, "kind": name, "source": details}
            for cell, name, details in _facts(catalogue, groups)
            if not kind and cell.k in count.matches(cell.shape)
        )
        own = map(document_of, lookup.matching(catalogue, mine=True)) if kind in (None, "layout") else ()
        selected = [_layout(document) for document in own if _is_selected(document, shapes, count)]
        layouts, too_large = _with_data(catalogue, selected)
    result = ExportResult(sets, facts, format, tuple(layouts))
    if output is not None:
        files.write(output, result.text.encode())
    for name in too_large:
        omissions.warn(room.too_large(name))
    return result
