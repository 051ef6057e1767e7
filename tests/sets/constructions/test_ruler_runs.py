"""Modular Golomb rulers that are made by repairing runs of marks from the algebraic Sidon sets."""

import plain
import pytest

import adsrepo
from adsrepo.sets.constructions import ruler_runs


@pytest.mark.parametrize(("n", "k", "dropped"), [(205, 13, 2), (290, 15, 2), (700, 22, 0)])
def test_a_repaired_run_repeats_no_difference(n, k, dropped):
    ruler = ruler_runs.repair_runs(n, k, dropped)
    assert ruler.k == k
    assert max(plain.differences(plain.points(ruler), n, 1)[1:]) == 1


def test_no_ruler_is_returned_where_none_exists():
    assert ruler_runs.repair_runs(170, 13, 2) is None


def test_a_timed_search_tries_the_runs_first():
    result = adsrepo.search(652, 22, time=60)
    assert result.status == "yes"
    assert result.set.source["search"] == "ruler-run"
