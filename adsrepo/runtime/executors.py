"""Where long work runs: in local processes, or on a Dask cluster."""

import importlib
import multiprocessing
import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, Future, ProcessPoolExecutor
from contextlib import contextmanager
from functools import partial
from typing import Any

from adsrepo.errors import AdsrepoError, InputError, excerpt
from adsrepo.runtime import progress, release
from adsrepo.runtime.running import job_count

WORKER_SECONDS = 10
_MOST_ON_WINDOWS = 61
"""A process pool there waits on at most 63 handles, and needs two for itself."""


def process_count(jobs: int | None) -> int:
    count = job_count(jobs)
    return min(count, _MOST_ON_WINDOWS) if sys.platform == "win32" else count


def serve_parent() -> None:
    """A worker leaves Ctrl-C to its parent, and ends when the parent does, however that happens."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def watch() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


@contextmanager
def local(jobs: int | None) -> Iterator[tuple[Executor, int]]:
    """An executor, and how many attempts it runs at once."""
    count, others = process_count(jobs), set(multiprocessing.active_children())
    pool = ProcessPoolExecutor(count, multiprocessing.get_context("spawn"), serve_parent)
    try:
        yield pool, count
    finally:
        # Workers hold nothing that needs saving, so there is no call to wait for them.
        for worker in set(multiprocessing.active_children()) - others:
            worker.kill()
        pool.shutdown(cancel_futures=True)


class _SameRelease(Executor):
    """Has each task check its worker's release, since workers may join a cluster at any time."""

    def __init__(self, executor: Executor) -> None:
        self._executor = executor

    def submit(self, function: Callable[..., Any], /, *arguments: Any, **keywords: Any) -> Future:
        task = partial(function, *arguments, **keywords)
        return self._executor.submit(release.call_if_same, release.identity(), task)


def _check_releases(client: Any) -> None:
    """Raise ReleaseError unless every worker that the cluster now has runs this release."""

    def worker_release() -> str:
        # Dask sends a nested function as code, so this also runs where adsrepo is older or missing.
        try:
            return str(importlib.import_module("adsrepo.runtime.release").identity())
        except ImportError:
            return "an older adsrepo, or none"

    # A worker that is lost meanwhile gives no answer, and no results either.
    for answer in client.run(worker_release, on_error="ignore").values():
        if answer != release.identity():
            raise release.ReleaseError.between(release.identity(), answer)


@contextmanager
def cluster(address: str, jobs: int | None) -> Iterator[tuple[Executor, int]]:
    """Yield an executor for the Dask cluster at this address, and how many attempts it runs at once."""
    try:
        from distributed import Client
    except ImportError:
        raise InputError("--scheduler needs the dask extra: pip install '.[dask]' in the checkout") from None
    try:
        client = Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        cause = str(error).splitlines()[0]
        raise InputError(f"no Dask scheduler answers at {excerpt(address, 80)}: {cause}") from None
    with client:
        deadline = time.monotonic() + WORKER_SECONDS
        while not (threads := sum(client.nthreads().values())):
            progress.note(f"The Dask cluster has no workers; waiting up to {WORKER_SECONDS} s for one.")
            if time.monotonic() > deadline:
                raise AdsrepoError(f"the Dask cluster has no workers; start one with `dask worker {address}`")
            time.sleep(0.2)
        _check_releases(client)
        yield _SameRelease(client.get_executor(pure=False)), threads if jobs is None else job_count(jobs)
        if not client.nthreads():
            raise AdsrepoError("the Dask cluster lost all its workers; the results until then are saved")
