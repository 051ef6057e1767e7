"""However the server is stopped, its running jobs store their best results."""

import json
import os
import signal
import sys

import httpx
import plain
import pytest
import serving

import adsrepo

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="these are the signals of POSIX")
JOBS = {"search": {"shape": 190, "k": 73}, "design": {"shape": 67, "refine": 1, "name": "Unfinished"}}


@pytest.mark.parametrize("number", ["SIGINT", "SIGTERM", "SIGKILL"])
def test_stopping_the_server_keeps_the_best_results(number):
    with plain.start("serve", "--port", 0, "--json", start_new_session=True) as server:
        try:
            url = json.loads(server.stdout.readline())["url"]
            with httpx.Client(base_url=url, timeout=120, trust_env=False) as web:
                replies = [web.post(f"/jobs/{kind}.json", data=JOBS[kind] | {"time": 600}) for kind in JOBS]
                for reply in replies:
                    serving.job_when(
                        web,
                        reply.json()["id"],
                        lambda job: job["progress"]["label"].startswith(("Searching 190", "Refining")),
                    )
        finally:
            os.killpg(server.pid, getattr(signal, number))  # A terminal signals the whole group.
        # The jobs share the server's output, so this also waits for those that outlive it.
        _, errors = server.communicate(timeout=150)
    assert "Traceback" not in errors
    assert adsrepo.find(190, k=73).near
    assert [layout.name for layout in adsrepo.layouts(mine=True).layouts] == ["Unfinished"]
