"""Starts a server of the atlas on loopback, for the tests that need one."""

import json
import subprocess
import sys
import time
from contextlib import contextmanager

import httpx

PATIENCE_SECONDS = 120


def connect(server):
    """Return a client of a process that runs `adsrepo serve --json`, as soon as it is listening."""
    url = json.loads(server.stdout.readline())["url"]
    return httpx.Client(base_url=url, timeout=PATIENCE_SECONDS, trust_env=False)


@contextmanager
def atlas(db, *options):
    """Serve the catalogue with these further options, yield a client, and check that the server ends well."""
    command = [sys.executable, "-m", "adsrepo", "serve", "--port", "0", "--json", "--db", str(db), *options]
    with subprocess.Popen(command, stdout=subprocess.PIPE, cwd=db.parent) as server:
        try:
            with connect(server) as client:
                yield client
        finally:
            server.terminate()
    assert server.returncode == 0


def job_when(client, job_id, condition):
    """Poll a job until its JSON meets the condition, and return that JSON."""
    deadline = time.monotonic() + PATIENCE_SECONDS
    while True:
        job = client.get(f"/jobs/{job_id}.json").json()
        if condition(job):
            return job
        assert time.monotonic() < deadline, job
        time.sleep(0.1)
