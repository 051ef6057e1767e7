"""Verifying every row of a catalogue again."""

from collections.abc import Iterator

from sqlalchemy import Row, Table, func, select

from adsrepo.base import progress
from adsrepo.catalogue import rows
from adsrepo.catalogue.database import Database
from adsrepo.catalogue.fact_store import proof_seal
from adsrepo.catalogue.set_store import WITH_ORIGINS, origin_of
from adsrepo.catalogue.tables import layouts, origins, proofs, sets
from adsrepo.sets.equivalence import fingerprint, is_equivalent
from adsrepo.sets.subset import Subset


def _count(database: Database, table: Table) -> int:
    return database.connection.execute(select(func.count()).select_from(table)).scalar_one()


def counts(database: Database) -> tuple[int, int]:
    """The numbers of sets and of proofs."""
    return _count(database, sets), _count(database, proofs)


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
    exact = {tuple(row) for row in execute(select(sets.c.p, sets.c.q, sets.c.k).where(sets.c.defect == 0))}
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
