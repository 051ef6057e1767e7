"""Counts in a quotient by congruences and lattices. One point missed would be a false no."""

import itertools

import numpy as np
import pytest

import adsrepo
from adsrepo.sets.cell import Cell
from adsrepo.sets.constructions.registry import constructible
from adsrepo.sets.search.exhaustive import congruences, lattice_kernels
from adsrepo.sets.search.exhaustive.quotients import Counts
from adsrepo.sets.shape import Shape


def ending(steps):
    try:
        while True:
            next(steps)
    except StopIteration as end:
        return end.value


def classes(orbits, rows):
    return {min(map(tuple, row[orbits.symmetries].tolist())) for row in rows}


@pytest.mark.parametrize("seed", range(6))
def test_a_reduced_basis_lists_the_points_that_a_plain_search_finds(seed):
    rng = np.random.default_rng(seed)
    root, linear = rng.integers(-1, 2, (5, 5)), rng.integers(1, 7, 5)
    form = root @ root.T + 2 * np.eye(5, dtype=int)
    box = np.array(list(itertools.product(range(-5, 6), repeat=5)))
    box = box[box @ linear % 7 == 0]
    squares = (box @ form * box).sum(axis=1)
    square = np.bincount(squares[squares < 72]).argmax()  # no longer point fits outside the box
    basis = congruences._vanishing(np.eye(5, dtype=np.int64), linear, 7)
    lattice_kernels.reduce(basis, np.linalg.cholesky(form))
    triangle, out = np.linalg.cholesky(basis @ form @ basis.T), np.zeros((500, 5), np.int64)
    found, left = lattice_kernels.on_sphere(triangle, float(square), 10**6, out)
    points = out[:found] @ basis
    assert left >= 0
    assert sorted([*points.tolist(), *(-points).tolist()]) == box[squares == square].tolist()
    assert lattice_kernels.on_sphere(triangle, float(square), 5, out)[1] < 0
    assert lattice_kernels.on_sphere(triangle, float(square), 10**6, out[:1])[1] < 0


@pytest.mark.parametrize(
    ("shape", "k", "quotient", "count"),
    [
        ("57", 8, (57, 1), 1),
        ("33x3", 49, (33, 3), 3),
        ("165", 41, (15, 1), 7),
        ("176x2", 27, (8, 2), 4),
        ("400", 57, (80, 1), 2),
        ("80x5", 57, (10, 5), 1),
        ("115x5", 287, (115, 5), 10),
        ("988", 141, (38, 1), 13),
        ("3906", 781, (126, 1), 1),
        ("5347", 2673, (5347, 1), 1),
        ("9901", 100, (9901, 1), 0),
    ],
)
def test_congruences_and_lifting_find_the_same_counts(shape, k, quotient, count):
    known = Counts(cell := Cell(Shape.parse(shape), k))
    orbits = known.orbits[quotient]
    assert congruences.applies(cell, orbits)
    for a, b in list(known.orbits)[1:]:
        if quotient[0] % a == 0 == quotient[1] % b:
            ending(known.lifted((a, b), 20))
    ours = classes(orbits, ending(congruences.solved(cell, orbits)))
    assert ours == classes(orbits, known.counts[quotient])
    assert len(ours) == count


@pytest.mark.parametrize(
    ("n", "k", "w"), [(400, 57, 100), (553, 24, 79), (3391, 1695, 3391), (6043, 3021, 6043)]
)
def test_the_counts_of_a_real_set_are_met(n, k, w):
    orbits = Counts(cell := Cell(Shape(n), k)).orbits[w, 1]
    found = classes(orbits, ending(congruences.solved(cell, orbits)))
    sets = [own.subset for own in constructible(cell.shape, k) if own.subset.cell == cell]
    assert sets
    for own in sets:
        shifts = (np.roll(np.bincount(own.indices % w, minlength=w), step) for step in range(w))
        fixed = next(row for row in shifts if (row == row[orbits.firsts][orbits.numbers]).all())
        assert classes(orbits, [fixed[orbits.firsts]]) <= found


def test_a_lattice_that_stays_too_dense_proves_nothing():
    orbits = Counts(cell := Cell(Shape(9423), 4711)).orbits[27, 1]
    assert ending(congruences.solved(cell, orbits)) is None


@pytest.mark.parametrize("n", [3567, 4495, 6351])
def test_hadamard_cells_that_lifting_cannot_close(n):
    """PARI/GP's ideals give the same: no counts in Z_87, Z_145 and Z_87."""
    assert adsrepo.search(n, n // 2, method="exhaustive", fresh=True, time=200).status == "no"
