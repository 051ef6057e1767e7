"""Modular Golomb rulers that are mended from runs of the algebraic ones."""

import plain
import pytest

import adsrepo
from adsrepo.sets.constructions import ruler_runs


@pytest.mark.parametrize(("n", "k", "dropped"), [(205, 13, 2), (290, 15, 2), (700, 22, 0)])
def test_a_mended_run_repeats_no_difference(n, k, dropped):
    found = ruler_runs.mended(n, k, dropped)
    assert (found.k, max(plain.differences(plain.points(found), n, 1)[1:])) == (k, 1)


def test_none_is_made_up_where_there_is_none():
    assert ruler_runs.mended(170, 13, 2) is None


def test_a_timed_search_tries_them_first():
    found = adsrepo.search(652, 22, time=60)
    assert (found.status, found.set.source["search"]) == ("yes", "ruler-run")
