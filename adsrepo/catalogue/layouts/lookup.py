"""Finding the stored layouts that answer a question."""

import math
from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from adsrepo import files
from adsrepo.arrays.geometry.aperture import Aperture
from adsrepo.arrays.results.layout import (
    STEERABLE_DEG,
    BestKnown,
    LayoutRecord,
    aperture_key,
    counts_for_table,
    document_of,
    is_layout_id,
    is_unchanged_by_steering,
)
from adsrepo.catalogue.store.opening import Catalogue, open_catalogue
from adsrepo.errors import InputError, excerpt
from adsrepo.files import PathLike
from adsrepo.runtime import progress

_PROOF_MARGIN_DB = 0.01
"""A proof holds to within so much, so a proved layout ranks as if it were that much better."""


def is_id(source: object) -> bool:
    """Tell whether an input is the id of a stored layout. A file of that name comes first."""
    return is_layout_id(source) and not files.is_file(source)


def renew_outdated(catalogue: Catalogue, **columns: Any) -> set[str]:
    """Measure again the layouts with these columns that an earlier release stored, and keep the new figures.

    Return the ids of those that cannot be measured, because a file that they name is gone.
    """
    outdated = catalogue.layouts.outdated(**columns)
    if not outdated:
        return set()
    from adsrepo.catalogue.layouts import measuring

    unmeasured = set()
    for number, document in enumerate(outdated):
        progress.advance("Measuring stored layouts again", number / len(outdated))
        try:
            renewed = measuring.measured_again(document)
        except InputError:
            unmeasured.add(document["id"])
        else:
            catalogue.write(partial(catalogue.layouts.update_figures, renewed), required=False)
    return unmeasured


def matching(catalogue: Catalogue, **columns: Any) -> list[LayoutRecord]:
    """Return the stored layouts whose columns have these values, with today's figures or else no PSL."""
    unmeasured = renew_outdated(catalogue, **columns)
    records = []
    for document in catalogue.layouts.find(**columns):
        if document["id"] in unmeasured:
            document |= {"psl_db": None, "steered_psl_db": None, "shoulder_db": None}
        records.append(LayoutRecord.of(document))
    return records


def resolve(catalogue: Catalogue, layout_id: str) -> LayoutRecord:
    """Return the layout with an id, whose first letter may be in lower case."""
    records = matching(catalogue, id="L" + layout_id[1:]) if is_layout_id(layout_id) else []
    if not records:
        raise InputError(f"no layout has the id {excerpt(layout_id)}; `adsrepo layouts SHAPE` lists the ids")
    return records[0]


def open_record(layout_id: str, db: PathLike | None) -> LayoutRecord:
    """Open a catalogue, and return the layout with an id."""
    with open_catalogue(db) as catalogue:
        return resolve(catalogue, layout_id)


def layouts_on(catalogue: Catalogue, aperture: Aperture) -> list[LayoutRecord]:
    """Return every stored layout on the slots of an aperture."""
    return matching(catalogue, site=aperture_key(aperture))


class Rank(NamedTuple):
    """The key by which layouts are sorted, the best first."""

    level_db: float
    is_unproved: bool
    id: str


def rank(layout: LayoutRecord) -> Rank:
    """Rank a layout by its PSL. Of two that tie, a proved one comes first."""
    level_db = -math.inf if layout.psl_db is None else layout.psl_db
    if layout.optimal:
        level_db -= _PROOF_MARGIN_DB
    return Rank(level_db, not layout.optimal, layout.id)


def holds_over(layout: LayoutRecord, range_deg: float | None) -> bool:
    """Tell whether a layout was made for at least a scan range, or with None or 0 for a fixed beam."""
    if range_deg:
        return (layout.scan_range_deg or 0) >= range_deg
    return not layout.scan_range_deg


def best_for_range(layouts: Iterable[LayoutRecord], range_deg: float | None) -> list[LayoutRecord]:
    """Return the table's best layout of each aperture and K, for a scan range or a fixed beam."""
    best: dict[tuple[str, int], LayoutRecord] = {}
    for layout in filter(counts_for_table, layouts):
        if range_deg and range_deg <= STEERABLE_DEG and is_unchanged_by_steering(layout):
            layout = replace(layout, conditions={**layout.conditions, "scan_range_deg": STEERABLE_DEG})
        if holds_over(layout, range_deg):
            cell = document_of(layout)["site"], layout.k
            best[cell] = min(layout, best.get(cell, layout), key=rank)
    return list(best.values())


def best_known(catalogue: Catalogue, aperture: Aperture, k: int) -> BestKnown | None:
    """Return the table's layouts of an aperture whose K is nearest to this one. None if it has none."""
    layouts = layouts_on(catalogue, aperture)

    def nearest(range_deg: float | None) -> LayoutRecord | None:
        candidates = best_for_range(layouts, range_deg)
        return min(candidates, key=lambda layout: (abs(layout.k - k), rank(layout)), default=None)

    known = BestKnown(fixed=nearest(None), steerable=nearest(STEERABLE_DEG))
    return known if known.fixed or known.steerable else None
