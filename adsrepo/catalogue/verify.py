"""`verify`: the true parameters of the sets that a user brings."""

from collections.abc import Sequence
from contextlib import nullcontext
from dataclasses import dataclass, replace

import numpy as np

from adsrepo.catalogue.knowledge import known_sets
from adsrepo.catalogue.knowledge.classes import counted, known_as
from adsrepo.catalogue.store.opening import open_catalogue
from adsrepo.errors import CatalogueError
from adsrepo.files import PathLike
from adsrepo.io import pipeline, sources
from adsrepo.io.item import Hints, Item
from adsrepo.sets.results.classes import ClassCount, Known
from adsrepo.sets.results.record import Json, SetRecord, subset_of
from adsrepo.sets.shape import Ints, ShapeLike
from adsrepo.sets.subset import Subset

_MEND_UP_TO = 1024
_LOOKED_UP, _LOOKED_UP_SLOTS = 200, 2**16


@dataclass(frozen=True, eq=False)
class Diagnosis:
    set: SetRecord
    off_shifts: Ints
    """The shifts whose autocorrelation is neither Λ nor Λ + 1, in the form of `set.elements`."""
    off_values: Ints
    misprint: str | None
    """How the parameters that the input claims differ from the true ones."""
    mend: str | None
    """For a near set that is one element away from an exact one."""
    known: Known | None = None
    """For an exact set whose class the catalogue lists."""
    classes: ClassCount | None = None
    """Of its cell, if the set is exact and was looked up."""

    @property
    def ok(self) -> bool:
        return self.set.kind != "near" and not self.misprint

    def to_dict(self) -> Json:
        off = {"off_shifts": self.off_shifts.tolist(), "off_values": self.off_values.tolist()}
        own = {"ok": self.ok, **off, "misprint": self.misprint, "mend": self.mend}
        known, classes = (one and one.to_dict() for one in (self.known, self.classes))
        return self.set.to_dict() | own | {"known": known, "classes": classes}


@dataclass(frozen=True)
class VerifyResult:
    diagnoses: tuple[Diagnosis, ...]
    notes: tuple[str, ...] = ()
    """What in the input was not used, or could be read in another way."""

    @property
    def sets(self) -> tuple[SetRecord, ...]:
        return tuple(diagnosis.set for diagnosis in self.diagnoses)

    @property
    def ok(self) -> bool:
        """Every set is exact, and has the parameters that are claimed for it."""
        return all(diagnosis.ok for diagnosis in self.diagnoses)

    def to_dict(self) -> Json:
        return {
            "ok": self.ok,
            "sets": [diagnosis.to_dict() for diagnosis in self.diagnoses],
            "notes": list(self.notes),
        }


def _mend(subset: Subset) -> str | None:
    """A difference set is the likelier meaning of a misprint, so it is preferred."""
    slots = np.arange(subset.shape.n)
    others = (Subset(subset.shape, subset.mask ^ (slots == slot)) for slot in slots)
    exact = [other for other in others if other.cell.normal.k >= 2 and other.is_exact]
    if not exact:
        return None
    best = min(exact, key=lambda other: other.kind != "DS")
    element = Subset(subset.shape, best.mask ^ subset.mask).elements[0].tolist()
    verb = "Adding" if best.k > subset.k else "Removing"
    return f"{verb} {element} gives a {best.cell.parameters} {best.kind}"


def _diagnose(item: Item, *, mend: bool) -> Diagnosis:
    subset = item.subset
    counts = subset.autocorrelation
    off = (counts < subset.cell.lambda_) | (counts > subset.cell.lambda_ + 1)
    off[0] = False
    hint = _mend(subset) if mend and off.any() and subset.shape.n <= _MEND_UP_TO else None
    shifts = Subset(subset.shape, off).elements
    return Diagnosis(SetRecord(subset, item.source), shifts, counts[off], item.misprint, hint)


def _look_up(diagnoses: list[Diagnosis], db: PathLike | None) -> list[str]:
    """Add each one's class. Verifying itself needs no catalogue, so one that cannot be used is only noted."""
    exact = [at for at, own in enumerate(diagnoses) if own.set.kind != "near" and own.set.k]
    asked = [at for at in exact if diagnoses[at].set.n <= _LOOKED_UP_SLOTS][:_LOOKED_UP]
    try:
        with open_catalogue(db) if asked else nullcontext() as catalogue:
            for at in asked:
                subset = subset_of(diagnoses[at].set)
                assert catalogue
                known_sets.supply(catalogue, [subset.cell.normal])
                known, classes = known_as(catalogue, subset), counted(catalogue, subset.cell)
                diagnoses[at] = replace(diagnoses[at], known=known, classes=classes)
    except CatalogueError as error:
        return [f"The sets were not looked up: {error}."]
    limit = f"Only the first {_LOOKED_UP} exact sets of at most {_LOOKED_UP_SLOTS:,} slots are looked up."
    return [limit] * (len(asked) < len(exact))


def verify(
    source: sources.Source,
    *,
    shape: "ShapeLike | None" = None,
    one_based: bool = False,
    read_as: str | None = None,
    columns: str | Sequence[str] | None = None,
    symmetric: str | None = None,
    db: PathLike | None = None,
) -> VerifyResult:
    """Compute the parameters of each set in a file, a text or a sequence, and look up its class.

    >>> verify("{1, 2, 4} mod 7").sets[0].title
    '(7,3,1) DS'
    """
    reading = pipeline.read(
        source, Hints.parse(shape, one_based, read_as, columns=columns, symmetric=symmetric)
    )
    diagnoses = [_diagnose(item, mend=len(reading.items) <= 20) for item in reading.items]
    notes = _look_up(diagnoses, db)
    return VerifyResult(tuple(diagnoses), (*reading.notes, *notes))
