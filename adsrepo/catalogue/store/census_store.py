"""How many classes of sets a cell has, and what the parts of an unfinished enumeration have met."""

from collections.abc import Collection

from sqlalchemy import Row, insert, select

from adsrepo.catalogue.store import rows
from adsrepo.catalogue.store.database import Database
from adsrepo.catalogue.store.tables import census_parts, censuses
from adsrepo.sets.cell import Cell

_NEW_COUNT = "INSERT OR REPLACE INTO censuses (p, q, k, classes, seal) VALUES (?, ?, ?, ?, ?)"
_NO_PARTS = "DELETE FROM census_parts WHERE p = ? AND q = ? AND k = ?"


def _seal(cell: Cell, *content: object) -> str:
    return rows.seal("census", cell.shape.p, cell.shape.q, cell.k, *content)


def is_intact(row: Row) -> bool:
    return bool(row.seal == _seal(rows.cell_of(row), row.classes))


class CensusStore:
    """Cells are in normal form. Call the methods that write inside `Database.write`."""

    def __init__(self, database: Database) -> None:
        self._database = database

    def count(self, cell: Cell) -> int | None:
        """None unless an enumeration has finished."""
        row = self._database.connection.execute(select(censuses).filter_by(**rows.key(cell))).first()
        if row and not is_intact(row):
            raise rows.damaged(self._database)
        return row.classes if row else None

    def finish(self, cell: Cell, count: int) -> None:
        execute, key = self._database.execute_plain, tuple(rows.key(cell).values())
        execute(_NEW_COUNT, (*key, count, _seal(cell, count)))
        execute(_NO_PARTS, key)

    def add_part(self, cell: Cell, name: str, found: Collection[bytes]) -> None:
        """With the bits of one set from each class that it met."""
        joined = b"".join(found)
        row = {**rows.key(cell), "part": name, "found": joined, "seal": _seal(cell, name, joined)}
        self._database.connection.execute(insert(census_parts).prefix_with("OR REPLACE"), row)

    def parts(self, cell: Cell) -> dict[str, list[bytes]]:
        """A row that was changed is left out, so that part is searched again."""
        size, query = -(-cell.n // 8), select(census_parts).filter_by(**rows.key(cell))
        return {
            row.part: [row.found[at : at + size] for at in range(0, len(row.found), size)]
            for row in self._database.connection.execute(query)
            if row.seal == _seal(cell, row.part, row.found)
        }
