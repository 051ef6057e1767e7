"""Figures from the papers, and from dense brute-force evaluation of the papers' sets."""

from dataclasses import astuple

import numpy as np
import pytest

import adsrepo
from adsrepo.sets import bounds
from adsrepo.sets.constructions.registry import build

SET_OF_30 = "{5,6,8,9,10,14,16,17,19,20,22,23,24,27,29} mod 30"
SET_OF_33 = "{0,1,2,3,4,5,6,8,13,14,18,20,22,25,28,29} mod 33"

# Each entry has a set or its construction, its (first-null, envelope) PSL for each value of `variants`, and
# its four bounds.
REFERENCE_SETS = [
    (
        SET_OF_30,
        {"none": (-11.28, -11.28), "shifts": (-11.28, -11.28), "all": (-11.28, -11.5)},
        (-16.95, -13.19, -9.19, -6.45),
    ),
    (
        SET_OF_33,
        {"none": (-7.67, -10.29), "shifts": (-10.64, -10.89), "all": (-11.85, -12.04)},
        (-17.02, -12.96, -8.87, -6.11),
    ),
    (
        ("sidelnikov", 61),
        {"none": (-11.2, -13.04), "shifts": (-12.55, -14.28), "all": (-13.81, -14.28)},
        (-18.89, -16.66, -12.11, -8.86),
    ),
    (
        ("quartic", 109),
        {"none": (-7.8, -7.8), "shifts": (-11.4, -11.4), "all": (-11.4, -11.4)},
        (-16.94, -14.52, -9.55, -4.93),
    ),
    (
        ("sidelnikov", 151),
        {"none": (-12.56, -16.19), "shifts": (-16.07, -17.37), "all": (-16.6, -17.92)},
        (-22.5, -21.05, -15.86, -12.22),
    ),
    (
        ("paley", 199),
        {"none": (-13.2, -15.42), "shifts": (-16.73, -18.91), "all": (-16.73, -18.91)},
        (-23.1, -22.92, -17.56, -16.55),
    ),
    (
        ("quartic", 677, 1),
        {"none": (-11.29, -16.44), "shifts": (-16.18, -18.43)},
        (-24.04, -23.13, -17.07, -11.86),
    ),
    (
        ("sidelnikov", 701),
        {"none": (-13.61, -23.06), "shifts": (-14.79, -23.13)},
        (-28.75, -28.12, -22.04, -18.0),
    ),
]
INTERLEAVED_AS_IN_THE_PAPERS = {"interleave": True, "mainlobe": "envelope", "variants": "shifts"}


def first_null_db(source, variants):
    return adsrepo.design(from_=source, variants=variants).subarrays[0].psl_db.first_null


def envelope_levels_db(design):
    return [subarray.psl_db.envelope for subarray in design.subarrays]


@pytest.mark.parametrize(("source", "levels_db", "bounds_db"), REFERENCE_SETS)
def test_the_reference_sets_have_their_levels_and_bounds(source, levels_db, bounds_db):
    if isinstance(source, tuple):
        source = adsrepo.construct(*source)
    for variants, (expected_first_null_db, expected_envelope_db) in levels_db.items():
        assert first_null_db(source, variants) == pytest.approx(expected_first_null_db, abs=0.02)
        design = adsrepo.design(from_=source, variants=variants, mainlobe="envelope")
        assert envelope_levels_db(design) == pytest.approx([expected_envelope_db], abs=0.02)
    assert astuple(design.set.bounds_db) == pytest.approx(bounds_db, abs=0.02)


def test_the_catalogue_has_the_listed_sets_of_the_papers():
    assert adsrepo.import_(SET_OF_30, SET_OF_33).known == 2


def test_the_estimates_agree_with_their_formulas_and_with_random_layouts():
    n, k = 199, 99
    estimates = bounds.estimates(build("paley", [n]).subset)
    assert estimates.thinning_paper_low == pytest.approx(-17.56, abs=0.01)
    assert estimates.ds == pytest.approx(10 * np.log10((n - k) / n * (0.8488 + 1.128 * np.log10(n)) / k))
    assert estimates.random - estimates.random_lattice == pytest.approx(10 * np.log10(n / (n - k)))

    layouts = np.random.default_rng(0).permuted(np.tile(np.arange(n) < k, (600, 1)), axis=1)
    sidelobe_fields = abs(np.fft.rfft(layouts, 16 * n))[:, 100:]
    peaks = (sidelobe_fields.max(axis=1) / k) ** 2
    assert 10 * np.log10(np.quantile(peaks, 0.9)) == pytest.approx(estimates.random_lattice, abs=0.3)


def test_the_plane_of_the_papers_has_its_levels_and_bounds():
    record = adsrepo.construct("squares-product", 13)
    assert (record.bounds_db.min, record.bounds_db.max) == pytest.approx((-21.64, -11.05), abs=0.01)
    assert first_null_db(record, "shifts") == pytest.approx(-13.65, abs=0.1)
    design = adsrepo.design(from_=record, variants="shifts", mainlobe="envelope")
    assert envelope_levels_db(design) == pytest.approx([-15.56], abs=0.1)


def test_the_interleaved_benchmark_is_reproduced_and_multipliers_improve_on_it():
    record = adsrepo.construct("sidelnikov", 61)
    best_shift = adsrepo.design(from_=record, **INTERLEAVED_AS_IN_THE_PAPERS)
    assert sorted(envelope_levels_db(best_shift)) == pytest.approx([-13.93, -13.27], abs=0.02)

    best_variant = adsrepo.design(from_=record, interleave=True, mainlobe="envelope")
    assert sorted(envelope_levels_db(best_variant)) == pytest.approx([-14.18, -13.86], abs=0.02)

    best_of_any_set = adsrepo.design(60, k=30, interleave=True, mainlobe="envelope")
    assert max(envelope_levels_db(best_of_any_set)) <= -13.8


@pytest.mark.parametrize(("q", "down_db"), [(151, -18.96), (61, -16.05)])
def test_the_lower_bound_for_any_shift_leaves_out_the_sample_at_half_the_length(q, down_db):
    """This is equation 13 of the paper on interleaved arrays, as a plain sum."""
    record = adsrepo.construct("sidelnikov", q)
    harmonics = np.arange(1, (record.n - 1) // 2 + 1)
    spectrum = np.exp(2j * np.pi * np.outer(harmonics, record.elements) / record.n).sum(axis=1)
    lowest_sample = (abs(spectrum).min() / record.k) ** 2
    expected_db = 10 * np.log10(lowest_sample * (0.5 + 0.8 * np.log10(record.n)))
    assert expected_db == pytest.approx(down_db, abs=0.005)

    design = adsrepo.design(from_=record, interleave=True, variants="none")
    assert [subarray.bounds_db.down for subarray in design.subarrays] == pytest.approx([expected_db] * 2)


def test_the_fuller_subarray_has_the_lower_bounds():
    design = adsrepo.design(53, k=14, interleave=True)
    sparse, full = (subarray.bounds_db for subarray in design.subarrays)
    assert design.psi_db == pytest.approx(8.90, abs=0.01)
    assert np.subtract(astuple(sparse), astuple(full)) == pytest.approx([design.psi_db] * 4)
    assert sparse.up == pytest.approx(design.set.bounds_db.down + 10 * np.log10(1.9 + 1.8 * np.log10(53)))


def test_a_directive_element_on_the_sparse_subarray_evens_the_levels():
    quartic = adsrepo.construct("quartic", 109)
    design = adsrepo.design(from_=quartic, element_cos=(300, 0), **INTERLEAVED_AS_IN_THE_PAPERS)
    assert sorted(envelope_levels_db(design)) == pytest.approx([-20.29, -20.24], abs=0.02)


@pytest.mark.parametrize(("family", "q", "low", "high"), [("quartic", 109, 250, 400), ("dhm", 53, 0, 0.25)])
def test_balancing_finds_the_exponent_that_evens_the_levels(family, q, low, high):
    design = adsrepo.design(from_=adsrepo.construct(family, q), balance=True, **INTERLEAVED_AS_IN_THE_PAPERS)
    first, second = design.subarrays
    assert low <= first.element_cos <= high
    assert second.element_cos == 0
    assert first.psl_db.envelope == pytest.approx(second.psl_db.envelope, abs=0.02)


@pytest.mark.parametrize(
    ("half", "untapered_db", "binomial_db"),
    [("{0,1,3} mod 7", -8.80, -20.35), ("{0,1,2,4,5,8,10} mod 15", -10.10, -20.58)],
)
def test_mirror_layouts_have_their_levels(half, untapered_db, binomial_db):
    subarray = adsrepo.design(from_=half, mirror=True, taper="binomial", variants="none").subarrays[0]
    assert subarray.untapered.psl_db.first_null == pytest.approx(untapered_db, abs=0.02)
    assert subarray.psl_db.first_null == pytest.approx(binomial_db, abs=0.02)
    assert adsrepo.analyze(half, mirror=True).subarrays[0].elements.tolist() == subarray.elements.tolist()


def test_a_mirror_layout_has_its_set_on_each_side_of_two_central_elements():
    design = adsrepo.design(from_="{0,1,3} mod 7", mirror=True, taper="binomial", variants="none")
    assert design.subarrays[0].elements.tolist() == [3, 5, 6, 7, 8, 9, 10, 12]
    assert design.subarrays[0].length_wavelengths == (4.5,)
