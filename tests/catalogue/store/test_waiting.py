"""Nothing is stuck without a word."""

import os
import signal
import sqlite3
import threading
from contextlib import closing, contextmanager

import plain
import pytest

import adsrepo
from adsrepo.catalogue.store import waiting
from adsrepo.runtime import executors


@contextmanager
def locked(db, kind):
    with closing(sqlite3.connect(db, isolation_level=None, check_same_thread=False)) as other:
        other.execute(f"BEGIN {kind}")
        yield other


@pytest.fixture
def ctrl_c():
    """Let a child process hear Ctrl-C. It would inherit the ignored signal of a background job."""
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, previous)


@pytest.mark.usefixtures("ctrl_c")
@pytest.mark.parametrize(("kind", "command"), [("EXCLUSIVE", "find 109"), ("IMMEDIATE", "search 90 --k 41")])
def test_a_wait_for_a_lock_is_announced_and_ends_at_ctrl_c(db, kind, command):
    with locked(db, kind), plain.start(*command.split()) as process:
        assert "locked by another process; waiting" in process.stderr.readline()
        process.send_signal(signal.SIGINT)
        assert process.wait(15) == 130


def test_a_lock_that_ends_is_waited_out(db):
    with locked(db, "EXCLUSIVE") as other:
        threading.Timer(0.7, other.rollback).start()
        assert adsrepo.import_("{0,1,3,7} mod 300").added == 1


def test_past_the_wait_a_look_up_goes_on_if_it_can_read_and_the_rest_say_why(cli, db, monkeypatch):
    monkeypatch.setattr(waiting, "SECONDS", 0.1)
    monkeypatch.setattr(waiting, "PATIENT_SECONDS", 0.1)
    with locked(db, "IMMEDIATE"):
        run = cli("exists", 109, "--k", 27)
        assert (run.code, "Going on without saving" in run.err) == (0, True)
        assert "is locked by another process" in cli("import", "{0,1,3,7} mod 300").err
    with locked(db, "EXCLUSIVE"):
        run = cli("find", 109)
        assert (run.code, "is locked by another process" in run.err) == (2, True)


def test_a_cluster_with_no_workers_is_an_error(monkeypatch):
    distributed = pytest.importorskip("distributed")
    monkeypatch.setattr(executors, "WORKER_SECONDS", 0.3)
    loopback = {"host": "127.0.0.1", "scheduler_port": 0, "dashboard_address": None}
    with (
        distributed.LocalCluster(n_workers=0, **loopback) as cluster,
        pytest.raises(adsrepo.AdsrepoError, match="has no workers"),
    ):
        adsrepo.campaign("101..101", time=300, scheduler=cluster.scheduler_address)


def test_with_numba_turned_off_the_command_works_and_the_library_says_why_not():
    environment = os.environ | {"NUMBA_DISABLE_JIT": "1"}
    with plain.start("design", 109, "--k", 27, env=environment) as process:
        assert "-11.40 dB" in process.stdout.read()
    assert (
        "unset NUMBA_DISABLE_JIT" in plain.python("import adsrepo; adsrepo.design(7)", env=environment).stderr
    )
