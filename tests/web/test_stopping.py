"""However the server is stopped, its running jobs store their best results and no process is left."""

import os
import signal
import sys

import plain
import pytest
import serving

import adsrepo

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="these are the signals of POSIX")

JOB_FORMS = {
    "search": {"shape": 190, "k": 73, "time": 600},
    "design": {"shape": 67, "refine": 1, "name": "Unfinished", "time": 600},
}


def has_begun_searching(job):
    return job["progress"]["label"].startswith(("Searching 190", "Refining"))


@pytest.mark.parametrize(
    ("signal_name", "job_kinds"),
    [("SIGINT", ["search", "design"]), ("SIGTERM", ["search"]), ("SIGKILL", ["search"])],
    ids=["SIGINT", "SIGTERM", "SIGKILL"],
)
def test_stopping_the_server_keeps_the_best_results_and_leaves_no_process(signal_name, job_kinds):
    with plain.start_adsrepo("serve", "--port", 0, "--json", start_new_session=True) as server:
        try:
            with serving.connect(server) as web:
                jobs = [web.post(f"/jobs/{kind}.json", data=JOB_FORMS[kind]).json() for kind in job_kinds]
                assert web.get("/api/nothing").status_code == 404  # A worker starts, to answer this.
                for job in jobs:
                    serving.job_when(web, job["id"], has_begun_searching)
        finally:
            if signal_name == "SIGKILL":
                server.kill()  # The worker and the job must notice by themselves.
            else:
                os.killpg(server.pid, getattr(signal, signal_name))  # A terminal signals the whole group.
        # Workers and jobs share the server's output, so this returns only when all of them have ended.
        _, errors = server.communicate(timeout=150)

    assert "Traceback" not in errors
    assert adsrepo.find(190, k=73).near
    if "design" in job_kinds:
        assert [layout.name for layout in adsrepo.layouts(mine=True).layouts] == ["Unfinished"]
