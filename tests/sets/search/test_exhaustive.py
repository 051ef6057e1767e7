"""A false "no" is the worst answer, so each method must meet every class that plain enumeration finds."""

import itertools
import sqlite3
from contextlib import closing
from functools import cache

import numba
import numpy as np
import plain
import pytest

import adsrepo
from adsrepo.runtime import progress
from adsrepo.sets.cell import Cell
from adsrepo.sets.equivalence import is_equivalent
from adsrepo.sets.search import census
from adsrepo.sets.search.exhaustive import backtracking, halving, lifting, parity, words
from adsrepo.sets.search.exhaustive.plan import Ledger
from adsrepo.sets.shape import Shape
from adsrepo.sets.subset import Subset

METHODS = [backtracking.METHOD, halving.METHOD, lifting.METHOD, parity.METHOD]
PLANES = [(2, 2), (4, 2), (3, 3), (6, 2), (4, 4), (8, 2), (6, 3), (10, 2), (12, 2), (5, 5), (9, 3), (14, 2)]


@numba.njit
def bits_in(word):
    count = 0
    while word:
        word, count = word & (word - 1), count + 1
    return count


@numba.njit
def exact_words(n, low_moved, high_moved):
    """Every exact set of at most N/2 elements that holds slot 0. The tables shift each half of a word."""
    found = []
    for word in range(1, 2**n, 2):
        k = bits_in(word)
        exact, level = 2 * k <= n, k * (k - 1) // (n - 1)
        for shift in range(1, n):
            if not exact:
                break
            moved = low_moved[shift, word & 0xFFFF] | high_moved[shift, word >> 16]
            exact = level <= bits_in(word & moved) <= level + 1
        if exact:
            found.append(word)
    return found


@cache
def symmetries(p, q):
    """The word of each slot's image, under each shift; and under each shift of each automorphism."""
    slots = list(itertools.product(range(p), range(q)))

    def table(maps):
        return np.array(
            [[1 << (m[x][0] + s) % p * q + (m[x][1] + t) % q for x in slots] for m in maps for s, t in slots]
        )

    return table([{x: x for x in slots}]), table(plain.automorphisms(p, q))


def classes(words, p, q):
    """The least word of each class."""
    left, least, table = set(words), set(), symmetries(p, q)[1]
    while left:
        word = left.pop()
        images = table @ (word >> np.arange(p * q) & 1)
        least.add(int(images.min()))
        left.difference_update(images.tolist())
    return least


def enumerated(p, q):
    n, shifts = p * q, symmetries(p, q)[0]
    halves = np.arange(2**16) >> np.arange(16)[:, None] & 1
    tables = (part @ halves[: part.shape[1]] for part in (shifts[:, :16], shifts[:, 16:]))
    return classes(exact_words(n, *(table.astype(np.int32) for table in tables)), p, q)


def met(method, cell, parts):
    found = (one for part in range(parts) for one in method.search(cell, part, parts) if one)
    return classes((int(one.mask @ 2 ** np.arange(cell.n)) for one in found), cell.shape.p, cell.shape.q)


@pytest.mark.parametrize("sides", [(n, 1) for n in range(4, 30)] + PLANES)
def test_each_method_meets_every_class(sides):
    shape, expected = Shape(*sides), enumerated(*sides)
    for k in range(2, shape.n // 2 + 1):
        cell, own = Cell(shape, k), {word for word in expected if word.bit_count() == k}
        for method in METHODS:
            if np.isfinite(method.seconds(cell)):
                assert met(method, cell, parts=1 + k % 3) == own, (method.name, k)


@pytest.mark.parametrize(
    ("method", "sides", "k"),
    [
        (parity, (43,), 21), (parity, (45,), 22), (parity, (47,), 23), (parity, (53,), 10),
        (parity, (59,), 29), (parity, (7, 7), 24), (parity, (15, 3), 12), (halving, (48,), 24),
        (halving, (58,), 28), (halving, (6, 6), 15), (lifting, (16, 4), 28), (backtracking, (120,), 11),
    ],
)  # fmt: skip
def test_larger_cells_yield_the_classes_that_are_known(method, sides, k):
    cell = Cell(Shape(*sides), k)
    missing = [Subset.of(cell.shape, one.elements @ [sides[-1], 1] if len(sides) > 1 else one.elements)
               for one in adsrepo.find(sides, k).sets]  # fmt: skip
    assert missing
    for found in filter(None, (one for part in range(3) for one in method.search(cell, part, 3))):
        assert (found.k, found.defect) == (k, 0)
        if not (missing := [known for known in missing if not is_equivalent(known, found)]):
            break
    assert missing == []


@pytest.mark.parametrize(("sides", "k", "count"), [((15, 3), 13, 4), ((15, 3), 16, 18), ((45,), 13, 55)])
def test_lifting_skips_only_images_and_counts_what_parity_counted(sides, k, count):
    found = filter(None, lifting.search(Cell(Shape(*sides), k), 0, 1))
    assert len(set(map(census.canonical, found))) == adsrepo.classes(sides, k, time=0).count == count


@pytest.mark.parametrize("sides", [(64,), (8, 8), (63,), (21, 3), (61,)])
def test_words_are_shifted_and_multiplied_as_sets_are(sides):
    shape = Shape(*sides)
    first, second = plain.random_subset(shape, 30), plain.random_subset(shape, 41, seed=1)
    counts = np.bincount(shape.add(first.indices[:, None], second.indices).ravel(), minlength=shape.n)
    pair = (np.uint64(sum(1 << slot for slot in one.indices.tolist())) for one in (first, second))
    assert words.subset_of(shape, words.product(*pair, words.moves_of(shape))) == Subset(shape, counts % 2)


def saved_parts(db):
    with closing(sqlite3.connect(db, timeout=60)) as connection:
        return connection.execute("SELECT count(*) FROM done WHERE job LIKE 'part %'").fetchone()[0]


def test_a_stopped_proof_goes_on_from_its_parts(db, monkeypatch):
    monkeypatch.setattr("adsrepo.sets.search.exhaustive.plan._PART_SECONDS", 0.005)
    parts, heard = len(Ledger(Cell(Shape(53), 18)).left), []
    with closing(sqlite3.connect(db)) as connection, connection:
        connection.execute("DELETE FROM proofs WHERE p = 53")

    class Killer(progress.Listener):
        def advance(self, label, fraction, detail):
            raise SystemExit

        def note(self, text):
            heard.append(text)

    with progress.listening(Killer()):
        for run in (1, 2):
            with pytest.raises(SystemExit):
                adsrepo.search(53, 18, method="exhaustive", fresh=True, time=600)
            assert (saved_parts(db), adsrepo.exists(53, 18, time=0).status) == (16 * run, "unknown")
    assert f"Going on from 16 of {parts} parts, which ended earlier." in heard
    with closing(sqlite3.connect(db)) as connection, connection:  # a part that was never searched
        connection.execute(
            "UPDATE done SET job = replace(job, ', 1 of', ', 40 of') WHERE job LIKE 'part %, 1 of%'"
        )
    with progress.listening(Killer()), pytest.raises(SystemExit):
        adsrepo.search(53, 18, method="exhaustive", time=600)
    assert heard[-1].startswith("Going on from 31 of")
    assert (adsrepo.search(53, 18, method="exhaustive", time=600).status, saved_parts(db)) == ("no", 0)
    assert "--method exhaustive" in adsrepo.exists(53, 18, time=0).reason


def test_only_all_the_parts_of_this_plan_make_a_proof():
    cell = Cell(Shape(59), 23)
    *most, last = Ledger(cell).left
    ledger = Ledger(cell, [*most, last.replace("parity", "lifting"), last + "0"])
    assert (ledger.is_proof, ledger.left) == (False, [last])
    ledger.end([last])
    assert ledger.is_proof
