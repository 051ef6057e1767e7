"""Deciding when long work must stop: after a time, after a number of generations, or at Ctrl-C."""

import math
import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import ClassVar

from adsrepo import limits
from adsrepo.naming import option

DEFAULT_SECONDS = 10.0
"""How long work runs if the user limits neither its time nor its generations."""


class Clock:
    """Wall time that stands still while kernels are being compiled, so that a first run is not cut short."""

    command_began: ClassVar[float | None] = None
    """When the command began, if this process runs only one. Loading libraries counts as part of its time."""

    _seconds_paused: ClassVar[float] = 0.0
    _paused_since: ClassVar[float | None] = None

    @classmethod
    def now(cls) -> float:
        """Return the time in seconds from an arbitrary origin, not counting the pauses."""
        return (cls._paused_since or time.monotonic()) - cls._seconds_paused

    @classmethod
    def pause(cls) -> None:
        """Stop the clock."""
        cls._paused_since = time.monotonic()

    @classmethod
    def resume(cls) -> None:
        """Let the clock run on from where it stopped."""
        if cls._paused_since is not None:
            cls._seconds_paused += time.monotonic() - cls._paused_since
            cls._paused_since = None


class Budget:
    """A limit on the seconds and the generations of some work, which Ctrl-C can also end.

    The time counts from when the budget is made. None means no limit.
    """

    def __init__(self, seconds: float | None = None, generations: int | None = None) -> None:
        self.seconds = math.inf
        if seconds is not None:
            self.seconds = limits.real_number(seconds, option("time"), 0)
        self.generations: float = math.inf
        if generations is not None:
            self.generations = limits.whole_number(generations, option("generations"), 1)
        self.interrupted = False
        self._began = Clock.now()

    @classmethod
    def from_options(cls, seconds: float | None, generations: int | None) -> "Budget":
        """Return the budget for a user's options, which is the default time if neither is given."""
        if seconds is None and generations is None:
            return cls(DEFAULT_SECONDS)
        return cls(seconds, generations)

    @classmethod
    def since(cls, began: float, seconds: float, generations: float) -> "Budget":
        """Return a budget that has been running since an earlier reading of the clock.

        The limits are not checked, so the budget may be spent from the start.
        """
        budget = cls()
        budget.seconds = seconds
        budget.generations = generations
        budget._began = began
        return budget

    @property
    def elapsed(self) -> float:
        """The seconds that have passed."""
        return Clock.now() - self._began

    @property
    def out_of_time(self) -> bool:
        """Whether the time is up, or the user has pressed Ctrl-C."""
        return self.interrupted or self.elapsed >= self.seconds

    def fraction_used(self, generations: int) -> float:
        """Return the fraction of the budget that is spent, given the generations that have run."""
        if self.out_of_time or generations >= self.generations:
            return 1.0
        return max(self.elapsed / self.seconds, generations / self.generations)

    @contextmanager
    def catching_interrupt(self) -> Iterator[None]:
        """Let the first Ctrl-C in the block end the budget. A second raises KeyboardInterrupt as usual."""
        if threading.current_thread() is not threading.main_thread():
            yield  # Only the main thread can handle signals.
            return

        def interrupt(*_: object) -> None:
            if self.interrupted:
                raise KeyboardInterrupt
            self.interrupted = True

        previous_handler = signal.signal(signal.SIGINT, interrupt)
        try:
            yield
        finally:
            signal.signal(signal.SIGINT, previous_handler)
