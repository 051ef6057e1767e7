"""Waiting for another process's lock. SQLite waits silently and deaf to Ctrl-C, so it gets only moments."""

import signal
import sqlite3
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from typing import Any, TypeVar

from adsrepo.runtime import progress

T = TypeVar("T")

SECONDS, PATIENT_SECONDS = 20, 300
"""The second is for work that would be lost: it outlasts a large import."""
BRIEF_SECONDS = 1
"""Long enough for another command's usual write."""
_MOMENT, _SILENT_SECONDS = 0.2, 1.5


class _Cursor(sqlite3.Cursor):
    def execute(self, sql: str, parameters: Any = (), /) -> "_Cursor":
        assert isinstance(self.connection, Connection)
        return self.connection.retried(partial(super().execute, sql, parameters))


class Connection(sqlite3.Connection):
    _seconds: float | None = None

    def cursor(self, factory: Any = _Cursor) -> Any:
        return super().cursor(factory)

    def execute(self, sql: str, parameters: Any = (), /) -> sqlite3.Cursor:
        # Within a transaction the lock is ours, and an import's many statements need no wrapping.
        return (
            super().execute(sql, parameters)
            if self.in_transaction
            else self.cursor().execute(sql, parameters)
        )

    def commit(self) -> None:
        self.retried(super().commit)

    def copy_into(self, other: sqlite3.Connection) -> None:
        """The lock is taken first, since a backup would wait for it for ever."""
        self.execute("BEGIN")
        try:
            self.cursor().execute("SELECT count(*) FROM sqlite_master").fetchall()
            self.backup(other)
        finally:
            self.rollback()

    @contextmanager
    def waiting_up_to(self, seconds: float) -> Iterator[None]:
        """Within the block, wait this long for a lock."""
        before = self._seconds
        self._seconds = seconds
        try:
            yield
        finally:
            self._seconds = before

    def retried(self, attempt: Callable[[], T]) -> T:
        began, seconds, has_said = time.monotonic(), self._seconds or SECONDS, False
        with ExitStack() as stack:
            while True:
                try:
                    return attempt()
                except sqlite3.OperationalError as error:
                    waited = time.monotonic() - began
                    if not error.sqlite_errorname.startswith("SQLITE_BUSY") or waited > seconds:
                        raise
                if waited > _SILENT_SECONDS and not has_said:
                    _let_ctrl_c_through(stack)
                    progress.note(f"The catalogue is locked by another process; waiting up to {seconds:g} s.")
                    has_said = True
                time.sleep(0.01)


def _let_ctrl_c_through(stack: ExitStack) -> None:
    """A search takes the first Ctrl-C as the end of its time, which would not end this wait."""
    if threading.current_thread() is threading.main_thread() and callable(signal.getsignal(signal.SIGINT)):
        stack.callback(signal.signal, signal.SIGINT, signal.signal(signal.SIGINT, signal.default_int_handler))


def connect(address: str) -> Connection:
    return sqlite3.connect(address, uri=True, timeout=_MOMENT, isolation_level=None, factory=Connection)
