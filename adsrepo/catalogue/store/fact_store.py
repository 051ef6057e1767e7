"""What the catalogue knows besides sets: proofs, claims, effort spent, work done, best layouts."""

import itertools
import json
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from typing import Any

from sqlalchemy import Insert, Table, insert, select

from adsrepo.catalogue.store import rows
from adsrepo.catalogue.store.database import Database
from adsrepo.catalogue.store.tables import claims, done, efforts, layouts, proofs
from adsrepo.sets.cell import Cell
from adsrepo.sets.shape import Shape

Groups = Collection[Shape] | None


@dataclass(frozen=True, slots=True)
class Claim:
    """What another source says of a cell, unchecked: `status` is yes or no."""

    status: str
    citation: str
    comment: str


@dataclass(frozen=True)
class Effort:
    rounds: int
    seconds: float
    defect: int


def _keeping(table: Table) -> Insert:
    return insert(table).prefix_with("OR IGNORE")


def _replacing(table: Table) -> Insert:
    return insert(table).prefix_with("OR REPLACE")


def proof_seal(cell: Cell) -> str:
    return rows.seal("proof", cell.shape.p, cell.shape.q, cell.k)


def _part_job(cell: Cell, name: str) -> str:
    return f"part {rows.seal(proof_seal(cell), name)} {name}"


_IS_PART = done.c.job.startswith("part ")
_NEW_PROOF = "INSERT OR IGNORE INTO proofs (p, q, k, shipped, seal) VALUES (?, ?, ?, ?, ?)"
_NO_PARTS = "DELETE FROM done WHERE p = ? AND q = ? AND k = ? AND job LIKE 'part %'"


class FactStore:
    """Cells are in normal form. Call the methods that write inside `Database.write`."""

    def __init__(self, database: Database) -> None:
        self._database = database

    def _select(self, table: Table, groups: Groups, k: int | None = None) -> Iterable[Any]:
        return rows.in_groups(self._database, select(table), table, groups, k)

    def add_proof(self, cell: Cell, *, shipped: bool = False) -> None:
        execute, key = self._database.execute_plain, tuple(rows.key(cell).values())
        execute(_NEW_PROOF, (*key, shipped, proof_seal(cell)))
        execute(_NO_PARTS, key)  # whoever repeats the proof must then repeat all of it

    def add_parts(self, cell: Cell, names: Iterable[str]) -> None:
        """Parts of an exhaustive search that ended with no set."""
        for name in names:
            self.mark_done(_part_job(cell, name), cell)

    def parts(self, groups: Groups, k: int | None = None) -> dict[Cell, set[str]]:
        """A row that was changed is left out, so that part is searched again."""
        found: dict[Cell, set[str]] = {}
        for row in rows.in_groups(self._database, select(done).where(_IS_PART), done, groups, k):
            cell, name = rows.cell_of(row), row.job.split(" ", 2)[-1]
            if row.job == _part_job(cell, name):
                found.setdefault(cell, set()).add(name)
        return found

    def proofs(self, groups: Groups, k: int | None = None) -> dict[Cell, bool]:
        """The cells that are proved empty, and whether each proof came with adsrepo."""
        found = list(self._select(proofs, groups, k))
        if any(row.seal != proof_seal(rows.cell_of(row)) for row in found):
            raise rows.damaged(self._database)
        return {rows.cell_of(row): bool(row.shipped) for row in found}

    def add_claims(self, said: Iterable[tuple[Cell, Claim]]) -> None:
        values = (
            (c.shape.p, c.shape.q, c.k, claim.status, claim.citation, claim.comment) for c, claim in said
        )
        # A million rows go several times faster as plain tuples.
        statement = str(_replacing(claims).compile(self._database.connection))
        while batch := list(itertools.islice(values, 20_000)):
            self._database.connection.exec_driver_sql(statement, batch)

    def claims(self, groups: Groups, k: int | None = None) -> dict[Cell, Claim]:
        return {rows.cell_of(row): Claim(*row[3:]) for row in self._select(claims, groups, k)}

    def set_effort(self, cell: Cell, method: str, effort: Effort) -> None:
        row = {**rows.key(cell), "method": method, **vars(effort)}
        self._database.connection.execute(_replacing(efforts), row)

    def efforts(self, groups: Groups, k: int | None = None) -> dict[tuple[Cell, str], Effort]:
        return {(rows.cell_of(row), row.method): Effort(*row[4:]) for row in self._select(efforts, groups, k)}

    def mark_done(self, job: str, cell: Cell) -> None:
        self._database.connection.execute(_keeping(done), {**rows.key(cell), "job": job})

    def done(self, job: str, groups: Collection[Shape]) -> set[Cell]:
        query = select(done).where(done.c.job == job)
        return set(map(rows.cell_of, rows.in_groups(self._database, query, done, groups)))

    def keep_layout(self, key: str, document: dict[str, Any]) -> None:
        text = json.dumps(document)
        row = {"key": key, "document": text, "seal": rows.seal(key, text)}
        self._database.connection.execute(_replacing(layouts), row)

    def layout(self, key: str) -> dict[str, Any] | None:
        """None if it was never kept, or was changed since: it can always be computed again."""
        row = self._database.connection.execute(select(layouts).where(layouts.c.key == key)).first()
        return json.loads(row.document) if row and row.seal == rows.seal(key, row.document) else None
