"""The far-field and Touchstone files of stored layouts, each kept once under the digest of its content."""

import hashlib
import zlib

from sqlalchemy import delete, exists, func, select

from adsrepo.attachments import Attachment
from adsrepo.catalogue.store import rows
from adsrepo.catalogue.store.database import Database
from adsrepo.catalogue.store.tables import arrays, files
from adsrepo.errors import CatalogueError

_MAX_BLOB_BYTES = 999_000_000
"""SQLite refuses a row of 10^9 bytes."""


class FileStore:
    """Reads and writes the content of files. Call the methods that write inside `Database.write`."""

    def __init__(self, database: Database) -> None:
        self._database = database

    def add(self, file: Attachment) -> None:
        """Store a file's content, unless an intact copy is there."""
        if self.content(file.sha256) is not None:
            return
        if len(file.deflated) > _MAX_BLOB_BYTES:
            raise CatalogueError(f"{file.name} is too large for a catalogue: over 999 MB when compressed")
        row = {"sha256": file.sha256, "deflated": file.deflated}
        self._database.connection.execute(rows.insert_or_replace(files), row)

    def content(self, sha256: str) -> bytes | None:
        """Return the content that has this digest, or None if it is missing or damaged."""
        query = select(files.c.deflated).where(files.c.sha256 == sha256)
        deflated = self._database.connection.execute(query).scalar()
        if not isinstance(deflated, bytes):
            return None
        try:
            content = zlib.decompress(deflated)
        except zlib.error:
            return None
        if hashlib.sha256(content).hexdigest() != sha256:
            return None
        return content

    def remove_unused(self) -> None:
        """Delete the files that no layout refers to."""
        is_used = exists().where(func.instr(arrays.c.document, files.c.sha256) > 0)
        self._database.connection.execute(delete(files).where(~is_used))
