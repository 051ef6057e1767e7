"""Running long work: its budget, Ctrl-C, and the threads that share it."""

import math
import os
import signal
import threading
import time
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import ClassVar, TypeVar

from adsrepo import limits

T = TypeVar("T")


class Clock:
    """Wall time that stands still while kernels are being compiled."""

    paused_for: ClassVar[float] = 0.0
    paused_since: ClassVar[float | None] = None
    command_began: ClassVar[float | None] = None
    """In a process that runs one command: loading the libraries is part of that command's time."""

    @classmethod
    def now(cls) -> float:
        return (cls.paused_since or time.monotonic()) - cls.paused_for


class Budget:
    """Ends work after so many seconds or generations, whichever comes first, or at Ctrl-C."""

    def __init__(self, seconds: float | None = None, generations: int | None = None) -> None:
        self.seconds = math.inf if seconds is None else limits.real_number(seconds, "--time", 0)
        self.generations = (
            math.inf if generations is None else limits.whole_number(generations, "--generations", 1)
        )
        self.interrupted = False
        self._began = Clock.now()

    @classmethod
    def asked_for(cls, seconds: float | None, generations: int | None) -> "Budget":
        """From --time and --generations: ten seconds if neither is given."""
        return cls(10.0 if seconds is None and generations is None else seconds, generations)

    @property
    def elapsed(self) -> float:
        return Clock.now() - self._began

    @property
    def out_of_time(self) -> bool:
        return self.interrupted or self.elapsed >= self.seconds

    def used(self, generations: int) -> float:
        """The fraction that is spent after so many generations."""
        if self.out_of_time or generations >= self.generations:
            return 1.0
        return max(self.elapsed / self.seconds, generations / self.generations)

    @contextmanager
    def catching_interrupt(self) -> Iterator[None]:
        """Within the block Ctrl-C ends the budget, and a second one raises as usual."""
        if threading.current_thread() is not threading.main_thread():
            yield
            return

        def stop(*_: object) -> None:
            if self.interrupted:
                raise KeyboardInterrupt
            self.interrupted = True

        previous = signal.signal(signal.SIGINT, stop)
        try:
            yield
        finally:
            signal.signal(signal.SIGINT, previous)


def job_count(jobs: int | None) -> int:
    """The number of jobs asked for, or else one for each core that this process may use."""
    if jobs is not None:
        return limits.whole_number(jobs, "--jobs", 1, limits.JOBS)
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@dataclass(frozen=True)
class SearchSettings:
    """What a user grants a long job. A `Budget` is its clock."""

    seconds: float
    generations: float
    seed: int
    jobs: int
    began: float = field(default_factory=lambda: Clock.command_began or Clock.now(), compare=False)

    @classmethod
    def parse(
        cls, time: float | None, generations: int | None, seed: int, jobs: int | None
    ) -> "SearchSettings":
        """With 0 generations a design keeps its start, as one does whose time ran out before the first."""
        seconds = Budget.asked_for(time, None if generations is None else 1).seconds
        most = math.inf if generations is None else limits.whole_number(generations, "--generations", 0)
        return cls(seconds, most, limits.whole_number(seed, "--seed", 0), job_count(jobs))

    def start(self, reserve: float = 0.0) -> Budget:
        """It has run since the allowance was granted, and ends `reserve` seconds early."""
        budget = Budget()
        budget.seconds, budget.generations = self.seconds - reserve, self.generations
        budget._began = self.began
        return budget


class Workers:
    """Threads that give their results in the order of the tasks, so that their number never shows."""

    def __init__(self, jobs: int | None = None) -> None:
        self.jobs = job_count(jobs)
        self._pool = ThreadPoolExecutor(self.jobs)

    def __enter__(self) -> "Workers":
        return self

    def __exit__(self, *_: object) -> None:
        self._pool.shutdown(cancel_futures=True)

    def run(self, tasks: Iterable[Callable[[], T]]) -> Generator[T, None, None]:
        """The results of `tasks`. Those not yet begun are dropped if the caller stops reading."""
        if self.jobs == 1:
            yield from (task() for task in tasks)
            return
        waiting: deque[Future[T]] = deque(self._pool.submit(task) for task in tasks)
        try:
            while waiting:
                yield waiting.popleft().result()
        finally:
            for future in waiting:
                future.cancel()
