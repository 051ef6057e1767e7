"""Classes of sets, beside plain enumeration and the published counts."""

import itertools
import sqlite3
from contextlib import closing

import numpy as np
import plain
import pytest
from hypothesis import given
from hypothesis import strategies as st

import adsrepo
from adsrepo import limits
from adsrepo.io.writers.notation import spell
from adsrepo.runtime import progress
from adsrepo.sets import automorphisms, maps
from adsrepo.sets.cell import Cell
from adsrepo.sets.existence import rules
from adsrepo.sets.results.record import subset_of
from adsrepo.sets.search import census
from adsrepo.sets.shape import Shape
from adsrepo.sets.subset import Subset

# GAP's DifSets package (D. Peifer), for the groups of two axes.
PLANES = {("4x4", 6): 3, ("8x2", 6): 2, ("6x6", 15): 3, ("12x3", 15): 4, ("15x3", 12): 2, ("21x3", 31): 1}
PLANES |= {("8x8", 28): 31, ("16x4", 28): 32, ("32x2", 28): 0, ("9x9", 16): 0, ("24x4", 20): 0}
# OEIS A095025: cyclic difference sets by K, from 3. It has 2 at 21, but 43 has two classes and 85 has one.
CYCLIC = "11211131111120210130111102113130100114110100011110110010010160200110111110000111111000111000100110"


def images(elements, p, q):
    for one, (s, t) in itertools.product(plain.automorphisms(p, q), np.ndindex(p, q)):
        yield frozenset(((one[x][0] + s) % p, (one[x][1] + t) % q) for x in elements)


def plain_count(p, q, k):
    slots, left, count = list(np.ndindex(p, q)), set(), 0
    for rest in itertools.combinations(slots[1:], k - 1):
        if not plain.defect([slots[0], *rest], p, q):
            left.add(frozenset([slots[0], *rest]))
    while left:
        one, count = left.pop(), count + 1
        for own in (one, frozenset(slots) - one):
            left.difference_update(images(own, p, q))
    return count


def applied(found, subset):
    """The map of a result, by plain arithmetic."""
    p, q = subset.shape.p, subset.shape.q
    (a, b, c, d), (s, t) = (*found.multiplier, 0, 0, 0)[:4], (*found.shift, 0)[:2]
    image = {((a * x + b * y + s) % p, (c * x + d * y + t) % q) for x, y in plain.points(subset)}
    return set(np.ndindex(p, q)) - image if found.complement else image


def forget(db, *statements):
    with closing(sqlite3.connect(db)) as connection, connection:
        return [connection.execute(own).fetchall() for own in statements]


@pytest.mark.parametrize(
    ("sides", "k"),
    [((12, 1), 6), ((16, 1), 8), ((19, 1), 5), ((20, 1), 4), ((14, 1), 7), ((6, 2), 5), ((6, 3), 5)],
)
def test_a_count_is_that_of_plain_enumeration_both_shipped_and_fresh(sides, k):
    expected = plain_count(*sides, k)
    shipped, again = (adsrepo.classes(sides, k, fresh=fresh) for fresh in (False, True))
    assert (shipped.count, shipped.complete) == (again.count, again.complete) == (expected, True)
    assert len({census.canonical(subset_of(own)) for own in again.sets}) == expected


def test_the_shipped_difference_sets_are_the_published_ones():
    for (shape, k), count in PLANES.items():
        found = adsrepo.classes(shape, k, time=0)
        assert (found.count, len(found.sets), found.complete) == (count, count, True), shape
    open_ = []
    for k, count in enumerate(map(int, CYCLIC), 3):
        lengths = [1 + k * (k - 1) // own for own in range(1, k // 2 + 1) if k * (k - 1) % own == 0]
        allowed = [n for n in lengths if n > 2 * k and not rules.obstruction(Cell(Shape(n), k))]
        found = {n: adsrepo.classes(n, k, time=0) for n in allowed}
        assert sum(len(own.sets) for own in found.values()) == count, k
        open_ += [(n, k) for n, own in found.items() if not own.complete]
    assert open_ == [(q * q + q + 1, q + 1) for q in (47, 53, 59, 61, 67, 71, 73, 79, 83, 89, 97)]
    assert [len(adsrepo.find(n, n // 2).sets) for n in (255, 511, 1023)] == [4, 5, 10]


def test_every_small_cell_has_its_count():
    cells = [own for span in ("4..40", "2x2..20x6") for own in adsrepo.coverage(span).cells]
    counted = {tuple(row) for row in forget(adsrepo.check().path, "SELECT p, q, k FROM censuses")[0]}
    groups = ((Shape(*own.shape).group, own) for own in cells if own.lambda_ and own.status != "no")
    assert {(group.p, group.q, own.k) for group, own in groups if group.n <= 40} <= counted


def test_a_cell_with_many_keeps_its_count_and_some(monkeypatch, cli):
    monkeypatch.setattr(limits, "LISTED_CLASSES", 5)
    found = adsrepo.classes(40, 4)
    assert (found.count > 50, found.complete, len(found.sets)) == (True, True, 5)
    assert cli("find", 40, "--k", 36, "--json").json["classes"] == {"count": found.count, "complete": True}
    assert adsrepo.check().ok


def test_an_enumeration_goes_on_from_its_parts(db, monkeypatch, cli):
    monkeypatch.setattr("adsrepo.sets.search.exhaustive.plan._PART_SECONDS", 1e-4)
    whole, made, make = adsrepo.classes(38, 16, time=0).count, [], census.make
    forget(db, "DELETE FROM censuses")

    class Killer(progress.Listener):
        def advance(self, label, fraction, detail):
            if ", 3 of" in detail:
                raise SystemExit

    with progress.listening(Killer()), pytest.raises(SystemExit):
        adsrepo.classes(38, 16, jobs=1)
    stopped = cli("classes", 38, 16, "--time", 0)
    assert (stopped.code, "At least" in stopped.out) == (1, True)
    forget(db, "UPDATE census_parts SET found = x'00' WHERE part LIKE '%, 2 of%'")
    monkeypatch.setattr(census, "make", lambda own, **more: made.append(own[1]) or make(own, **more))
    assert adsrepo.classes(38, 16).count == whole == 42
    assert [any(f", {part} of" in name for name in made) for part in (1, 2, 3, 4)] == [
        False,
        True,
        False,
        True,
    ]
    assert forget(db, "SELECT count(*) FROM census_parts") == [[(0,)]]


def test_an_enumeration_runs_on_dask():
    distributed = pytest.importorskip("distributed")
    loopback = {"host": "127.0.0.1", "scheduler_port": 0, "dashboard_address": None, "protocol": "tcp"}
    with distributed.LocalCluster(n_workers=1, processes=False, **loopback) as cluster:
        found = adsrepo.classes("6x6", 15, fresh=True, time=200, scheduler=cluster.scheduler_address)
    assert (found.count, found.reason) == (3, "An exhaustive search has met every class")


@pytest.mark.parametrize(
    ("found", "message"), [(set(), "missed a stored set"), ({bytes([0b11110000, 0])}, "not exact")]
)
def test_a_wrong_report_is_not_recorded(monkeypatch, found, message):
    monkeypatch.setattr(census, "make", lambda *_, **__: census.Report(frozenset(found), True))
    with pytest.raises(adsrepo.AdsrepoError, match=message):
        adsrepo.classes(13, 4, fresh=True)
    assert adsrepo.classes(13, 4).count == 1


def test_a_search_out_of_reach_is_neither_complete_nor_a_no():
    found = adsrepo.classes(9507, 98)
    assert (found.count, found.complete, "too many orbits" in found.reason) == (1, False, True)
    assert adsrepo.search(9507, 98, method="exhaustive", fresh=True, generations=50).status == "yes"
    assert adsrepo.check().ok


def test_check_finds_a_changed_count(db):
    forget(db, "UPDATE censuses SET classes = 2 WHERE p = 121")
    assert "count of classes for 121" in adsrepo.check().problems[0]
    with pytest.raises(adsrepo.CatalogueError):
        adsrepo.find(121, 40)


@given(plain.subsets(), st.integers(0, 10**6), st.booleans())
def test_the_map_takes_the_first_set_to_the_second(subset, seed, complement):
    shape = subset.shape
    every = automorphisms.automorphisms(shape, 200)
    other = automorphisms.multiplied(subset, every[seed % len(every)]).shifted(seed % shape.n)
    other = other.complement() if complement and 2 * other.k == shape.n else other
    found = adsrepo.equivalent(spell(subset), spell(other))
    assert found.equivalent
    assert applied(found, subset) == set(plain.points(other))
    assert census.canonical(subset) == census.canonical(other)


@pytest.mark.parametrize(
    ("sides", "k"), [((21, 1), 5), ((16, 1), 8), ((4, 4), 6), ((6, 2), 3), ((4, 6), 12), ((5, 5), 12)]
)
def test_multipliers_and_equivalence_are_those_of_plain_enumeration(sides, k):
    shape, every = Shape(*sides), list(plain.automorphisms(*sides))
    sets = [*(subset_of(own) for own in adsrepo.find(shape, k).sets[:2]), Subset.of(shape, range(k))]
    for subset in (*sets, plain.random_subset(shape, k)):
        points = plain.points(subset)
        shifts = {
            frozenset(((x + s) % shape.p, (y + t) % shape.q) for x, y in points) for s, t in np.ndindex(sides)
        }
        order, generators = maps.multiplier_group(subset)
        assert order == sum(frozenset(one[x] for x in points) in shifts for one in every)
        assert all(
            frozenset(plain.points(automorphisms.multiplied(subset, own))) in shifts for own in generators
        )
        alike = set(images(points, *sides))
        for other in sets:
            expected = any(frozenset(plain.points(own)) in alike for own in (other, other.complement()))
            assert adsrepo.equivalent(spell(subset), spell(other)).equivalent == expected


def test_equivalent_says_why_not_and_folds(cli):
    singer, gmw = adsrepo.find(63, 31).sets
    assert (cli("equivalent", singer.id, gmw.id).code, cli("equivalent", gmw.id, gmw.id).code) == (1, 0)
    assert "folded onto 7x9" in adsrepo.equivalent(singer, adsrepo.find("7x9", 31).sets[0]).reason
    assert "different groups" in adsrepo.equivalent("1000", "{(0,0)} mod 2x2").reason
    other = cli("equivalent", "0110100", "1001011", "--json").json
    assert (other["equivalent"], other["multiplier"], "complement of A" in other["reason"]) == (
        False,
        None,
        True,
    )
    assert cli("equivalent", "0110100", "nothing.txt").code == 2


def test_verify_and_search_name_the_known_class(cli, tmp_path):
    (known,) = adsrepo.find(21, 5).sets
    (diagnosis,) = adsrepo.verify("{0, 2, 7, 8, 11} mod 21").diagnoses
    assert (diagnosis.known.set.id, diagnosis.classes.complete) == (known.id, True)
    assert applied(diagnosis.known.map, subset_of(known)) == {(x, 0) for x in (0, 2, 7, 8, 11)}
    assert cli("search", 21, 5, "--fresh", "--json").json["known"]["id"] == known.id
    assert "new to this catalogue" in cli("verify", "{0, 1, 7, 40, 90} mod 199").out
    assert adsrepo.search(150, 6, fresh=True).known is None
    (tmp_path / "other.db").write_text("no catalogue")
    unaided = adsrepo.verify("0110100", db=tmp_path / "other.db")
    assert (unaided.ok, "not looked up" in unaided.notes[0]) == (True, True)


def test_find_show_and_the_atlas_say_how_many(cli, web):
    assert "4 classes, complete" in cli("find", 121, "--k", 40).out
    assert "at least 10 classes" in web.get("/cell/1023/511").text
    assert web.get("/cell/22/7.json").json()["classes"] == {"count": 0, "complete": True}
    shown = cli("show", "109-27-41ac199ff5", "--json").json
    assert shown["multipliers"] == {"order": 27, "generators": [3]}
    page = web.get("/set/109-27-41ac199ff5").text
    assert page.index("order 27") < page.index("Its best layout")


def test_k_may_follow_the_shape(cli):
    assert cli("exists", 39, 17, "--json").json == cli("exists", 39, "--k", 17, "--json").json
    assert "given twice" in cli("exists", 39, 17, "--k", 16).err
