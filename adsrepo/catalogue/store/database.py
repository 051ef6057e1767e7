"""The connection to a catalogue file: recognising it, migrating it, and writing to it safely.

Every write is one `BEGIN IMMEDIATE` transaction, so writers queue up and a killed one leaves nothing
half done. The journal is SQLite's default: unlike WAL, it works on read-only and network folders.
"""

import os
import sqlite3
import stat
from collections.abc import Callable
from pathlib import Path, PurePath
from typing import TypeVar

from sqlalchemy import Connection, create_engine
from sqlalchemy.exc import DBAPIError
from sqlalchemy.pool import NullPool

from adsrepo.catalogue.store import tables, waiting
from adsrepo.catalogue.store.location import shipped
from adsrepo.errors import CatalogueError, LockedError, excerpt
from adsrepo.runtime import progress

T = TypeVar("T")

_CANNOT_WRITE = (
    "SQLITE_READONLY",
    "SQLITE_FULL",
    "SQLITE_IOERR",
    "SQLITE_CANTOPEN",
    "SQLITE_PERM",
    "SQLITE_BUSY",
)


def _connect(address: str) -> Connection:
    def raw() -> sqlite3.Connection:
        driver = waiting.connect(address)
        try:
            # With SQLite's usual 2 MB, a long import writes the pages of its indexes over and over.
            driver.execute("PRAGMA cache_size = -32000")
        except sqlite3.Error:
            driver.close()
            raise
        return driver

    return create_engine("sqlite://", creator=raw, poolclass=NullPool).connect()


def uri_of(path: PurePath) -> str:
    """SQLite refuses a host in a URI, so the server of a Windows share goes into the path."""
    uri = path.as_uri()
    return uri if uri.startswith("file:///") else uri.replace("file://", "file:////", 1)


class Database:
    def __init__(self, path: Path, *, locked: bool = False) -> None:
        self.path = path
        self._unsaved: CatalogueError | None = None
        try:
            if path.exists() and not path.is_file():
                raise CatalogueError(f"{path} is not a file; give --db the name of a catalogue file")
            if not path.exists():
                path.parent.mkdir(parents=True, exist_ok=True)
            # The superuser may write to any file, but a file marked read-only is meant to stay as it is.
            locked |= path.exists() and not (os.access(path, os.W_OK) and path.stat().st_mode & _WRITE_BITS)
            self.is_read_only = locked
            self.connection = _connect(uri_of(path.resolve()) + "?mode=ro" * locked)
        except OSError as error:
            raise CatalogueError(f"cannot open the catalogue {path}: {error.strerror}; try --db") from None
        except DBAPIError as error:
            raise self.explain(error) from None

    @property
    def is_on_disk(self) -> bool:
        """Whether writes still reach the file, rather than a copy in memory."""
        return self._unsaved is None

    def close(self) -> None:
        self.connection.close()

    def copy_to(self, other: "Database") -> None:
        self._copy_into(other.connection)

    def _copy_into(self, other: Connection) -> None:
        try:
            _raw(self.connection).copy_into(_raw(other))
        except sqlite3.Error as error:
            raise self.explain(DBAPIError(None, None, error)) from None

    def execute_plain(self, statement: str, values: tuple[object, ...]) -> sqlite3.Cursor:
        """Straight to the driver, inside `write`. It fails as any other statement does."""
        try:
            return _raw(self.connection).execute(statement, values)
        except sqlite3.Error as error:
            raise DBAPIError(statement, None, error) from None

    def revision(self) -> str | None:
        """The format of the file, or None if it is empty."""
        ask = self.connection.exec_driver_sql
        marked, objects = ask(
            "SELECT application_id, (SELECT count(*) FROM sqlite_master) FROM pragma_application_id"
        ).one()
        if marked == tables.APPLICATION_ID:
            return str(ask("SELECT version_num FROM alembic_version").scalar())
        # SQLite takes a file of one byte for an empty database.
        if objects or marked or self.path.stat().st_size == 1:
            raise self._foreign()
        return None

    def check_known(self, revision: str | None) -> None:
        if revision not in (None, tables.REVISION) and not any(
            path.name.split("_")[0] == revision for path in (shipped("migrations") / "versions").glob("*.py")
        ):
            raise CatalogueError(
                f"{self.path} was written by a newer release (format {excerpt(revision)}) and was left "
                "untouched; upgrade adsrepo, or name another catalogue with --db"
            )

    def migrate(self) -> None:
        """Bring the tables up to date, inside the caller's transaction."""
        revision = self.revision()
        self.check_known(revision)
        if revision is None:
            self._create()
        elif revision != tables.REVISION:
            from alembic import command
            from alembic.config import Config

            config = Config(attributes={"connection": self.connection})
            config.set_main_option("script_location", str(shipped("migrations")).replace("%", "%%"))
            command.upgrade(config, "head")

    def _create(self) -> None:
        """As the migrations would, but without Alembic, which takes a fifth of a second to load."""
        tables.metadata.create_all(self.connection, checkfirst=False)
        execute = self.connection.exec_driver_sql
        execute(f"PRAGMA application_id = {tables.APPLICATION_ID}")
        execute("CREATE TABLE alembic_version (version_num VARCHAR(32) NOT NULL PRIMARY KEY)")
        execute("INSERT INTO alembic_version VALUES (?)", (tables.REVISION,))

    def try_write(self, work: Callable[[], object]) -> bool:
        """Do `work` in one transaction if the file can be written now, and return whether it was done."""
        if not self.is_on_disk:
            return False
        try:
            with _raw(self.connection).waiting_up_to(waiting.BRIEF_SECONDS):
                self._transact(work)
        except DBAPIError as error:
            if not _code(error).startswith(_CANNOT_WRITE):
                raise self.explain(error) from None
            return False
        return True

    def write(self, work: Callable[[], T], *, required: bool = True, is_pending: bool = False) -> T:
        """Do `work` in one transaction.

        If the file cannot be written and the work is not `required` to last, it is done on a copy in
        memory, which then serves for the rest of the command. `is_pending` says that the work's results
        are safe in a pending file, and that only their report still depends on the catalogue.
        """
        if self._unsaved and required:
            raise self._unsaved
        seconds = waiting.PATIENT_SECONDS if required else waiting.SECONDS
        try:
            with _raw(self.connection).waiting_up_to(seconds):
                return self._transact(work)
        except DBAPIError as error:
            if required or self._unsaved or not _code(error).startswith(_CANNOT_WRITE):
                raise self.explain(error) from None
            self._unsaved = self.explain(error)
        if not is_pending:
            progress.note(f"Going on without saving: {self._unsaved}")
        copy = _connect(":memory:")
        with _raw(self.connection).waiting_up_to(waiting.PATIENT_SECONDS if is_pending else seconds):
            self._copy_into(copy)
        self.connection.close()
        self.connection = copy
        return self._transact(work)

    def _transact(self, work: Callable[[], T]) -> T:
        if _raw(self.connection).in_transaction:
            return work()
        try:
            self.connection.exec_driver_sql("BEGIN IMMEDIATE")
            result = work()
            self.connection.commit()
        except BaseException:
            self.connection.rollback()
            raise
        return result

    def _foreign(self) -> CatalogueError:
        return CatalogueError(
            f"{self.path} is not an adsrepo catalogue and was left untouched; name another file with --db"
        )

    def explain(self, error: DBAPIError) -> CatalogueError:
        code = _code(error)
        if code == "SQLITE_NOTADB":
            return self._foreign()
        if code.startswith(("SQLITE_READONLY", "SQLITE_PERM")):
            cause = "is read-only; make it writable, or name another with --db"
        elif code.startswith("SQLITE_CANTOPEN"):
            cause = "cannot be opened, or its folder is read-only; name another with --db"
        elif code.startswith(("SQLITE_FULL", "SQLITE_IOERR")):
            cause = (
                "could not be written, as the disk is full or failing; it is unchanged, so free some space"
            )
        elif code.startswith("SQLITE_BUSY"):
            cause = "is locked by another process; try again when that ends, or name another with --db"
            return LockedError(f"the catalogue {self.path} {cause}")
        else:
            cause = f"is damaged ({error.orig}); restore a copy, or start a new one with --db"
        return CatalogueError(f"the catalogue {self.path} {cause}")


_WRITE_BITS = stat.S_IWUSR | stat.S_IWGRP | stat.S_IWOTH


def _raw(connection: Connection) -> waiting.Connection:
    raw = connection.connection.driver_connection
    assert isinstance(raw, waiting.Connection)
    return raw


def _code(error: DBAPIError) -> str:
    return str(getattr(error.orig, "sqlite_errorname", ""))
