"""The atlas's processes keep to their time limits, refuse work when busy, and recover from a crash."""

import asyncio
import os
import signal
import sys
import time
from contextlib import closing

import pytest

from adsrepo import files, naming
from adsrepo.web import limits
from adsrepo.web.messages import Refusal
from adsrepo.web.workers import JobProcess, WorkerPool

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="these look for processes as POSIX does")

REPORT_AND_SLEEP = """
import time
from adsrepo.runtime import progress
progress.advance("Sleeping", 0)
time.sleep(600)
"""


@pytest.fixture
def pool():
    """A pool of one worker, for which one call may wait."""
    with closing(WorkerPool(size=1, max_waiting=1, niceness=0)) as pool:
        yield pool


async def refusal_status(pool, function, *arguments):
    with pytest.raises(Refusal) as refusal:
        await pool.call(function, *arguments)
    return refusal.value.status


def is_running(pid):
    try:
        os.kill(pid, 0)
    except ProcessLookupError:
        return False
    return True


def test_a_slow_call_is_killed_and_the_calls_behind_it_are_refused(pool, monkeypatch):
    async def scenario():
        pid = await pool.call(os.getpid)
        monkeypatch.setattr(limits, "REQUEST_SECONDS", 0.2)
        running, waiting, extra = (
            asyncio.create_task(refusal_status(pool, time.sleep, 600)) for _ in range(3)
        )
        assert await extra == 503
        assert not waiting.done()
        assert await waiting == 503
        assert await running == 504
        assert not is_running(pid)

    asyncio.run(scenario())


def test_a_fault_or_a_crash_fails_only_that_call(pool):
    async def scenario():
        assert await refusal_status(pool, int, "not a number") == 500
        assert await refusal_status(pool, os._exit, 1) == 500
        os.kill(await pool.call(os.getpid), signal.SIGKILL)  # This one dies while it is idle.
        await asyncio.sleep(1)
        return await pool.call(os.getpid)

    last_pid = asyncio.run(scenario())
    pool.close()
    assert not is_running(last_pid)


def test_a_worker_sees_no_file_and_names_options_as_parameters(pool, db):
    async def scenario():
        assert not await pool.call(files.is_file, db)
        assert await pool.call(naming.option, "two_way", True) == "`two_way=1`"

    assert files.is_file(db)
    asyncio.run(scenario())


def test_a_job_sees_no_file(db):
    assert JobProcess("job").run(files.is_file, (db,), 60, on_progress=print) is False


def test_a_job_past_its_time_is_killed():
    # `run` returns only when the process has closed its pipe.
    with pytest.raises(Refusal, match="time limit"):
        JobProcess("job").run(time.sleep, (600,), 0.1, on_progress=print)


def test_a_job_can_be_abandoned():
    job = JobProcess("job")

    def kill_job(_):
        job.kill()

    with pytest.raises(Refusal, match="before it had a result"):
        job.run(exec, (REPORT_AND_SLEEP,), 60, on_progress=kill_job)
