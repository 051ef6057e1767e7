import sqlite3
import sys
import threading
import time
from contextlib import closing

import plain
import pytest

import adsrepo
from adsrepo.runtime import executors
from adsrepo.sets.cell import Cell
from adsrepo.sets.search.agenda import Agenda, Track
from adsrepo.sets.search.attempt import Report
from adsrepo.sets.search.exhaustive.plan import Ledger
from adsrepo.sets.shape import Shape


def forget_seeds(db, low, high):
    with closing(sqlite3.connect(db)) as connection, connection:
        chosen = f"p BETWEEN {low} AND {high} AND q = 1"
        connection.execute(
            f"DELETE FROM origins WHERE set_number IN (SELECT number FROM sets WHERE {chosen})"
        )
        for table in ("sets", "proofs"):
            connection.execute(f"DELETE FROM {table} WHERE {chosen}")


def efforts(db):
    with closing(sqlite3.connect(db, timeout=60)) as connection:
        return {row[:3]: row[3] for row in connection.execute("SELECT p, k, method, seconds FROM efforts")}


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def test_a_killed_campaign_loses_nothing_and_resumes(db):
    expected = [cell.status for cell in adsrepo.coverage("24..28", db=db.with_name("whole.db")).cells]
    forget_seeds(db, 24, 28)
    with plain.start("campaign", "24..28", "--jobs", 1, "--time", 300) as process:
        wait_until(lambda: len(efforts(db)) >= 2)
        process.kill()
    saved = efforts(db)
    assert adsrepo.check().ok
    result = adsrepo.campaign("24..28", time=300, jobs=1)
    assert result.unknown == 0
    assert [cell.status for cell in adsrepo.coverage("24..28").cells] == expected
    assert all(efforts(db)[track] >= seconds for track, seconds in saved.items())


def test_a_dask_cluster_may_lose_a_worker(db):
    distributed = pytest.importorskip("distributed")
    expected = [cell.status for cell in adsrepo.coverage("26..31", db=db.with_name("whole.db")).cells]
    forget_seeds(db, 26, 31)
    loopback = {"host": "127.0.0.1", "scheduler_port": 0, "dashboard_address": None}
    with distributed.LocalCluster(n_workers=2, threads_per_worker=1, **loopback) as cluster:
        victim, progress = cluster.workers[0].process.process, []

        def lose_a_worker():
            wait_until(lambda: len(efforts(db)) >= 2)
            victim._process.kill()
            progress.append(len(efforts(db)))

        killer = threading.Thread(target=lose_a_worker)
        killer.start()
        result = adsrepo.campaign("26..31", time=300, scheduler=cluster.scheduler_address)
        killer.join()
    assert progress[0] < len(result.decided)
    assert [cell.status for cell in adsrepo.coverage("26..31").cells] == expected
    assert adsrepo.check().ok


def test_the_workers_share_the_parts_of_one_proof(db):
    with closing(sqlite3.connect(db)) as connection, connection:
        connection.execute("DELETE FROM proofs WHERE p = 58 AND k = 17")
    result = adsrepo.campaign("58..58", method="exhaustive", time=300, jobs=2)
    assert [(cell.k, cell.status) for cell in result.decided] == [(17, "no")]
    assert result.attempts >= len(Ledger(Cell(Shape(58), 17)).left) > 2


def test_a_catalogue_that_knows_more_does_not_repeat_the_attempts_that_taught_it():
    cells = [Cell(Shape(n), k) for n, k in ((128, 14), (101, 19), (190, 71))]
    before, after = (Agenda(Track(cell, "genetic") for cell in own).take() for own in (cells, cells[:2]))
    assert (before.cell, before.round) == (after.cell, after.round)
    assert before.seed != after.seed


def test_the_easy_cells_come_first_and_a_failure_sends_a_cell_back():
    easy, hard, hopeless = (Cell(Shape(n), k) for n, k in ((128, 14), (101, 19), (190, 71)))
    agenda = Agenda(Track(cell, "genetic") for cell in (hopeless, hard, easy))
    first = agenda.take()
    agenda.tell(first, Report(plain.random_subset(easy.shape, 14), 2, 500.0, complete=True, ended=False))
    assert [first.cell, *(agenda.take().cell for _ in range(3))] == [easy, hard, easy, hopeless]
    assert agenda.take() is None


def test_windows_gets_no_more_processes_than_it_can_wait_on(monkeypatch):
    assert executors.process_count(100) == (61 if sys.platform == "win32" else 100)
    monkeypatch.setattr(sys, "platform", "win32")
    assert (executors.process_count(100), executors.process_count(8)) == (61, 8)
