"""Which stored layouts answer a question."""

import math
from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from typing import Any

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


def is_id(source: object) -> bool:
    return is_layout_id(source) and not files.is_file(source)


def renew_outdated(catalogue: Catalogue, **equal: Any) -> set[str]:
    """Measure again the layouts among these that an earlier release stored, and keep their new figures.

    Return the ids of those that cannot be measured, because a file that they name is gone.
    """
    unmeasured = set()
    outdated = catalogue.layouts.outdated(**equal)
    for number, document in enumerate(outdated):
        from adsrepo.catalogue.layouts import measuring

        progress.advance("Measuring stored layouts again", number / len(outdated))
        try:
            renewed = measuring.measured_again(document)
        except InputError:
            unmeasured.add(document["id"])
        else:
            catalogue.write(partial(catalogue.layouts.renew, renewed), required=False)
    return unmeasured


def matching(catalogue: Catalogue, **equal: Any) -> list[LayoutRecord]:
    """Return the stored layouts whose columns have these values, with today's figures or else no PSL."""
    unmeasured = renew_outdated(catalogue, **equal)
    records = []
    for document in catalogue.layouts.find(**equal):
        if document["id"] in unmeasured:
            document |= {"psl_db": None, "steered_psl_db": None, "shoulder_db": None}
        records.append(LayoutRecord.of(document))
    return records


def resolve(catalogue: Catalogue, name: str) -> LayoutRecord:
    if is_layout_id(name) and (records := matching(catalogue, id="L" + name[1:])):
        return records[0]
    raise InputError(f"no layout has the id {excerpt(name)}; `adsrepo layouts SHAPE` lists the ids")


def record(name: str, db: PathLike | None) -> LayoutRecord:
    with open_catalogue(db) as catalogue:
        return resolve(catalogue, name)


def on(catalogue: Catalogue, aperture: Aperture) -> list[LayoutRecord]:
    return matching(catalogue, site=aperture_key(aperture))


def rank(record: LayoutRecord) -> tuple[float, bool, str]:
    """Of two that tie, a proved one comes first."""
    level = -math.inf if record.psl_db is None else record.psl_db
    return level - 0.01 * record.optimal, not record.optimal, record.id


def serving(records: Iterable[LayoutRecord], range_deg: float | None) -> list[LayoutRecord]:
    """The best of the table's kind for each aperture and K: for a fixed beam, or for at least that range."""
    best = dict[tuple[str, int], LayoutRecord]()
    for record in filter(counts_for_table, records):
        if range_deg and range_deg <= STEERABLE_DEG and is_unchanged_by_steering(record):
            record = replace(record, conditions={**record.conditions, "scan_range_deg": STEERABLE_DEG})
        if (record.scan_range_deg or 0) >= range_deg if range_deg else not record.scan_range_deg:
            cell = document_of(record)["site"], record.k
            best[cell] = min(record, best.get(cell, record), key=rank)
    return list(best.values())


def best_known(catalogue: Catalogue, aperture: Aperture, k: int) -> BestKnown | None:
    records = on(catalogue, aperture)
    nearest = [
        min(serving(records, most), key=lambda own: (abs(own.k - k), rank(own)), default=None)
        for most in (None, STEERABLE_DEG)
    ]
    return BestKnown(*nearest) if any(nearest) else None
