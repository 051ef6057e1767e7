"""What the stores of sets and of facts share: selecting by cell, and sealing a row."""

import hashlib
from collections.abc import Collection, Iterator
from typing import Any

from sqlalchemy import Row, Select, Table

from adsrepo.catalogue.store.database import Database
from adsrepo.errors import CatalogueError
from adsrepo.sets.cell import Cell
from adsrepo.sets.shape import Shape


def seal(*fields: object) -> str:
    """A checksum for what cannot be verified from the row itself. It finds damage; it is no signature."""
    return hashlib.sha256(repr(fields).encode()).hexdigest()[:16]


def key(cell: Cell) -> dict[str, Any]:
    return {"p": cell.shape.p, "q": cell.shape.q, "k": cell.k}


def cell_of(row: Row) -> Cell:
    return Cell(Shape(row.p, row.q), row.k)


def damaged(database: Database) -> CatalogueError:
    return CatalogueError(f"the catalogue {database.path} has a damaged row; `adsrepo check` names it")


def in_groups(
    database: Database, query: Select, table: Table, groups: Collection[Shape] | None, k: int | None = None
) -> Iterator[Row]:
    """The query's rows for these groups (all, for None), and for one K if it is given."""
    if k is not None:
        query = query.where(table.c.k == k)
    if groups is None:
        yield from database.connection.execute(query).all()
        return
    wanted = {(group.p, group.q) for group in groups}
    for q in sorted({q for _, q in wanted}):
        sides = sorted(p for p, other in wanted if other == q)
        for start in range(0, len(sides), 900):
            part = query.where(table.c.p.in_(sides[start : start + 900]), table.c.q == q)
            yield from database.connection.execute(part).all()
