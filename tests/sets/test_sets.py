"""Sets, their autocorrelation and their equivalence, compared with counting and enumeration."""

import math

import numpy as np
import plain
import pytest
from hypothesis import given
from hypothesis import strategies as st

from adsrepo.sets import compiled_fingerprint
from adsrepo.sets.automorphisms import (
    apply_automorphism,
    automorphism_count,
    automorphisms,
    combinations,
    matrix_rows,
)
from adsrepo.sets.constructions.registry import build
from adsrepo.sets.equivalence import distinct_images, fingerprint, is_equivalent
from adsrepo.sets.probes import MatrixRows, Sieve
from adsrepo.sets.shape import Shape
from adsrepo.sets.subset import Subset


def subsets_of_lines(shortest, longest):
    return plain.subsets(st.builds(Shape, st.integers(shortest, longest)))


@given(plain.subsets())
def test_autocorrelation_and_defect_match_counting(subset):
    points = plain.points(subset)
    assert subset.autocorrelation.tolist() == plain.differences(points, subset.shape.p, subset.shape.q)
    assert subset.defect == plain.defect(points, subset.shape.p, subset.shape.q)


def test_the_autocorrelation_is_exact_at_the_largest_size():
    subset = plain.random_subset(Shape(2**20), 2**19)
    autocorrelation = subset.autocorrelation
    for shift in (0, 1, 777, 2**19, 2**20 - 1):
        assert autocorrelation[shift] == np.count_nonzero(subset.mask & np.roll(subset.mask, shift))
    assert autocorrelation.sum() == subset.k**2


def test_shifts_that_never_occur_count_toward_the_defect():
    assert Subset.of(Shape(7), [0, 1, 2]).defect == 2  # Neither 3 nor 4 is a difference.


@given(plain.subsets(), st.data())
def test_equivalent_sets_have_the_same_defect_and_fingerprint(subset, data):
    shape = subset.shape
    automorphism = data.draw(st.sampled_from(list(automorphisms(shape, 50))))
    shift = data.draw(st.integers(0, shape.n - 1))
    image = apply_automorphism(subset, automorphism).shifted(shift)
    assert image.defect == subset.defect
    assert fingerprint(image) == fingerprint(subset)
    assert is_equivalent(subset, image)
    if subset.k < shape.n:
        complement = Subset(shape, ~image.mask)  # Made anew, so that it inherits no cached defect.
        assert complement.defect == subset.defect
        assert complement.cell.t == subset.cell.t
        assert is_equivalent(subset, complement)


@pytest.mark.parametrize("sides", [(13, 1), (12, 1), (4, 4), (6, 2), (3, 3), (3, 6)])
def test_equivalence_and_images_match_enumeration(sides):
    shape = Shape(*sides)
    assert automorphism_count(shape) == len(list(plain.automorphisms(*sides)))

    subset = plain.random_subset(shape, 4)
    equivalent_sets = set(plain.layouts(subset))
    for seed in range(30):
        other = plain.random_subset(shape, 4, seed)
        assert is_equivalent(subset, other) == (other in equivalent_sets)

    maps = distinct_images(subset, 1000, reflections=True).maps
    multiples = [apply_automorphism(subset, automorphism) for automorphism in maps]
    assert {multiple.shifted(shift) for multiple in multiples for shift in range(shape.n)} == equivalent_sets


def test_the_images_of_a_set_on_a_large_plane_are_counted():
    paley_set = build("paley", [47**2]).subset
    order_of_gl_2_47 = 2208 * 2162
    multiplier_count = 2 * 1104  # The 1104 squares, each with or without the Frobenius map.
    assert distinct_images(paley_set, 5, reflections=False).total == order_of_gl_2_47 // multiplier_count


@pytest.mark.parametrize(("sides", "folded_sides"), [((63,), (7, 9)), ((12, 2), (4, 6)), ((30,), (6, 5))])
def test_folding_keeps_the_autocorrelation(sides, folded_sides):
    subset = plain.random_subset(Shape(*sides), 9)
    folded = subset.folded(Shape(*folded_sides))
    assert folded.shape == Shape(*folded_sides)
    assert sorted(folded.autocorrelation) == sorted(subset.autocorrelation)
    assert folded.folded(subset.shape) == subset


def test_a_square_cannot_be_folded_onto_a_line():
    with pytest.raises(ValueError, match="different groups"):
        build("paley", [169]).subset.folded(Shape(169))


def test_ids_never_change():
    assert Subset.of(Shape(7), [1, 2, 4]).id == "7-3-d64230f1da"
    assert build("quartic", [109]).subset.id == "109-27-41ac199ff5"
    assert build("cyclotomic", [169, 7, 0, 0, 1, 2]).subset.id == "13x13-72-5ba6fbb86d"


def maps_that_pass(sieve, shape, chunks):
    """Return the automorphisms in these chunks that pass the sieve's probes."""
    passed = set()
    for maps in chunks:
        passed.update(map(tuple, sieve.sift(maps, np.arange(shape.n))))
    return passed


@pytest.mark.parametrize("side", [17, 18])
def test_sifting_a_square_by_lines_loses_no_map(side):
    shape = Shape(side, side)
    if side == 17:
        symmetric_set = build("paley", [shape.n]).subset
    else:
        symmetric_set = Subset.of(shape, [0, 1, 18, 19, 40, 57])
    rows = MatrixRows(*matrix_rows(shape))
    for subset in (symmetric_set, plain.random_subset(shape, 100)):
        image = apply_automorphism(subset, automorphisms(shape, 50)[-1]).shifted(5)
        sieve = Sieve(subset, image)
        expected = maps_that_pass(sieve, shape, combinations(shape, rows.top, rows.bottom))
        assert expected
        assert maps_that_pass(sieve, shape, sieve.sift_by_lines(rows)) == expected


@given(subsets_of_lines(2, 200), st.integers(-5, 5))
def test_sum_counts_match_counting_for_sparse_and_dense_sets(subset, unit):
    n = subset.shape.n
    if math.gcd(unit, n) != 1:
        unit = 1
    elements = subset.indices.tolist()
    sums = [(x + unit * y) % n for x in elements for y in elements]
    assert subset.sum_counts([-1, unit])[1].tolist() == np.bincount(sums, minlength=n).tolist()


@given(subsets_of_lines(4, 200).filter(lambda subset: subset.cell.normal.k >= 2))
def test_the_compiled_fingerprint_and_defect_match_the_plain_ones(subset):
    assert compiled_fingerprint.fingerprint_and_cache_defect(subset) == fingerprint(subset.normal())
    cached_defect = vars(subset)["defect"]
    assert cached_defect == plain.defect(plain.points(subset), subset.shape.n, 1)
