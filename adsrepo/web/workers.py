"""The processes that call the library. Unlike a thread, one can be stopped when its time is up."""

import _thread
import asyncio
import multiprocessing
import os
import signal
import threading
import time
import traceback
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from multiprocessing.connection import Connection
from typing import Any, NamedTuple

from adsrepo import files
from adsrepo import limits as library_limits
from adsrepo.errors import AdsrepoError
from adsrepo.runtime import progress
from adsrepo.runtime.executors import serve_parent
from adsrepo.web import limits
from adsrepo.web.messages import Refusal

_STOP = "stop"
_POLL_SECONDS = 0.02


class Progress(NamedTuple):
    label: str
    fraction: float
    detail: str


class _Forwarder(progress.Listener):
    def __init__(self, pipe: Connection) -> None:
        self._pipe, self._lock, self._last = pipe, threading.Lock(), 0.0

    def advance(self, label: str, fraction: float, detail: str) -> None:
        with self._lock:
            if time.monotonic() > self._last + 0.2:
                self._last = time.monotonic()
                with suppress(OSError):  # The server may be gone, and the result must still be stored.
                    self._pipe.send(Progress(label, fraction, detail))


def _answer(function: Callable[..., Any], arguments: tuple[Any, ...]) -> Any:
    """Return the function's result, or the error for the server to raise."""
    try:
        return function(*arguments)
    except AdsrepoError as error:
        return error
    except Exception:
        traceback.print_exc()
        return Refusal(500, "the atlas met a fault of its own; the server's log has the details")


def _prepare(niceness: int) -> None:
    files.Access.is_open = False
    if hasattr(os, "nice"):
        os.nice(niceness)


def _serve_requests(pipe: Connection, niceness: int) -> None:
    serve_parent()
    _prepare(niceness)
    vars(library_limits).update(limits.IN_A_REQUEST)
    with suppress(EOFError, OSError):  # The server has ended.
        while True:
            pipe.send(_answer(*pipe.recv()))


def _stop_when_asked(pipe: Connection) -> None:
    """Wait until the server asks the job to stop or dies, and then end the job with its best result.

    Each stage of a search installs its own handler of Ctrl-C, and ends gently when that is called once.
    A job that has reached no such stage has nothing to keep, and ends at once.
    """
    has_searched = False
    with suppress(OSError):
        while not pipe.poll(_POLL_SECONDS):
            has_searched = has_searched or callable(signal.getsignal(signal.SIGINT))
    deadline = time.monotonic() + limits.JOB_GRACE_SECONDS
    interrupted_handlers = []
    while time.monotonic() < deadline:
        handler = signal.getsignal(signal.SIGINT)
        if callable(handler) and handler not in interrupted_handlers:
            interrupted_handlers.append(handler)
            _thread.interrupt_main()
        elif not has_searched and not interrupted_handlers:
            break
        time.sleep(_POLL_SECONDS)
    os._exit(0)


def _run_job(pipe: Connection, niceness: int) -> None:
    """Make one call. Signals that are meant for the server are kept away, so that the server stops it."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_IGN)
    if hasattr(os, "setsid"):
        os.setsid()  # A terminal sends Ctrl-C to its whole process group, and a second one aborts a search.
    _prepare(niceness)
    with suppress(EOFError, OSError, KeyboardInterrupt), progress.listening(_Forwarder(pipe)):
        call = pipe.recv()
        if call != _STOP:
            threading.Thread(target=_stop_when_asked, args=(pipe,), daemon=True).start()
            pipe.send(_answer(*call))


class Worker:
    """No input can name a file in it. With a niceness it gives way to those who browse."""

    def __init__(self, *, niceness: int, is_job: bool = False) -> None:
        context = multiprocessing.get_context("spawn")
        self._pipe, theirs = context.Pipe()
        target = _run_job if is_job else _serve_requests
        self._process = context.Process(target=target, args=(theirs, niceness), daemon=True)
        self._process.start()
        theirs.close()

    @property
    def is_alive(self) -> bool:
        return self._process.is_alive()

    def call(
        self,
        function: Callable[..., Any],
        arguments: tuple[Any, ...],
        seconds: float,
        hear: Callable[[Progress], None] = print,
    ) -> Any:
        deadline = time.monotonic() + seconds
        try:
            self._pipe.send((function, arguments))
            while self._pipe.poll(max(0, deadline - time.monotonic())):
                if isinstance(message := self._pipe.recv(), Progress):
                    hear(message)
                elif isinstance(message, AdsrepoError):
                    raise message
                else:
                    return message
        except (EOFError, OSError):
            self.kill()
            raise Refusal(500, "the work stopped before it had a result") from None
        self.kill()
        raise Refusal(504, "this ran past its time limit; start it as a job, or use the command line")

    def stop(self) -> None:
        try:
            self._pipe.send(_STOP)
        except OSError:
            self.kill()

    def kill(self) -> None:
        self._process.kill()
        self._process.join()


class Pool:
    """A few workers that stay warm, and a line of bounded length before them."""

    def __init__(self, size: int, most_waiting: int, *, niceness: int) -> None:
        self._niceness, self._room = niceness, size + most_waiting
        # The worker that was used last is the one that has the most loaded.
        self._idle = [Worker(niceness=niceness) for _ in range(size)]
        self._all, self._threads = set(self._idle), ThreadPoolExecutor(size)

    async def call(self, function: Callable[..., Any], *arguments: Any) -> Any:
        if not self._room:
            raise Refusal(503, "too many requests are waiting; try again in a moment")
        self._room -= 1
        try:
            deadline = time.monotonic() + limits.REQUEST_SECONDS
            return await asyncio.wrap_future(self._threads.submit(self._call, function, arguments, deadline))
        finally:
            self._room += 1

    def _call(self, function: Callable[..., Any], arguments: tuple[Any, ...], deadline: float) -> Any:
        if time.monotonic() >= deadline:
            raise Refusal(503, "too many requests are waiting; try again in a moment")
        worker = self._idle.pop()
        try:
            if not worker.is_alive:
                self._all.remove(worker)
                self._all.add(worker := Worker(niceness=self._niceness))
            return worker.call(function, arguments, deadline - time.monotonic())
        finally:
            self._idle.append(worker)

    def close(self) -> None:
        self._threads.shutdown(wait=False, cancel_futures=True)
        for worker in list(self._all):
            worker.kill()
