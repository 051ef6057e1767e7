"""What a job does, and its page while it runs."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

import adsrepo
from adsrepo import limits as library_limits
from adsrepo.errors import excerpt
from adsrepo.web import limits, parameters, rendering
from adsrepo.web.jobs import Job
from adsrepo.web.messages import Ask, Refusal, Reply
from adsrepo.web.pages import design


def _search(arguments: dict[str, Any], db: Path) -> object:
    return adsrepo.search(**arguments, db=db)


def _design(arguments: dict[str, Any], db: Path) -> object:
    if not arguments.get("best") and not design.refines(arguments):
        del arguments["time"]
    return design.made_of(arguments, db)


def work(kind: str, ask: Ask) -> tuple[Callable[..., object], dict[str, Any]]:
    """The function that a job runs, and its arguments, which always have a time."""
    if kind not in ("search", "design"):
        raise Refusal(404, f"there is no kind of job {excerpt(kind)}; try search or design")
    ask = replace(ask, query=tuple(dict.fromkeys(ask.query)))
    arguments = (
        parameters.arguments(adsrepo.search, ask.query) if kind == "search" else design.arguments_of(ask)
    )
    seconds = arguments.get("time", limits.JOB_SECONDS if "generations" in arguments else 10)
    arguments["time"] = library_limits.real_number(seconds, "time", 0, limits.JOB_SECONDS)
    return _search if kind == "search" else _design, arguments


def page(ask: Ask, job: Job) -> Reply:
    def document() -> dict[str, Any]:
        return job.to_dict() | {"result": job.result and job.result.to_dict()}

    return rendering.page(ask, "job", document, job=job)


def listing(ask: Ask, jobs: list[Job]) -> Reply:
    return rendering.page(ask, "jobs", lambda: {"jobs": [job.to_dict() for job in jobs]}, jobs=jobs)
