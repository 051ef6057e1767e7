import math

import numpy as np
import plain
import pytest
from hypothesis import given
from hypothesis import strategies as st

from adsrepo.sets import automorphisms as maps
from adsrepo.sets import equivalence, quick
from adsrepo.sets.constructions.registry import build
from adsrepo.sets.equivalence import distinct_images, fingerprint, is_equivalent
from adsrepo.sets.shape import Shape
from adsrepo.sets.subset import Subset


@given(plain.subsets())
def test_autocorrelation_and_defect_match_counting(subset):
    group = subset.shape.p, subset.shape.q
    assert subset.autocorrelation.tolist() == plain.differences(plain.points(subset), *group)
    assert subset.defect == plain.defect(plain.points(subset), *group)


def test_counts_are_exact_at_the_largest_size():
    subset = plain.random_subset(Shape(2**20), 2**19)
    counts = subset.autocorrelation
    for shift in (0, 1, 777, 2**19, 2**20 - 1):
        assert counts[shift] == np.count_nonzero(subset.mask & np.roll(subset.mask, shift))
    assert counts.sum() == subset.k**2


def test_shifts_that_never_occur_count_toward_the_defect():
    assert Subset.of(Shape(7), [0, 1, 2]).defect == 2  # 3 and 4 are never differences


@given(plain.subsets(), st.data())
def test_equivalents_keep_defect_and_fingerprint(subset, data):
    shape = subset.shape
    multiplier = data.draw(st.sampled_from(list(maps.automorphisms(shape, 50))))
    other = maps.multiplied(subset, multiplier).shifted(data.draw(st.integers(0, shape.n - 1)))
    assert other.defect == subset.defect
    assert fingerprint(other) == fingerprint(subset)
    assert is_equivalent(subset, other)
    if subset.k < shape.n:
        rest = Subset(shape, ~other.mask)
        assert (rest.defect, rest.cell.t) == (subset.defect, subset.cell.t)
        assert is_equivalent(subset, rest)


@pytest.mark.parametrize("sides", [(13, 1), (12, 1), (4, 4), (6, 2), (3, 3), (3, 6)])
def test_equivalence_and_images_match_enumeration(sides):
    shape = Shape(*sides)
    assert maps.automorphism_count(shape) == len(list(plain.automorphisms(*sides)))
    subset = plain.random_subset(shape, 4)
    alike = set(plain.layouts(subset))
    for seed in range(30):
        other = plain.random_subset(shape, 4, seed)
        assert is_equivalent(subset, other) == (other in alike)
    images = distinct_images(subset, 1000, reflections=True)
    assert {maps.multiplied(subset, m).shifted(s) for m in images.maps for s in range(shape.n)} == alike


def test_images_of_a_large_plane_are_counted():
    # GL(2,47) over the 1104 squares, whose stabiliser also holds the Frobenius map.
    assert distinct_images(build("paley", [47**2]).subset, 5, reflections=False).total == 2208 * 2162 // 2208


@pytest.mark.parametrize(("sides", "others"), [((63,), (7, 9)), ((12, 2), (4, 6)), ((30,), (6, 5))])
def test_folding_keeps_the_autocorrelation(sides, others):
    subset = plain.random_subset(Shape(*sides), 9)
    folded = Subset(Shape(*others), subset.folded(Shape(*others)).mask)
    assert sorted(folded.autocorrelation) == sorted(subset.autocorrelation)
    assert folded.folded(subset.shape) == subset


def test_a_square_is_not_a_line():
    with pytest.raises(ValueError, match="different groups"):
        build("paley", [169]).subset.folded(Shape(169))


def test_ids_never_change():
    assert Subset.of(Shape(7), [1, 2, 4]).id == "7-3-d64230f1da"
    assert build("quartic", [109]).subset.id == "109-27-41ac199ff5"
    assert build("cyclotomic", [169, 7, 0, 0, 1, 2]).subset.id == "13x13-72-5ba6fbb86d"


@pytest.mark.parametrize("p", [17, 18])
def test_sifting_a_square_by_lines_loses_no_map(p):
    shape = Shape(p, p)
    symmetric = build("paley", [289]).subset if p == 17 else Subset.of(shape, [0, 1, 18, 19, 40, 57])
    for subset in (symmetric, plain.random_subset(shape, 100)):
        other = maps.multiplied(subset, maps.automorphisms(shape, 50)[-1]).shifted(5)
        spectra = equivalence._spectrum(subset), equivalence._spectrum(other)
        found = [
            {
                tuple(one)
                for chunk in chunks
                for one in equivalence._sift(shape, spectra, chunk, np.arange(shape.n))
            }
            for chunks in (
                equivalence._by_lines(shape, spectra, *maps.matrix_rows(shape)),
                maps.combinations(shape, *maps.matrix_rows(shape)),
            )
        ]
        assert found[0] == found[1] != set()


@given(plain.subsets(st.builds(Shape, st.integers(2, 200))), st.integers(-5, 5))
def test_sums_are_counted_alike_by_pairs_and_by_transforms(subset, unit):
    n = subset.shape.n
    unit = unit if math.gcd(unit, n) == 1 else 1
    sums = [(x + unit * y) % n for x in subset.indices.tolist() for y in subset.indices.tolist()]
    assert subset.sum_counts([-1, unit])[1].tolist() == np.bincount(sums, minlength=n).tolist()


@given(plain.subsets(st.builds(Shape, st.integers(4, 200))).filter(lambda s: s.cell.normal.k >= 2))
def test_the_compiled_measures_are_the_plain_ones(subset):
    assert quick.measured(subset) == fingerprint(subset.normal())
    assert vars(subset)["defect"] == plain.defect(plain.points(subset), subset.shape.n, 1)
