import shlex

import numpy as np
import plain
import pytest

import adsrepo
from adsrepo.arrays.synthesis.problem.sampled import Patch, Sampler


def widest_ratio(positions, slots):
    own, filled = (plain.Direct(places, np.ones(len(places)), beam=(0, 0)) for places in (positions, slots))
    return max(own.width_deg(azimuth) / filled.width_deg(azimuth) for azimuth in range(0, 180, 5))


def box(side):
    return np.indices((side, side)).reshape(2, -1).T / 2


def test_broadening_sees_a_diagonal_ellipse():
    x, y = (box(24) - 5.75).T
    mask = np.hypot((x + y) / 11, (x - y) / 5.5) < 1
    array = adsrepo.analyze(mask.reshape(24, 24) * 1).subarrays[0]
    assert array.hpbw_deg / adsrepo.analyze(np.ones((24, 24))).subarrays[0].hpbw_deg < 1.45
    assert array.broadening == pytest.approx(widest_ratio(box(24)[mask], box(24)), abs=2e-3)
    assert array.broadening > 1.7


def test_a_refined_square_keeps_to_its_limit_in_every_azimuth():
    array = adsrepo.design("24x24", k=254, scan_range=0, refine=True, generations=3, seed=7).subarrays[0]
    assert widest_ratio(array.positions_wavelengths, box(24)) <= 1.3005
    assert plain.Direct(array.positions_wavelengths, array.weights).psl_db < -25


@pytest.mark.parametrize(
    "options",
    [
        {
            "aperture": "hexagon:9",
            "lattice": "triangular",
            "keep_out": "circle:1.2@1,1",
            "keep": "circle:1@-3,0",
        },
        {"shape": "20x20", "k": 200, "scan": (30, 40), "element_cos": 1.5},
        {"shape": "20x20", "k": 200, "taper": "chebyshev:15", "max_broadening": 1.5},
        {"shape": "20x20", "k": 200, "mainlobe": "envelope"},
        {"shape": "20x20", "k": 200, "interleave": True, "variants": "none"},
        {"shape": 2000, "k": 1000, "mirror": True},
    ],
)
def test_the_relaxation_serves_every_kind_of_design_with_any_jobs(options):
    one, other = (adsrepo.design(refine=True, generations=2, jobs=jobs, **options) for jobs in (1, 3))
    assert one.to_dict() | {"best_known": None} == other.to_dict() | {"best_known": None}
    rule = "envelope" if "mainlobe" in options else "first_null"
    after, before = (
        max(getattr(own.psl_db, rule) for own in each) for each in (one.subarrays, one.refinement.before)
    )
    assert after < before - 1
    assert [own.k for own in one.subarrays] == [own.k for own in one.refinement.before]
    places = set(map(tuple, one.subarrays[0].positions_wavelengths.tolist()))
    if one.aperture:
        assert (
            set(map(tuple, one.aperture["kept_wavelengths"]))
            <= places
            <= set(map(tuple, one.slots_wavelengths.tolist()))
        )


@pytest.mark.parametrize("shape", ["20x20", 400])
def test_each_compromise_is_refined_for_by_its_own_measure(shape):
    """Subarrays that fill an aperture add up to it, so both together can only approach its -13.26 dB."""
    options = {"interleave": True, "variants": "none", "refine": True, "generations": 2}
    summed, worst = (
        [part.psl_db.first_null for part in adsrepo.design(shape, 100, compromise=name, **options).subarrays]
        for name in ("sum", "worst")
    )
    assert max(worst) < min(-12.8, max(summed) - 0.2)
    assert sum(10 ** (level / 10) for level in summed) < 0.95 * sum(10 ** (level / 10) for level in worst)


@pytest.mark.parametrize("sides", [(40,), (7, 9)])
def test_the_samplers_transforms_are_the_sum_and_its_transpose(sides):
    objective, rng = plain.problem(sides).objectives[0], np.random.default_rng(0)
    aperture = objective.aperture
    coarse, weights = Sampler(objective, 4), rng.uniform(0, 1, aperture.count)
    for sampler in (coarse, Patch(coarse, objective, 5, 0.2)):
        phasors = np.exp(-2j * np.pi * np.tensordot(aperture.positions(aperture.slots), sampler.offsets, 1))
        spectrum = sampler.spectrum(weights)
        assert spectrum == pytest.approx(np.tensordot(weights, phasors, 1), abs=2e-3)
        spectrum[:, [0, -1]] = 0
        slope = np.tensordot(phasors.conj(), spectrum, 2).real
        found = sampler.weights(spectrum.copy())
        assert found * np.prod(coarse.sizes) * getattr(sampler, "density", 1) / 2 == pytest.approx(
            slope, rel=1e-3, abs=0.05
        )


def worst_of_many(array, most, ratios, m):
    line = not np.ptp(array.positions_wavelengths[:, 1])
    beams = [
        (theta, azimuth) for theta in (most / 2, most) for azimuth in ([0] if line else range(0, 180, 15))
    ]
    table = {"x_wl": array.positions_wavelengths[:, 0], "y_wl": array.positions_wavelengths[:, 1]}
    return max(
        adsrepo.analyze({name: ratio * x for name, x in table.items()}, scan=beam, element_cos=m)
        .subarrays[0]
        .psl_db.first_null
        for beam in [(0, 0), *beams]
        for ratio in ratios
    )


@pytest.mark.parametrize(("shape", "k", "m"), [(53, 26, 0), (53, 26, 1.2), ("7x7", 24, 0), ("7x7", 24, 1)])
def test_the_worst_case_is_the_worst_and_occurs_where_it_says(shape, k, m):
    design = adsrepo.design(shape, k, scan_range=40, band="9..11GHz", spacing=0.47, element_cos=m)
    array, case = design.subarrays[0], design.subarrays[0].worst_case
    assert -0.01 < case.psl_db - worst_of_many(array, 40, (0.9, 1.1), m) < 0.3
    there = adsrepo.analyze(
        array.elements,
        shape=shape,
        spacing=0.047 * case.frequency_hz / 1e9,
        scan=case.scan_deg,
        element_cos=m,
    )
    assert there.subarrays[0].psl_db.first_null == pytest.approx(case.psl_db, abs=0.02)
    plain_best = adsrepo.analyze(
        adsrepo.design(shape, k, spacing=0.47, element_cos=m), scan_range=40, band="9..11GHz"
    )
    assert case.psl_db <= plain_best.subarrays[0].worst_case.psl_db + 0.1


def test_a_target_is_reached_with_few_elements_or_missed_with_exit_1(cli):
    run = cli("design", "19x19", "--psl", -20, "--scan-range", 0, "--generations", 6, "--json")
    array = run.json["subarrays"][0]
    assert (run.code, run.json["goal"], array["k"] < 130) == (0, {"psl_db": -20, "reached": True}, True)
    assert plain.Direct(array["positions_wavelengths"], array["weights"]).psl_db <= -19.99
    assert cli(*shlex.split(run.json["command"])[1:], "--json").json["subarrays"] == [array]
    missed = cli("design", 30, "--psl", -40, "--generations", 2)
    assert (missed.code, "does NOT meet its requirements: PSL" in missed.out) == (1, True)
