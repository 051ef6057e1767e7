"""Sharing work among threads, with results that do not depend on how many there are."""

import os
from collections import deque
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TypeVar

from adsrepo import limits
from adsrepo.naming import option

T = TypeVar("T")


def job_count(jobs: int | None) -> int:
    """Return the checked number of jobs. None means one for each core that this process may use."""
    if jobs is not None:
        return limits.whole_number(jobs, option("jobs"), 1, limits.JOBS)
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


class Workers:
    """A pool of threads that returns results in the order of the tasks. Use it in a `with` block."""

    def __init__(self, jobs: int | None = None) -> None:
        self.jobs = job_count(jobs)
        self._pool = ThreadPoolExecutor(self.jobs)

    def __enter__(self) -> "Workers":
        return self

    def __exit__(self, *_: object) -> None:
        self._pool.shutdown(cancel_futures=True)

    def run(self, tasks: Iterable[Callable[[], T]]) -> Generator[T, None, None]:
        """Yield the result of each task. If the caller stops reading, tasks that have not begun never run."""
        if self.jobs == 1:
            for task in tasks:
                yield task()
            return
        pending: deque[Future[T]] = deque(self._pool.submit(task) for task in tasks)
        try:
            while pending:
                yield pending.popleft().result()
        finally:
            for future in pending:
                future.cancel()
