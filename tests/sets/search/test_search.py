import itertools
import random
import signal

import numpy as np
import plain
import pytest
from hypothesis import given
from hypothesis import strategies as st

import adsrepo
from adsrepo.runtime import progress
from adsrepo.runtime.running import Budget
from adsrepo.sets.cell import Cell
from adsrepo.sets.search import runner, skew, tabu
from adsrepo.sets.search.genetic import SetProblem
from adsrepo.sets.search.orbit import OrbitProblem
from adsrepo.sets.search.subgroups import symmetries
from adsrepo.sets.shape import Shape
from adsrepo.sets.subset import Subset


@given(plain.subsets().filter(lambda s: 2 <= s.k <= s.shape.n // 2), st.integers(1, 60))
def test_tabu_reports_the_true_defect(start, steps):
    best, defect = tabu.improve(start, steps, 1)
    assert best.k == start.k
    assert defect == plain.defect(plain.points(best), best.shape.p, best.shape.q) <= start.defect


@pytest.mark.parametrize("sides", [(23,), (24,), (4, 6), (5, 5)])
def test_a_tabu_step_takes_the_best_swap(sides):
    start = plain.random_subset(Shape(*sides), 9, seed=3)
    slots = np.arange(start.shape.n)
    swapped = (
        Subset(start.shape, start.mask ^ np.isin(slots, pair))
        for pair in itertools.product(start.indices, slots[~start.mask])
    )
    assert tabu.improve(start, 1, 0)[1] == min(subset.defect for subset in swapped)


@pytest.mark.parametrize(("sides", "k"), [((31,), 10), ((26,), 9), ((6, 6), 13), ((433,), 108)])
def test_orbit_kernels_match_all_unions(sides, k):
    cell, rng, tried = Cell(Shape(*sides), k), np.random.default_rng(0), 0
    for symmetry in symmetries(cell.shape, 0):
        problem = OrbitProblem(cell, symmetry)
        if problem.unions and len(problem.sizes) <= 11:
            choices = map(np.array, itertools.product([False, True], repeat=len(problem.sizes)))
            least = min(problem.subset(c).defect for c in choices if problem.sizes[c].sum() == k)
            assert problem.enumerate().cost == least
            genome, cost = problem.improve(problem.create(rng), 0)
            assert (problem.subset(genome).k, problem.subset(genome).defect) == (k, cost)
            tried += 1
    assert tried


@pytest.mark.parametrize(("sides", "k"), [((2500,), 1200), ((40, 30), 300), ((900,), 450)])
def test_tabu_keeps_count_in_wide_tables_and_from_a_solid_block(sides, k):
    shape = Shape(*sides)
    for start in (plain.random_subset(shape, k), Subset.of(shape, range(k))):
        best, defect = tabu.improve(start, 300, 1)
        assert (best.k, best.defect) == (k, defect)
        assert defect < start.defect


@pytest.mark.parametrize("n", [40, 42, 44, 46, 128])
def test_a_skew_walk_keeps_the_odd_shifts_perfect_and_ends_where_no_flip_helps(n):
    problem = skew.SkewProblem(Cell(Shape(n), n // 2))
    start = problem.create(np.random.default_rng(n))
    genome, defect = problem.improve(start, 0)
    found = problem.subset(genome)
    assert (found.k, plain.defect(plain.points(found), n, 1)) == (n // 2, defect)
    assert set(found.autocorrelation[1::2]) <= {n // 4, (n + 2) // 4}
    flipped = (np.where(np.arange(len(genome)) == x, -genome, genome) for x in range(1, n // 2, 2))
    assert (
        defect <= min(problem.subset(other).defect for other in flipped)
        and defect < problem.subset(start).defect
    )


def test_crossover_allows_for_shifts():
    parent = plain.random_subset(Shape(41), 15)
    problem, rng = SetProblem(parent.cell), np.random.default_rng(0)
    assert problem.cross(parent, parent.shifted(17), rng) == parent
    assert problem.mutate(parent, rng).k == problem.cross(parent, problem.create(rng), rng).k == 15


@pytest.mark.parametrize(
    ("shape", "k", "method"),
    [
        (46, 23, "genetic"),
        ("6x6", 15, "auto"),
        (91, 34, "orbit"),
        (133, 33, "auto"),
        (57, 8, "exhaustive"),
        (33, 17, "auto"),
    ],
)
def test_each_method_finds_a_set(shape, k, method):
    result = adsrepo.search(shape, k, method=method, fresh=True, generations=300)
    assert (result.status, result.set.k, plain.record_defect(result.set)) == ("yes", k, 0)
    assert adsrepo.show(result.set.id).set.elements.tolist() == result.set.elements.tolist()


def test_seed_and_generations_decide_the_result():
    state = random.getstate()
    ids = [
        adsrepo.search(90, 41, generations=4, seed=s, jobs=j, fresh=True).set.id
        for s, j in ((5, 1), (5, 3), (6, 1))
    ]
    assert ids[0] == ids[1] != ids[2]
    assert random.getstate() == state


def test_a_time_out_is_never_a_no():
    outcome = runner.run(Cell(Shape(59), 27), Budget(generations=2), method="exhaustive")
    assert not outcome.proved_empty
    assert adsrepo.search(97, 40, method="exhaustive", generations=1).status == "unknown"


def test_only_a_better_near_set_takes_the_place_and_ids_keep_resolving():
    found = [adsrepo.search(140, 57, generations=g, seed=g, method="genetic").set for g in (1, 6, 2)]
    best = adsrepo.find(140, k=57, kind="near").sets
    assert [record.id for record in best] == [min(found, key=lambda record: record.defect).id]
    assert [adsrepo.show(record.id).set.defect for record in found] == [record.defect for record in found]
    assert not adsrepo.find(140, k=57).sets


def test_ctrl_c_keeps_the_best_so_far():
    class Impatient(progress.Listener):
        def advance(self, label, fraction, detail):
            signal.raise_signal(signal.SIGINT)

    with progress.listening(Impatient()):
        result = adsrepo.search(150, 61, time=600)
    assert (result.interrupted, result.generations) == (True, 1)
    assert adsrepo.find(150, k=61, kind="near").sets[0].id == result.set.id


def test_design_on_an_empty_cell_is_repeatable_and_honest(tmp_path):
    first, second = adsrepo.design(90, k=37), adsrepo.design(90, k=37, db=tmp_path / "other.db")
    assert first.to_dict() == second.to_dict()
    assert first.set.kind == "near"
    assert first.set.bounds_db.min is None
    assert "near set" in first.notes[0]
    assert {record.n == 90 for record in first.alternatives} == {True, False}
    assert all(plain.record_defect(record) == 0 for record in first.alternatives)
