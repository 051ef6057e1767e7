"""Campaigns for sets: resuming, losing workers, sharing a proof, and choosing what to try next."""

import shutil
import sys
import threading
import time

import plain
import pytest

import adsrepo
from adsrepo.runtime import executors
from adsrepo.sets.cell import Cell
from adsrepo.sets.search.agenda import Agenda, Track
from adsrepo.sets.search.attempt import AttemptReport
from adsrepo.sets.search.exhaustive.plan import Ledger
from adsrepo.sets.shape import Shape

EASY_CELL = Cell(Shape(128), 14)
HARD_CELL = Cell(Shape(101), 19)
HOPELESS_CELL = Cell(Shape(190), 71)


def statuses(lengths, db=None):
    return [verdict.status for verdict in adsrepo.coverage(lengths, db=db).cells]


def forget_seeds(db, run_sql, lengths):
    """Delete the shipped sets and proofs for a range of lines, and return the statuses that they gave."""
    expected = statuses(lengths, db=shutil.copy(db, db.with_name("copy.db")))
    in_range = f"p BETWEEN {lengths[0]} AND {lengths[-1]} AND q = 1"
    run_sql(f"DELETE FROM origins WHERE set_number IN (SELECT number FROM sets WHERE {in_range})")
    run_sql(f"DELETE FROM sets WHERE {in_range}")
    run_sql(f"DELETE FROM proofs WHERE {in_range}")
    return expected


def seconds_spent(run_sql):
    """Return the time that campaigns have stored so far, by length, K and method."""
    rows = run_sql("SELECT p, k, method, seconds FROM efforts")
    return {(n, k, method): seconds for n, k, method, seconds in rows}


def wait_for_two_results(run_sql):
    deadline = time.monotonic() + 120
    while len(seconds_spent(run_sql)) < 2:
        assert time.monotonic() < deadline
        time.sleep(0.02)


def genetic_agenda(*cells):
    return Agenda(Track(cell, "genetic") for cell in cells)


def test_a_killed_campaign_loses_nothing_and_resumes(small_db, run_sql):
    lengths = range(24, 29)
    expected = forget_seeds(small_db, run_sql, lengths)
    with plain.start_adsrepo("campaign", "24..28", "--jobs", 1, "--time", 300) as process:
        wait_for_two_results(run_sql)
        process.kill()
    spent_before = seconds_spent(run_sql)
    assert adsrepo.check().ok

    assert adsrepo.campaign(lengths, time=300, jobs=1).unknown == 0
    assert statuses(lengths) == expected
    spent_after = seconds_spent(run_sql)
    assert all(spent_after[key] >= seconds for key, seconds in spent_before.items())


def test_a_campaign_on_dask_survives_the_loss_of_a_worker(small_db, run_sql):
    distributed = pytest.importorskip("distributed")
    lengths = range(26, 32)
    expected = forget_seeds(small_db, run_sql, lengths)
    results_at_loss = []
    loopback = {"host": "127.0.0.1", "scheduler_port": 0, "dashboard_address": None}
    with distributed.LocalCluster(n_workers=2, threads_per_worker=1, **loopback) as cluster:
        worker = cluster.workers[0].process.process

        def kill_the_worker():
            wait_for_two_results(run_sql)
            worker._process.kill()
            results_at_loss.append(len(seconds_spent(run_sql)))

        killer = threading.Thread(target=kill_the_worker)
        killer.start()
        result = adsrepo.campaign(lengths, time=300, scheduler=cluster.scheduler_address)
        killer.join()
    assert results_at_loss[0] < len(result.decided)
    assert statuses(lengths) == expected
    assert adsrepo.check().ok


def test_the_workers_share_the_parts_of_one_proof(run_sql):
    run_sql("DELETE FROM proofs WHERE p = 58 AND k = 17")
    result = adsrepo.campaign("58..58", method="exhaustive", time=300, jobs=2)
    assert [(verdict.k, verdict.status) for verdict in result.decided] == [(17, "no")]
    part_count = len(Ledger(Cell(Shape(58), 17)).remaining)
    assert result.attempts >= part_count > 2


def test_an_agenda_with_fewer_open_cells_uses_other_seeds():
    """Otherwise a new catalogue would repeat the very attempts whose results come with it."""
    before = genetic_agenda(EASY_CELL, HARD_CELL, HOPELESS_CELL).take()
    after = genetic_agenda(EASY_CELL, HARD_CELL).take()
    assert (before.cell, before.round) == (after.cell, after.round)
    assert before.seed != after.seed


def test_the_easy_cells_come_first_and_a_failure_sends_a_cell_back():
    agenda = genetic_agenda(HOPELESS_CELL, HARD_CELL, EASY_CELL)
    first = agenda.take()
    assert first.cell == EASY_CELL
    near_set = plain.random_subset(EASY_CELL.shape, EASY_CELL.k)
    agenda.tell(first, AttemptReport(near_set, generations=2, seconds=500.0, complete=True, ended=False))
    assert [agenda.take().cell for _ in range(3)] == [HARD_CELL, EASY_CELL, HOPELESS_CELL]
    assert agenda.take() is None


def test_windows_gets_no_more_processes_than_it_can_wait_on(monkeypatch):
    assert executors.process_count(100) == (61 if sys.platform == "win32" else 100)
    monkeypatch.setattr(sys, "platform", "win32")
    assert executors.process_count(100) == 61
    assert executors.process_count(8) == 8
