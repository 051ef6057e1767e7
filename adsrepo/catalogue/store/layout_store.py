"""The stored layouts, each as a document whose id and figures its caller has computed."""

import json
from collections.abc import Iterable, Iterator
from typing import Any

from sqlalchemy import Row, delete, func, insert, select, update

from adsrepo.attachments import Attachment
from adsrepo.catalogue.store import rows
from adsrepo.catalogue.store.database import Database
from adsrepo.catalogue.store.file_store import FileStore
from adsrepo.catalogue.store.tables import arrays, tries

Document = dict[str, Any]
Try = tuple[str, int, float]
"""A site, a K and a scan range, which is 0 for a fixed beam."""

_COLUMNS = ("id", "site", "slots", "k", "name", "mine", "shipped")
_encode = json.JSONEncoder(separators=(",", ":")).encode


def _row(document: Document, **flags: bool) -> Document:
    text = _encode({key: value for key, value in document.items() if key not in _COLUMNS})
    plain = (
        {key: document.get(key) for key in _COLUMNS}
        | {"mine": False, "shipped": False, "is_outdated": False}
        | flags
    )
    return plain | {"document": text, "seal": rows.seal(plain["id"], plain["site"], plain["k"], text)}


def _document(row: Row) -> Document | None:
    if row.seal != rows.seal(row.id, row.site, row.k, row.document):
        return None
    plain = dict(zip(_COLUMNS, row, strict=False))
    return plain | {"mine": bool(row.mine), "shipped": bool(row.shipped)} | dict(json.loads(row.document))


class LayoutStore:
    """Call the methods that write inside `Database.write`."""

    def __init__(self, database: Database) -> None:
        self._database = database
        self._files = FileStore(database)

    def _execute(self, *arguments: Any) -> Any:
        return self._database.connection.execute(*arguments)

    def ship(self, documents: Iterable[Document]) -> None:
        """The layouts of earlier tables stay, since users hold their ids."""
        own = {row.id: row for row in self._execute(select(arrays).where(arrays.c.mine))}
        if values := [_row(one, shipped=True) for one in documents]:
            for one in (one for one in values if one["id"] in own):
                one.update(name=own[one["id"]].name, mine=True)
            self._execute(insert(arrays).prefix_with("OR REPLACE"), values)

    def add(self, document: Document, files: Iterable[Attachment] = ()) -> bool:
        """Store a layout as the user's own, with the files that it refers to. Return True if it is new.

        A layout that is already there takes only a name or a proof.
        """
        for file in files:
            self._files.add(file)
        if old := next(self.find(id=document["id"]), None):
            document = old | {key: document[key] for key in ("name", "optimal") if document[key]}
        is_outdated = bool(self.outdated(id=document["id"]))
        values = _row(document, mine=True, shipped=bool(old and old["shipped"]), is_outdated=is_outdated)
        self._execute(insert(arrays).prefix_with("OR REPLACE"), values)
        return not old

    def find(self, **equal: Any) -> Iterator[Document]:
        query = (
            select(arrays).filter_by(**equal).order_by(arrays.c.slots, arrays.c.site, arrays.c.k, arrays.c.id)
        )
        for row in self._execute(query).all():
            if (document := _document(row)) is None:
                raise rows.damaged(self._database)
            yield document

    def outdated(self, **equal: Any) -> list[Document]:
        """Return the undamaged layouts among these whose figures must be computed again."""
        query = select(arrays).filter_by(is_outdated=True, **equal)
        return [document for row in self._execute(query).all() if (document := _document(row))]

    def renew(self, document: Document) -> None:
        """Replace the figures of an outdated layout with those in its document."""
        row = _row(document)
        fresh = {name: row[name] for name in ("document", "seal", "is_outdated")}
        self._execute(update(arrays).filter_by(id=document["id"]).values(**fresh))

    def audited(self) -> list[tuple[str, Document | None]]:
        """None for a row that is not as it was written."""
        return [
            (row.id, _document(row)) for row in self._execute(select(arrays).order_by(arrays.c.site)).all()
        ]

    def sites(self) -> list[tuple[str, int, str]]:
        """Each with its number of slots, and the id of one of its layouts."""
        query = select(arrays.c.site, arrays.c.slots, func.min(arrays.c.id)).group_by(arrays.c.site)
        return [tuple(row) for row in self._execute(query.where(arrays.c.site != ""))]

    def forget(self, name: str) -> None:
        """One that also came with adsrepo only stops being the user's."""
        self._execute(delete(arrays).filter_by(id=name, shipped=False))
        self._execute(update(arrays).filter_by(id=name).values(mine=False, name=None))
        self._files.remove_unused()

    def rounds(self) -> dict[Try, int]:
        return {(row.site, row.k, row.scan_range): row.rounds for row in self._execute(select(tries))}

    def set_rounds(self, cell: Try, rounds: int) -> None:
        values = dict(zip(tries.c.keys(), (*cell, rounds), strict=True))
        self._execute(insert(tries).prefix_with("OR REPLACE"), values)
