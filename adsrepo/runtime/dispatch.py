"""Handing a campaign's attempts to workers until it ends, and going on when some are lost."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from concurrent.futures import FIRST_COMPLETED, Executor, Future, wait
from typing import Any

from adsrepo.errors import AdsrepoError
from adsrepo.runtime import executors, progress
from adsrepo.runtime.release import ReleaseError
from adsrepo.runtime.running import Budget

_GRACE_SECONDS = 0.7
_LOSSES = 3


class _LostWork(Exception):
    """A worker died, or could not run its attempt."""


class Campaign(ABC):
    """Only the process that holds it verifies results and writes."""

    make: Callable[[Any, float], Any]
    """What a worker does with an attempt and the seconds that are left."""
    attempts = 0

    @property
    @abstractmethod
    def is_open(self) -> bool: ...

    @property
    @abstractmethod
    def status(self) -> str: ...

    @abstractmethod
    def restart(self) -> None:
        """No attempt that was taken is still running."""

    @abstractmethod
    def take(self) -> Any:
        """None while there is nothing to start."""

    @abstractmethod
    def keep(self, attempt: Any, result: Any) -> None: ...

    def _work(self, executor: Executor, width: int, budget: Budget) -> None:
        running: dict[Future, Any] = {}
        self.restart()
        while self.is_open and not budget.interrupted:
            # One more than the workers, so that none waits while a result is being written.
            while len(running) <= width and not budget.out_of_time and (attempt := self.take()):
                running[executor.submit(self.make, attempt, max(0, budget.seconds - budget.elapsed))] = (
                    attempt
                )
            if not running or budget.elapsed > budget.seconds + _GRACE_SECONDS:
                break
            for future in wait(running, 0.1, FIRST_COMPLETED).done:
                try:
                    result = future.result()
                except ReleaseError:
                    raise
                except Exception as error:
                    raise _LostWork(f"{type(error).__name__}: {error}".splitlines()[0]) from error
                self.keep(running.pop(future), result)
                self.attempts += 1
            progress.advance("Campaign", budget.used(0), self.status)

    def run(self, budget: Budget, scheduler: str | None, jobs: int | None) -> None:
        losses = 0
        while self.is_open and not budget.out_of_time:
            before = self.attempts
            try:
                with (
                    executors.cluster(scheduler, jobs) if scheduler else executors.local(jobs) as (
                        pool,
                        width,
                    )
                ):
                    self._work(pool, width, budget)
                break
            except _LostWork as loss:
                losses = 1 if self.attempts > before else losses + 1
                if losses == _LOSSES:
                    raise AdsrepoError(
                        f"the workers keep failing ({loss}); results so far are saved"
                    ) from None
                progress.note("A worker was lost; its attempt will be made again.")
