"""The atlas on loopback: a warm page alone, and then many clients beside a design job and a campaign."""

import http.client
import itertools
import json
import random
import statistics
import subprocess
import sys
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from functools import partial
from http import HTTPStatus
from typing import Any
from urllib.parse import urlsplit

import adsrepo
from benchmarks.measure import (
    ANY_ANSWER,
    Row,
    format_duration,
    format_ratio,
    run_command,
    time_call,
    usage_row,
)

CLIENTS = 32
SECONDS = 20
REPEATS = 101
SMALL_SITE = 64
LARGE_SITE = 200
"""The longest line in each of the two static sites."""

_ADSREPO = [sys.executable, "-m", "adsrepo"]
_SET_PAGE = "/set/109-27-41ac199ff5"
_CELL_PAGE = "/cell/109/27"


@contextmanager
def _serve_atlas() -> Iterator[int]:
    """Start a server on a free port of loopback, and yield the port."""
    with subprocess.Popen([*_ADSREPO, "serve", "--port", "0", "--json"], stdout=subprocess.PIPE) as server:
        try:
            assert server.stdout
            port = urlsplit(json.loads(server.stdout.readline())["url"]).port
            assert port
            yield port
        finally:
            server.terminate()


def _fetch(port: int, path: str, method: str = "GET") -> bytes:
    """Return the body of the server's reply, and raise RuntimeError if the reply is an error."""
    with closing(http.client.HTTPConnection("127.0.0.1", port, timeout=90)) as connection:
        connection.request(method, path)
        reply = connection.getresponse()
        if reply.status >= HTTPStatus.BAD_REQUEST:
            raise RuntimeError(f"{path} answered {reply.status}: {reply.read()[-300:]!r}")
        return reply.read()


def _browse(port: int, seed: int) -> list[float]:
    """Request random pages as one client until the time ends, and return the seconds that each took."""
    rng = random.Random(seed)
    durations = []
    deadline = time.monotonic() + SECONDS
    while time.monotonic() < deadline:
        n = rng.randrange(20, 200)
        k = rng.randrange(2, n // 2)
        weight_of_path = {
            f"/cell/{n}/{k}": 30,
            f"/shape/{n}": 6,
            f"/api/exists?shape={n}&k={k}": 6,
            _SET_PAGE: 6,
            "/": 1,
        }
        (path,) = rng.choices(list(weight_of_path), list(weight_of_path.values()))
        durations.append(time_call(partial(_fetch, port, path)))
    return durations


def _check_nothing_was_lost(port: int, job: dict[str, Any], decided_cells: list[dict[str, Any]]) -> None:
    """Raise RuntimeError unless the job is done, the atlas shows the decisions and the catalogue is sound."""
    while job["state"] == "running":
        time.sleep(0.5)
        job = json.loads(_fetch(port, f"/jobs/{job['id']}.json"))
    if job["state"] != "done":
        raise RuntimeError(f"the design job is {job['state']}")
    for cell in decided_cells:
        path = f"/cell/{cell['shape'][0]}/{cell['k']}.json"
        status = json.loads(_fetch(port, path))["status"]
        if status != cell["status"]:
            raise RuntimeError(f"{path} says {status}, where the campaign decided {cell['status']}")
    if not adsrepo.check().ok:
        raise RuntimeError("the catalogue fails its check")


def _load_row(port: int, idle_page_seconds: float) -> Row:
    """Time the pages of many clients while a design job and a campaign write to the same catalogue."""
    job = json.loads(_fetch(port, f"/jobs/design.json?shape=24x24&k=254&refine=1&time={SECONDS}", "POST"))
    command = [*_ADSREPO, "campaign", "201..230", "--time", str(SECONDS), "--json"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as campaign:
        with ThreadPoolExecutor(CLIENTS) as pool:
            durations_by_client = pool.map(partial(_browse, port), range(CLIENTS))
            durations = list(itertools.chain.from_iterable(durations_by_client))
        output, _ = campaign.communicate()
    decided_cells = json.loads(output)["decided"]
    _check_nothing_was_lost(port, job, decided_cells)

    median = statistics.median(durations)
    percentile_99 = statistics.quantiles(durations, n=100)[-1]
    return Row(
        f"{len(durations):,} pages for {CLIENTS} clients in {SECONDS} s, beside a design job and a campaign",
        f"median {format_duration(median)}, 99% in {format_duration(percentile_99)}; no error; "
        f"{len(decided_cells)} new cells, all kept",
        f"one client: {format_duration(idle_page_seconds)}",
        format_ratio(median / idle_page_seconds),
    )


def _site_row() -> Row:
    large = run_command(f"site large-site 2..{LARGE_SITE}")
    small = run_command(f"site small-site 2..{SMALL_SITE}")
    return usage_row(f"`site` for lines to {LARGE_SITE}", large, f"to {SMALL_SITE}", small)


def rows() -> Iterator[Row]:
    """Yield the rows for a warm page, for pages under load, and for a static site."""
    run_command("search 128 --k 61 --generations 4", ANY_ANSWER)  # This compiles the kernels.
    with _serve_atlas() as port:
        for path in ("/?range=2..200", _SET_PAGE, _CELL_PAGE):
            _fetch(port, path)  # This warms the server.
        page_seconds = time_call(partial(_fetch, port, _CELL_PAGE), REPEATS)
        file_seconds = time_call(partial(_fetch, port, "/static/icon.svg"), REPEATS)
        yield Row(
            "A warm cell page",
            format_duration(page_seconds),
            f"a static file: {format_duration(file_seconds)}",
            format_ratio(page_seconds / file_seconds),
        )
        yield _load_row(port, page_seconds)
    yield _site_row()
