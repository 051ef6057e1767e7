"""The stored sets and their origins."""

import itertools
import json
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from sqlalchemy import Row, func, select

from adsrepo.catalogue.store import rows
from adsrepo.catalogue.store.database import Database
from adsrepo.catalogue.store.tables import origins, sets
from adsrepo.errors import CatalogueError
from adsrepo.sets.cell import Cell
from adsrepo.sets.equivalence import fingerprint, is_equivalent
from adsrepo.sets.shape import Shape
from adsrepo.sets.subset import Subset

Source = Mapping[str, Any]

# As text for the driver: SQLAlchemy's own work on these three would be half of a large import.
_ALIKE = "SELECT number, bits FROM sets WHERE p = ? AND q = ? AND k = ? AND fingerprint = ?"
_NEW_SET = "INSERT INTO sets (p, q, k, fingerprint, defect, bits) VALUES (?, ?, ?, ?, ?, ?)"
_NEW_ORIGIN = "INSERT OR IGNORE INTO origins (set_number, id, bits, source, seal) VALUES (?, ?, ?, ?, ?)"
_encode = json.JSONEncoder(sort_keys=True).encode
WITH_ORIGINS = (
    select(sets, origins.c.id, origins.c.bits.label("own_bits"), origins.c.source, origins.c.seal)
    .join(origins)
    .order_by(sets.c.p, sets.c.q, sets.c.k, sets.c.number, origins.c.number)
)


@dataclass(frozen=True)
class Origin:
    """A set in normal form, as it came from one source."""

    subset: Subset
    source: Source


@dataclass(frozen=True)
class Entry:
    """A class of equivalent sets. Its first origin stands for it: a construction, if there is one."""

    origins: tuple[Origin, ...]
    defect: int
    """As stored. It serves to select entries; `served` checks it, which costs an FFT."""

    def served(self, origin: Origin) -> Subset:
        if origin.subset.defect != self.defect:
            raise CatalogueError("the catalogue has a damaged row; `adsrepo check` names it")
        return origin.subset

    @property
    def subset(self) -> Subset:
        return self.origins[0].subset


def complemented(source: Source) -> Source:
    """The source of the complement of a set with this source."""
    plain = {key: value for key, value in source.items() if key != "complement"}
    return plain if source.get("complement") else {**plain, "complement": True}


def origin_of(row: Row) -> Origin | None:
    """The origin in a row of WITH_ORIGINS, or None if the row is not as it was written."""
    try:
        subset = Subset.from_bits(Shape.parse((row.p, row.q)), row.own_bits or row.bits)
        intact = (subset.id, subset.k, rows.seal(row.id, row.source)) == (row.id, row.k, row.seal)
        return Origin(subset, json.loads(row.source)) if intact else None
    except (TypeError, ValueError):
        return None


class SetStore:
    def __init__(self, database: Database) -> None:
        self._database = database

    def add(self, subset: Subset, source: Source, digest: str | None = None) -> bool:
        """Store a set, or only its origin if an equivalent is stored. True if it is new.

        Its K and defect are computed here, and its fingerprint unless `digest` is that.
        Call this inside `Database.write`.
        """
        normal = subset.normal()
        execute, bits, shape = self._database.execute_plain, normal.bits, normal.shape
        bucket = shape.p, shape.q, normal.k, digest or fingerprint(normal)
        twin = self._twin(normal, bucket)
        number, stored = twin or (execute(_NEW_SET, (*bucket, normal.defect, bits)).lastrowid, bits)
        text = _encode(dict(source if normal.k == subset.k else complemented(source)))
        own_bits = None if stored == bits else bits
        execute(_NEW_ORIGIN, (number, normal.id, own_bits, text, rows.seal(normal.id, text)))
        return twin is None

    def _twin(self, normal: Subset, bucket: tuple) -> tuple[int, bytes] | None:
        alike = self._database.execute_plain(_ALIKE, bucket).fetchall()
        return next(
            (row for row in alike if is_equivalent(normal, Subset.from_bits(normal.shape, row[1]))), None
        )

    def twin(self, subset: Subset) -> Entry | None:
        """The entry of its class."""
        normal = subset.normal()
        if not (row := self._twin(normal, (normal.shape.p, normal.shape.q, normal.k, fingerprint(normal)))):
            return None
        return next(
            self._grouped(self._database.connection.execute(WITH_ORIGINS.where(sets.c.number == row[0])))
        )

    def class_count(self, cell: Cell) -> int:
        """Of exact sets."""
        query = select(func.count()).select_from(sets).filter_by(**rows.key(cell), defect=0)
        return self._database.connection.execute(query).scalar_one()

    def entries(
        self, groups: Collection[Shape] | None, k: int | None = None, *, exact: bool | None = None
    ) -> Iterator[Entry]:
        """The entries of these groups (None for all), by cell: the exact ones, the near ones, or both."""
        query = WITH_ORIGINS if exact is None else WITH_ORIGINS.where((sets.c.defect == 0) == exact)
        return self._grouped(rows.in_groups(self._database, query, sets, groups, k))

    def _grouped(self, found: Iterable[Row]) -> Iterator[Entry]:
        for (_, defect), own in itertools.groupby(found, key=lambda row: (row.number, row.defect)):
            checked = [self._checked(row) for row in own]
            checked.sort(key=lambda origin: origin.source.get("method") != "construction")
            yield Entry(tuple(checked), defect)

    def _checked(self, row: Row) -> Origin:
        origin = origin_of(row)
        if origin is None:
            raise rows.damaged(self._database)
        return origin

    def exact_cells(self, groups: Collection[Shape]) -> set[Cell]:
        query = select(sets.c.p, sets.c.q, sets.c.k).where(sets.c.defect == 0).distinct()
        return set(map(rows.cell_of, rows.in_groups(self._database, query, sets, groups)))
