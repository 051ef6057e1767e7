"""`show`: one set or one layout in full."""

from dataclasses import dataclass
from typing import Any

import adsrepo
from adsrepo.arrays.results.analysis import Analysis
from adsrepo.arrays.results.layout import LayoutRecord, is_layout_id
from adsrepo.arrays.results.placement import BestLayout
from adsrepo.catalogue.knowledge import known_sets
from adsrepo.catalogue.knowledge.best_layout import best_layout_of
from adsrepo.catalogue.knowledge.classes import counted, multipliers_of
from adsrepo.catalogue.layouts import lookup
from adsrepo.catalogue.store.opening import open_catalogue
from adsrepo.files import PathLike
from adsrepo.sets.results.classes import ClassCount, Multipliers
from adsrepo.sets.results.record import Json, SetRecord, subset_of


@dataclass(frozen=True)
class ShowResult:
    set: SetRecord
    layout: BestLayout | None
    """None for a set past the limit for arrays."""
    multipliers: Multipliers | None = None
    """Likewise; or where a large plane has too many automorphisms to try."""
    classes: ClassCount | None = None
    """Of its cell, if it is exact."""

    def to_dict(self) -> Json:
        return {
            "set": self.set.to_dict(),
            "autocorrelation": self.set.autocorrelation.tolist(),
            "layout": self.layout and self.layout.to_dict(),
            "multipliers": self.multipliers and self.multipliers.to_dict(),
            "classes": self.classes and self.classes.to_dict(),
        }


@dataclass(frozen=True)
class ShownLayout:
    layout: LayoutRecord
    array: Analysis
    """Its figures, computed again."""

    def to_dict(self) -> Json:
        return {**self.array.to_dict(), "layout_id": self.layout.id, "layout": self.layout.to_dict()}

    def _repr_html_(self) -> str | None:
        return self.array._repr_html_()


def show(id: str, *, db: PathLike | None = None) -> Any:
    """One set in full, with its best layout; or, for the id of a layout, that with its figures."""
    if is_layout_id(name := str(id).strip()):
        return ShownLayout(lookup.record(name, db), adsrepo.analyze(name, db=db))
    with open_catalogue(db) as catalogue:
        record = known_sets.resolve(catalogue, id)
        subset = subset_of(record)
        classes = counted(catalogue, subset.cell) if subset.is_exact else None
        return ShowResult(record, best_layout_of(catalogue, record), multipliers_of(subset), classes)
