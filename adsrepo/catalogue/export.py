"""`export`: the catalogue, or a part of it, as text."""

from collections.abc import Iterable, Iterator
from dataclasses import asdict, dataclass

from adsrepo import attachments, files, limits
from adsrepo.arrays.results.layout import document_of
from adsrepo.attachments import Attachment
from adsrepo.catalogue.layouts import lookup
from adsrepo.catalogue.sets import known_sets
from adsrepo.catalogue.store.location import refuse_catalogue
from adsrepo.catalogue.store.opening import Catalogue, open_catalogue
from adsrepo.catalogue.store.set_store import Entry
from adsrepo.errors import CatalogueError
from adsrepo.files import PathLike
from adsrepo.io.writers import left_out, records
from adsrepo.naming import flag, option
from adsrepo.runtime import progress
from adsrepo.sets.cell import Cell
from adsrepo.sets.results.record import Json
from adsrepo.sets.selection import ElementCount, parse_parameters, parse_shapes
from adsrepo.sets.shape import Shape, ShapeLike
from adsrepo.units import Amount

_LOCAL_LAYOUT_KEYS = ("site", "mine", "shipped")
"""These keys of a stored layout are the catalogue's own bookkeeping, and are not exported."""


@dataclass(frozen=True)
class ExportResult:
    """The exported records, each as a dictionary that JSON can hold.

    Attributes:
        sets: The sets, each as `SetRecord.to_dict` gives it. Its key "other_elements" has the elements that
            each of its other sources gave, or None where they are the same.
        facts: The proofs that did not come with adsrepo, the imported claims, and the efforts of campaigns.
        format: The format of `text`: "jsonl", "csv" or "json".
        layouts: The layouts that the user has stored.
    """

    sets: tuple[Json, ...]
    facts: tuple[Json, ...]
    format: str
    layouts: tuple[Json, ...] = ()

    @property
    def text(self) -> str:
        """All the records, as the text of a file that `import_` can read."""
        return records.WRITERS[self.format]([*self.sets, *self.facts, *self.layouts])

    def to_dict(self) -> Json:
        """Return the result as JSON."""
        return {"sets": list(self.sets), "facts": list(self.facts), "layouts": list(self.layouts)}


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
    """Export the catalogue, or a selection from it, as JSON Lines, CSV or JSON.

    A layout brings the data of its far-field and Touchstone files, once for each distinct content. If a
    file is too large for that, an `OmissionWarning` names it.

    Args:
        shape: A shape, such as `109` or `"13x13"`, or a range, such as `"100..200"`. The default is all
            that the catalogue holds.
        k: Export only what has this number of elements. Without `k` or `fill`, sets with K > N/2 are left
            out, because they are the complements of the others.
        fill: In place of `k`, the elements as a share of the slots, such as `0.25` or `"25%"`.
        kind: Export only the sets of one kind, `"ds"`, `"ads"` or `"near"`, or with `"layout"` only the
            user's layouts. Proofs, claims and efforts are then left out.
        output: A file to write. Without it, the text is only returned.
        format: `"jsonl"`, `"csv"` or `"json"`. The default follows the suffix of `output`, or is `"jsonl"`.
        db: The catalogue file. The default is the one that ADSREPO_DB names, or else the user's own.

    Returns:
        An `ExportResult` with the records, and with their `text` in the chosen format.

    Raises:
        InputError: An argument is invalid, or `output` cannot be written.
        CatalogueError: The catalogue cannot be opened, or a record that is selected is damaged.
    """
    if kind:
        kind = limits.one_of(kind, option("kind"), (*known_sets.KINDS, "layout"))
    count = ElementCount.parse(k, fill)
    if output is not None:
        refuse_catalogue(output, db)
    if not format:
        format = "jsonl" if output is None else records.format_of(output)
    format = limits.one_of(format, option("format"), tuple(records.WRITERS))
    shape, k = parse_parameters(shape, k, fill)
    shapes = None if shape is None else parse_shapes(shape)

    with open_catalogue(db) as catalogue:
        sets = tuple(
            _set_record(entry, cell)
            for entry, cell in _selected_entries(catalogue, shapes, count)
            if kind in (None, entry.subset.kind.lower())
        )
        facts = () if kind else tuple(_fact_records(catalogue, shapes, count))
        layouts = _layout_records(catalogue, shapes, count) if kind in (None, "layout") else []
        layouts, oversized_files = _embed_files(catalogue, layouts)
    result = ExportResult(sets, facts, format, tuple(layouts))
    if output is not None:
        files.write(output, result.text.encode())
    for name in oversized_files:
        progress.warn_of_omission(left_out.too_large(name))
    return result


def _selected_entries(
    catalogue: Catalogue, shapes: list[Shape] | None, count: ElementCount
) -> Iterator[tuple[Entry, Cell]]:
    """Yield each selected entry with the cell in which to show it. Without shapes, that is on its group."""
    if shapes is not None:
        for cell, entries in known_sets.entries_by_cell(catalogue, shapes, count, exact=None):
            for entry in entries:
                yield entry, cell
        return
    for entry in catalogue.sets.entries(None):
        group = entry.subset.shape
        for k in sorted({entry.subset.k, group.n - entry.subset.k}):
            if k in count.matches(group):
                yield entry, Cell(group, k)


def _set_record(entry: Entry, cell: Cell) -> Json:
    """Return the record of an entry, with the elements of each other origin if they differ."""
    other_elements = []
    for origin in entry.origins[1:]:
        is_same = origin.subset == entry.subset
        other_elements.append(None if is_same else origin.subset.in_cell(cell).elements.tolist())
    return known_sets.record_of(entry, cell).to_dict() | {"other_elements": other_elements}


def _fact_records(catalogue: Catalogue, shapes: list[Shape] | None, count: ElementCount) -> Iterator[Json]:
    """Yield the records of the selected proofs, claims and efforts."""
    groups = None if shapes is None else {shape.group for shape in shapes}
    for cell, kind, details in _facts_of(catalogue, groups):
        if cell.k in count.matches(cell.shape):
            yield {"shape": list(cell.shape.sides), "k": cell.k, "kind": kind, "source": details}


def _facts_of(catalogue: Catalogue, groups: set[Shape] | None) -> Iterator[tuple[Cell, str, Json]]:
    """Yield the cell, the kind and the details of each fact that did not come with adsrepo."""
    for cell, is_shipped in catalogue.facts.proofs(groups).items():
        if not is_shipped:
            yield cell, "proof", {}
    for cell, claim in catalogue.facts.claims(groups).items():
        # There may be a million claims, for which `asdict` is too slow.
        yield cell, "claim", {"status": claim.status, "citation": claim.citation, "comment": claim.comment}
    for (cell, method), effort in catalogue.facts.efforts(groups).items():
        yield cell, "effort", {"method": method, **asdict(effort)}


def _layout_records(catalogue: Catalogue, shapes: list[Shape] | None, count: ElementCount) -> list[Json]:
    """Return the records of the user's layouts that are selected."""
    layouts = []
    for stored in lookup.matching(catalogue, mine=True):
        document = document_of(stored)
        if _is_selected(document, shapes, count):
            portable = {key: value for key, value in document.items() if key not in _LOCAL_LAYOUT_KEYS}
            layouts.append({"kind": "layout"} | portable)
    return layouts


def _is_selected(layout: Json, shapes: list[Shape] | None, count: ElementCount) -> bool:
    """Return whether a layout has one of the shapes and the K. One with free positions has no shape."""
    if shapes is not None:
        grid = layout["grid"]
        if not grid or Shape.parse(grid["shape"]) not in shapes:
            return False
    return not count.is_given or layout["k"] in count.matches(Shape(layout["slots"]))


def _embed_files(catalogue: Catalogue, layouts: Iterable[Json]) -> tuple[list[Json], list[str]]:
    """Put the data of each file into the first layout that uses it.

    Return the layouts, and the names of the files that are too large to embed.
    """
    completed = []
    embedded_digests: set[str] = set()
    oversized_names: dict[str, str] = {}
    for layout in layouts:
        file_entries = layout["conditions"].get("files", [])
        new_files = [
            _stored_file(catalogue, layout["id"], file_entry)
            for file_entry in file_entries
            if file_entry["sha256"] not in embedded_digests
        ]
        if new_files:
            conditions = layout["conditions"] | {"files": attachments.add_file_data(file_entries, new_files)}
            layout = layout | {"conditions": conditions}
            embedded_digests.update(attachments.files_that_fit(new_files))
        for file in new_files:
            if file.sha256 not in embedded_digests:
                oversized_names[file.sha256] = file.name
        completed.append(layout)
    return completed, list(oversized_names.values())


def _stored_file(catalogue: Catalogue, layout_id: str, file_entry: Json) -> Attachment:
    """Return the catalogue's copy of a file that a layout refers to, or raise CatalogueError."""
    content = catalogue.files.content(file_entry["sha256"])
    if content is None:
        raise CatalogueError(
            f"the catalogue's copy of {file_entry['name']} is missing or damaged, so {layout_id} cannot be "
            f"exported; store that layout again with its file, or remove it with `layouts {flag('forget')}`"
        )
    return Attachment(file_entry["name"], content)
