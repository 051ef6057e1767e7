"""Figures from the papers, and from dense brute-force evaluation of the papers' sets."""

import numpy as np
import pytest

import adsrepo
from adsrepo.sets import bounds
from adsrepo.sets.constructions.registry import build

# For each set: (first null, envelope) as listed, at the best shift and the best variant; then the bounds.
REFERENCE = [
    ("{5,6,8,9,10,14,16,17,19,20,22,23,24,27,29} mod 30",
     [(-11.28, -11.28), (-11.28, -11.28), (-11.28, -11.5)], (-16.95, -13.19, -9.19, -6.45)),
    ("{0,1,2,3,4,5,6,8,13,14,18,20,22,25,28,29} mod 33",
     [(-7.67, -10.29), (-10.64, -10.89), (-11.85, -12.04)], (-17.02, -12.96, -8.87, -6.11)),
    (("sidelnikov", 61),
     [(-11.2, -13.04), (-12.55, -14.28), (-13.81, -14.28)], (-18.89, -16.66, -12.11, -8.86)),
    (("quartic", 109), [(-7.8, -7.8), (-11.4, -11.4), (-11.4, -11.4)], (-16.94, -14.52, -9.55, -4.93)),
    (("sidelnikov", 151),
     [(-12.56, -16.19), (-16.07, -17.37), (-16.6, -17.92)], (-22.5, -21.05, -15.86, -12.22)),
    (("paley", 199), [(-13.2, -15.42), (-16.73, -18.91), (-16.73, -18.91)], (-23.1, -22.92, -17.56, -16.55)),
    (("quartic", 677, 1), [(-11.29, -16.44), (-16.18, -18.43)], (-24.04, -23.13, -17.07, -11.86)),
    (("sidelnikov", 701), [(-13.61, -23.06), (-14.79, -23.13)], (-28.75, -28.12, -22.04, -18.0)),
]  # fmt: skip


def levels(design, rule="envelope"):
    return [getattr(subarray.psl_db, rule.replace("-", "_")) for subarray in design.subarrays]


@pytest.mark.parametrize(("recipe", "figures", "limits"), REFERENCE)
def test_reference_sets(recipe, figures, limits):
    source = recipe if isinstance(recipe, str) else adsrepo.construct(*recipe)
    for variants, pair in zip(("none", "shifts", "all"), figures, strict=False):
        for rule, expected in zip(("first-null", "envelope"), pair, strict=True):
            design = adsrepo.design(from_=source, variants=variants, mainlobe=rule)
            assert levels(design, rule) == pytest.approx([expected], abs=0.02)
    assert list(vars(design.set.bounds_db).values()) == pytest.approx(limits, abs=0.02)


def test_the_catalogue_has_the_30_slot_set_of_the_papers():
    assert adsrepo.import_(REFERENCE[0][0], REFERENCE[1][0]).known == 2


def test_estimates():
    estimates = bounds.estimates(build("paley", [199]).subset)
    assert estimates.thinning_paper_low == pytest.approx(-17.56, abs=0.01)
    assert estimates.ds == pytest.approx(10 * np.log10(100 / 199 * (0.8488 + 1.128 * np.log10(199)) / 99))
    rng = np.random.default_rng(0)
    layouts = rng.permuted(np.tile(np.arange(199) < 99, (600, 1)), axis=1)
    peaks = (abs(np.fft.rfft(layouts, 3184))[:, 100:] ** 2).max(axis=1) / 99**2
    assert 10 * np.log10(np.quantile(peaks, 0.9)) == pytest.approx(estimates.random_lattice, abs=0.3)
    assert estimates.random - estimates.random_lattice == pytest.approx(10 * np.log10(199 / 100))


def test_the_plane_of_the_papers():
    source = adsrepo.construct("squares-product", 13)
    assert (source.bounds_db.min, source.bounds_db.max) == pytest.approx((-21.64, -11.05), abs=0.01)
    for rule, expected in (("envelope", -15.56), ("first-null", -13.65)):
        design = adsrepo.design(from_=source, variants="shifts", mainlobe=rule)
        assert levels(design, rule) == pytest.approx([expected], abs=0.1)


def test_the_interleaved_benchmark():
    options = {"from_": adsrepo.construct("sidelnikov", 61), "interleave": True, "mainlobe": "envelope"}
    design = adsrepo.design(variants="shifts", **options)
    assert sorted(levels(design)) == pytest.approx([-13.93, -13.27], abs=0.02)
    assert sorted(levels(adsrepo.design(**options))) == pytest.approx([-14.18, -13.86], abs=0.02)
    assert max(levels(adsrepo.design(60, k=30, interleave=True, mainlobe="envelope"))) <= -13.8


@pytest.mark.parametrize(("recipe", "down_db"), [(("sidelnikov", 151), -18.96), (("sidelnikov", 61), -16.05)])
def test_the_lower_bound_for_any_shift_leaves_out_the_sample_at_half_the_length(recipe, down_db):
    """Equation 13 of the paper on interleaved arrays, as a plain sum."""
    record = adsrepo.construct(*recipe)
    frequencies = np.arange(1, (record.n - 1) // 2 + 1)
    samples = abs(np.exp(2j * np.pi * np.outer(frequencies, record.elements) / record.n).sum(axis=1)) ** 2
    expected = 10 * np.log10(samples.min() / record.k**2 * (0.5 + 0.8 * np.log10(record.n)))
    assert expected == pytest.approx(down_db, abs=0.005)
    design = adsrepo.design(from_=record, interleave=True, variants="none")
    assert [subarray.bounds_db.down for subarray in design.subarrays] == pytest.approx([expected] * 2)


def test_the_fuller_subarray_has_the_lower_bounds():
    design = adsrepo.design(53, k=14, interleave=True)
    sparse, full = (subarray.bounds_db for subarray in design.subarrays)
    assert design.psi_db == pytest.approx(8.90, abs=0.01)
    assert [a - b for a, b in zip(vars(sparse).values(), vars(full).values(), strict=True)] == pytest.approx(
        [design.psi_db] * 4
    )
    assert sparse.up == pytest.approx(design.set.bounds_db.down + 10 * np.log10(1.9 + 1.8 * np.log10(53)))


def test_balancing():
    options = {"interleave": True, "mainlobe": "envelope", "variants": "shifts"}
    quartic = adsrepo.construct("quartic", 109)
    fixed = adsrepo.design(from_=quartic, element_cos=(300, 0), **options)
    assert sorted(levels(fixed)) == pytest.approx([-20.29, -20.24], abs=0.02)
    for source, low, high in ((quartic, 250, 400), (adsrepo.construct("dhm", 53), 0, 0.25)):
        design = adsrepo.design(from_=source, balance=True, **options)
        assert low <= design.subarrays[0].element_cos <= high
        assert design.subarrays[1].element_cos == 0
        assert levels(design)[0] == pytest.approx(levels(design)[1], abs=0.02)


@pytest.mark.parametrize(
    ("half", "plain_db", "binomial_db"),
    [("{0,1,3} mod 7", -8.80, -20.35), ("{0,1,2,4,5,8,10} mod 15", -10.10, -20.58)],
)
def test_mirror_layouts(half, plain_db, binomial_db):
    array = adsrepo.design(from_=half, mirror=True, taper="binomial", variants="none").subarrays[0]
    assert (array.untapered.psl_db.first_null, array.psl_db.first_null) == pytest.approx(
        (plain_db, binomial_db), abs=0.02
    )
    assert adsrepo.analyze(half, mirror=True).subarrays[0].elements.tolist() == array.elements.tolist()
    if array.k == 8:
        assert (array.elements.tolist(), array.length_wavelengths) == ([3, 5, 6, 7, 8, 9, 10, 12], (4.5,))
