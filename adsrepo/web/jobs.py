"""Long work, each piece in a process of its own, with progress and a way to cancel it."""

import secrets
import threading
from collections.abc import Callable
from typing import Any

from adsrepo.errors import AdsrepoError
from adsrepo.phrases import counted
from adsrepo.runtime import progress
from adsrepo.sets.results.record import Json
from adsrepo.web import limits
from adsrepo.web.messages import Ask, Refusal
from adsrepo.web.workers import Progress, Worker


class Job:
    def __init__(self, kind: str, ask: Ask, function: Callable[..., Any], arguments: dict[str, Any]) -> None:
        self.id, self.kind, self.query = secrets.token_hex(8), kind, ask.query
        self.state, self.progress = "running", Progress("Starting", 0.0, "")
        self.result: Any = None
        self.error: str | None = None
        self._worker, self._is_cancelled = Worker(niceness=10, is_job=True), False
        seconds = arguments["time"] + limits.JOB_GRACE_SECONDS
        self._thread = threading.Thread(
            target=self._run, args=(function, (arguments, ask.db), seconds), daemon=True
        )
        self._thread.start()

    def _run(self, function: Callable[..., Any], arguments: tuple[Any, ...], seconds: float) -> None:
        try:
            self.result = self._worker.call(function, arguments, seconds, self._hear)
        except AdsrepoError as error:
            self.error = None if self._is_cancelled else str(error)
        self._worker.kill()
        self.state = "cancelled" if self._is_cancelled else "failed" if self.error else "done"

    def _hear(self, latest: Progress) -> None:
        self.progress = latest

    def cancel(self) -> None:
        """A search or a refinement then ends with the best that it has."""
        if self.state == "running" and not self._is_cancelled:
            self._is_cancelled = True
            self._worker.stop()
            timer = threading.Timer(limits.JOB_GRACE_SECONDS, self.kill)
            timer.daemon = True
            timer.start()

    def wait(self) -> None:
        """Return when the job has ended."""
        self._thread.join()

    def kill(self) -> None:
        self._worker.kill()

    @property
    def layout_id(self) -> str | None:
        return getattr(self.result, "layout_id", None)

    def to_dict(self) -> Json:
        facts = {"id": self.id, "kind": self.kind, "state": self.state, "error": self.error}
        return facts | {"progress": self.progress._asdict(), "layout_id": self.layout_id}


class Jobs:
    def __init__(self) -> None:
        self._jobs: dict[str, Job] = {}

    def start(self, kind: str, ask: Ask, function: Callable[..., Any], arguments: dict[str, Any]) -> Job:
        ended = [job for job in self._jobs.values() if job.state != "running"]
        if len(self._jobs) - len(ended) >= limits.RUNNING_JOBS:
            raise Refusal(
                429, f"{limits.RUNNING_JOBS} jobs are running, which is the limit; wait for one, or cancel it"
            )
        for old in ended[: 1 - limits.KEPT_JOBS]:
            del self._jobs[old.id]
        job = Job(kind, ask, function, arguments)
        self._jobs[job.id] = job
        return job

    def __getitem__(self, name: str) -> Job:
        if name not in self._jobs:
            raise Refusal(
                404,
                f"there is no such job; the last {limits.KEPT_JOBS} are kept until the server stops, "
                "and their layouts at /layouts?mine=1",
            )
        return self._jobs[name]

    @property
    def latest(self) -> list[Job]:
        return list(reversed(self._jobs.values()))

    def close(self) -> None:
        """Stop the running jobs, and wait until each has stored its best result."""
        running = [job for job in self._jobs.values() if job.state == "running"]
        if running:
            progress.note(f"Saving the best results of {counted(len(running), 'running job')}.")
        try:
            for job in running:
                job.cancel()
            for job in running:
                job.wait()
        finally:
            for job in running:
                job.kill()
