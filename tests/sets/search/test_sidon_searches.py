"""Searches for sets that repeat no difference: rulers from random beginnings, and unions of orbits."""

import itertools
import math

import numpy as np
import pytest

import adsrepo
from adsrepo.sets.cell import Cell
from adsrepo.sets.search import census, rulers
from adsrepo.sets.search.exhaustive import planes, quotients
from adsrepo.sets.search.exhaustive.plan import method_for
from adsrepo.sets.shape import Shape


def is_sidon(marks, n):
    differences = [(a - b) % n for a, b in itertools.permutations(marks, 2)]
    return len(set(differences)) == len(differences)


@pytest.mark.parametrize(("n", "k"), [(48, 7), (107, 10), (200, 13), (300, 15)])
def test_a_completed_beginning_repeats_no_difference(n, k):
    number, found = next(pair for pair in rulers.rounds(n, k, 1, 2, bool) if pair[1])
    assert found.k == k and is_sidon(found.indices.tolist(), n)
    assert rulers.one_round(n, k, 1, number).id == found.id


@pytest.mark.parametrize("n", range(43, 50))
def test_with_one_mark_given_the_completion_is_exhaustive(n):
    """Seven marks fit from 48 on, and not below: J. B. Shearer's table."""
    assert bool(rulers.one_round(n, 7, 0, 0)) == (n >= 48)


def test_a_timed_search_completes_beginnings_where_the_runs_fail(monkeypatch):
    monkeypatch.setattr("adsrepo.sets.constructions.ruler_runs.mended", lambda *_: None)
    found = adsrepo.search(340, 16, time=300, seed=2)
    source = found.set.source
    assert (found.status, source["search"], source["seed"]) == ("yes", "ruler", 2)
    assert rulers.one_round(340, 16, 2, source["round"]).id == found.set.id


def every_union(n, group, k):
    orbits = sorted({tuple(sorted({x * t % n for t in group})) for x in range(n)})

    def grown(marks, first):
        if len(marks) == k:
            yield marks
        for at in range(first, len(orbits)):
            if len(more := marks + orbits[at]) <= k and is_sidon(more, n):
                yield from grown(more, at + 1)

    return grown((), 0)


def images(marks, n, group):
    units = [t for t in range(n) if math.gcd(t, n) == 1]
    shifts = [s for s in range(n) if all(s * t % n == s for t in group)]
    return {frozenset((t * x + s) % n for x in marks) for t in units for s in shifts}


@pytest.mark.parametrize(
    ("n", "multiplier", "k", "parts"),
    [(151, 32, 9, 1), (157, 12, 10, 4), (183, 13, 11, 2), (133, 11, 9, 8), (169, 22, 9, 1), (21, 1, 4, 3)],
)
def test_the_unions_of_orbits_meet_every_class(n, multiplier, k, parts):
    group = sorted({pow(multiplier, power, n) for power in range(n)})
    met = [own for part in range(parts) for own in planes.unions(n, np.array(group), k, part, parts) if own]
    covered, classes = set(), 0
    for marks in (frozenset(own.indices.tolist()) for own in met):
        if marks not in covered:
            covered, classes = covered | images(marks, n, group), classes + 1
    assert classes > 1 and covered == set(map(frozenset, every_union(n, group, k)))


@pytest.mark.parametrize("order", [8, 9, 11, 13, 16])
def test_a_plane_has_the_classes_that_its_quotients_give(order):
    cell = Cell(Shape(order**2 + order + 1), order + 1)
    assert method_for(cell) is planes.METHOD
    found = [{census.canonical(own) for own in way.search(cell, 0, 1) if own} for way in (planes, quotients)]
    assert found[0] == found[1] and len(found[0]) == 1


def test_singers_is_the_only_plane_of_order_29():
    found = adsrepo.classes(871, 30, fresh=True, time=300)
    assert (found.count, found.complete, found.reason) == (
        1,
        True,
        "An exhaustive search has met every class",
    )
