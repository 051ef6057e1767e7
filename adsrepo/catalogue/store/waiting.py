"""A SQLite connection that waits for another process's lock, says so, and can be interrupted.

SQLite's own wait is silent and ignores Ctrl-C. So it is given only a fraction of a second, and the statement
is tried again from Python until the time is up.
"""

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

BRIEF_WAIT_SECONDS = 1
"""This is long enough for another command's usual write."""
USUAL_WAIT_SECONDS = 20
LONG_WAIT_SECONDS = 300
"""This wait is for work that would otherwise be lost. It outlasts a large import."""

_SQLITE_TIMEOUT_SECONDS = 0.2
_SILENT_SECONDS = 1.5
_PAUSE_SECONDS = 0.01


class _WaitingCursor(sqlite3.Cursor):
    """A cursor that tries a statement again while the file is locked."""

    def execute(self, sql: str, parameters: Any = (), /) -> "_WaitingCursor":
        assert isinstance(self.connection, WaitingConnection)
        return self.connection.retry_while_locked(partial(super().execute, sql, parameters))


class WaitingConnection(sqlite3.Connection):
    """A connection whose statements and commits wait for a lock, by default for `USUAL_WAIT_SECONDS`."""

    _max_wait_seconds: float | None = None

    def cursor(self, factory: Any = _WaitingCursor) -> Any:
        return super().cursor(factory)

    def execute(self, sql: str, parameters: Any = (), /) -> sqlite3.Cursor:
        if self.in_transaction:
            # The lock is already ours, so the many statements of an import can skip the retry loop.
            return super().execute(sql, parameters)
        return self.cursor().execute(sql, parameters)

    def commit(self) -> None:
        self.retry_while_locked(super().commit)

    def copy_into(self, target: sqlite3.Connection) -> None:
        """Replace the content of the target database with that of this one."""
        self.execute("BEGIN")
        try:
            # A backup would wait for the lock for ever, so a query takes the lock first.
            self.cursor().execute("SELECT count(*) FROM sqlite_master").fetchall()
            self.backup(target)
        finally:
            self.rollback()

    @contextmanager
    def waiting_up_to(self, seconds: float) -> Iterator[None]:
        """Within the block, wait this long for a lock."""
        previous = self._max_wait_seconds
        self._max_wait_seconds = seconds
        try:
            yield
        finally:
            self._max_wait_seconds = previous

    def retry_while_locked(self, operation: Callable[[], T]) -> T:
        """Call the operation until it finds the file unlocked or the wait is over, and return its result."""
        start = time.monotonic()
        max_seconds = self._max_wait_seconds or USUAL_WAIT_SECONDS
        is_announced = False
        with ExitStack() as stack:
            while True:
                try:
                    return operation()
                except sqlite3.OperationalError as error:
                    waited = time.monotonic() - start
                    if not error.sqlite_errorname.startswith("SQLITE_BUSY") or waited > max_seconds:
                        raise
                if waited > _SILENT_SECONDS and not is_announced:
                    stack.enter_context(_raising_on_ctrl_c())
                    progress.note(
                        f"The catalogue is locked by another process; waiting up to {max_seconds:g} s."
                    )
                    is_announced = True
                time.sleep(_PAUSE_SECONDS)


@contextmanager
def _raising_on_ctrl_c() -> Iterator[None]:
    """Within the block, make Ctrl-C raise KeyboardInterrupt, unless the process ignores it.

    A search has a handler that takes the first Ctrl-C as the end of its time, which would not end a wait.
    """
    is_main_thread = threading.current_thread() is threading.main_thread()
    if not is_main_thread or not callable(signal.getsignal(signal.SIGINT)):
        yield
        return
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, previous)


def connect(uri: str) -> WaitingConnection:
    """Open a database. The connection begins no transaction unless it is told to."""
    return sqlite3.connect(
        uri, uri=True, timeout=_SQLITE_TIMEOUT_SECONDS, isolation_level=None, factory=WaitingConnection
    )
