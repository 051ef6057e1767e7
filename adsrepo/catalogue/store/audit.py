"""Verifying every row of a catalogue again."""

from collections import Counter
from collections.abc import Iterator

from sqlalchemy import Row, Table, func, select

from adsrepo.catalogue.store import census_store, rows
from adsrepo.catalogue.store.database import Database
from adsrepo.catalogue.store.fact_store import proof_seal
from adsrepo.catalogue.store.set_store import WITH_ORIGINS, origin_of
from adsrepo.catalogue.store.tables import censuses, layouts, origins, proofs, sets
from adsrepo.runtime import progress
from adsrepo.sets.cell import Cell
from adsrepo.sets.equivalence import fingerprint, is_equivalent
from adsrepo.sets.subset import Subset


def _count(database: Database, table: Table) -> int:
    return database.connection.execute(select(func.count()).select_from(table)).scalar_one()


def counts(database: Database) -> tuple[int, int]:
    """The numbers of sets and of proofs."""
    return _count(database, sets), _count(database, proofs)


def exact_cells(database: Database) -> set[Cell]:
    """By the stored sets that are intact and exact."""
    found = map(origin_of, database.connection.execute(WITH_ORIGINS.where(sets.c.defect == 0)))
    return {origin.subset.cell for origin in found if origin and origin.subset.is_exact}


def problems(database: Database) -> Iterator[str]:
    execute = database.connection.execute
    for message in database.connection.exec_driver_sql("PRAGMA integrity_check").scalars().all():
        if message != "ok":
            yield f"SQLite reports: {message}"
    for number in execute(select(sets.c.number).except_(select(origins.c.set_number))).scalars().all():
        yield f"set row {number} has lost its origin"
    for name in execute(select(origins.c.id).where(origins.c.set_number.not_in(select(sets.c.number)))).all():
        yield f"set {name.id} has lost its elements"
    total = _count(database, origins)
    for index, row in enumerate(execute(WITH_ORIGINS).all()):
        if index % 200 == 0:
            progress.advance("Checking", index / total)
        if fault := _fault(row):
            yield f"set {row.id}: {fault}"
    listed = execute(select(sets.c.p, sets.c.q, sets.c.k).where(sets.c.defect == 0))
    exact = Counter(map(tuple, listed))
    for row in execute(select(censuses)).all():
        if not census_store.is_intact(row):
            yield f"the count of classes for {rows.cell_of(row)} was not written by a finished search"
        elif (held := exact[row.p, row.q, row.k]) > row.classes:
            yield f"{rows.cell_of(row)} has {held} classes, but a finished search counted {row.classes}"
    for row in execute(select(proofs)).all():
        if row.seal != proof_seal(rows.cell_of(row)):
            yield f"the proof for {rows.cell_of(row)} was not written by a finished search"
        elif (row.p, row.q, row.k) in exact:
            yield f"{rows.cell_of(row)} has both an exact set and a proof that there is none"
    for row in execute(select(layouts)).all():
        if row.seal != rows.seal(row.key, row.document):
            yield f"the kept layout {row.key} was changed; `adsrepo show` on its set computes it again"


def _fault(row: Row) -> str | None:
    origin = origin_of(row)
    if origin is None:
        return "its elements, K or source are not those that were stored"
    subset = origin.subset
    if subset.defect != row.defect:
        return f"it is stored with defect {row.defect}, but has defect {subset.defect}"
    if fingerprint(subset) != row.fingerprint:
        return "its fingerprint is not that of its elements"
    if row.own_bits and not (
        isinstance(row.bits, bytes) and is_equivalent(subset, Subset.from_bits(subset.shape, row.bits))
    ):
        return "it is filed under a set that is not equivalent to it"
    return None
