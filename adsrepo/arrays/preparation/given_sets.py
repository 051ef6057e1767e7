"""The sets that a user names with --from."""

from dataclasses import dataclass, replace

from adsrepo import files, limits
from adsrepo.arrays.constraints.mirror import half_of, outward_half
from adsrepo.arrays.results.layout import LayoutRecord, document_of
from adsrepo.catalogue.knowledge import known_sets
from adsrepo.catalogue.layouts import lookup
from adsrepo.catalogue.store.opening import open_catalogue
from adsrepo.errors import InputError
from adsrepo.files import PathLike
from adsrepo.io import pipeline, sources
from adsrepo.io.item import Hints, Part, Saved
from adsrepo.sets.results.record import SetRecord, subset_of


@dataclass(frozen=True)
class Supply:
    records: list[SetRecord]
    saved: Saved | None = None
    alternatives: tuple[SetRecord, ...] = ()
    notes: tuple[str, ...] = ()
    layout: LayoutRecord | None = None
    """The stored one that the single record is."""


def _has_own_weights(part: Part, saved: Saved) -> bool:
    weights = part.weights
    return weights is not None and (weights.dtype.kind == "c" or (not saved.taper and len(set(weights)) > 1))


def read(source: sources.Source, hints: Hints, db: PathLike | None, *, mirror: bool) -> Supply:
    """A set by its id, or from anything that the reader takes. Of a saved design, it is the layout."""
    shape, saved, notes = hints.shape, None, []
    if known_sets.looks_like_id(source) and not files.is_file(source):
        with open_catalogue(db) as catalogue:
            records = [known_sets.resolve(catalogue, str(source))]
    elif isinstance(source, SetRecord):
        records = [source]
    else:
        half = half_of(shape) if shape and mirror else shape
        if lookup.is_id(source):
            source = document_of(lookup.record(str(source), db)) | {"kind": "layout"}
        reading = pipeline.read(source, replace(hints, shape=half, strict=False))
        if not reading.items:
            raise InputError("its positions are not on a lattice; `analyze` takes them")
        saved = reading.items[0].saved
        items = reading.items[:1] if saved else reading.items
        records = [SetRecord(item.subset, item.source) for item in items]
        notes = reading.remarks
        if saved and saved.unit is None:
            saved = replace(saved, spacing=None)
            notes.append("Not used: the positions' spacing, which has no unit.")
        if saved and any(_has_own_weights(part, saved) for part in saved.parts):
            notes.append("Not used: the amplitudes and phases of the input, as a design makes its own.")
        if saved and saved.mirror:
            records, mirror = [SetRecord(outward_half(items[0].subset), items[0].source)], True
    if len({subset_of(record).cell for record in records}) > 1:
        raise InputError(
            "--from holds sets of different shapes or sizes; give it one set, or sets of one cell"
        )
    theirs = subset_of(records[0]).shape.within(limits.ARRAY_SLOTS, "an array")
    if shape and (target := half_of(shape) if mirror else shape) != theirs:
        if target.group != theirs.group:
            raise InputError(f"the set of --from lives on {theirs}, but {target} is needed; leave SHAPE out")
        records = [SetRecord(subset_of(r).folded(target), {**r.source, "folded": True}) for r in records]
    if records[0].kind == "near":
        notes.append("The set that was given is not exact: it is a near set.")
    return Supply(records, saved, notes=tuple(notes))
