import math

import numpy as np
import plain
import pytest
from hypothesis import given
from hypothesis import strategies as st

import adsrepo
from adsrepo.arrays.evaluation.criteria.envelope import Envelope
from adsrepo.arrays.evaluation.criteria.first_null import FirstNull
from adsrepo.arrays.geometry import tapers
from adsrepo.sets import bounds
from adsrepo.sets.shape import Shape

TAPERS = [None, None, "cosine", "taylor:25", "chebyshev:30", "binomial"]


def pattern_on(weights, setting):
    return setting.pattern(weights)


def random_array(seed, *, line):
    rng = np.random.default_rng(seed)
    shape = Shape(int(rng.integers(4, 60))) if line else Shape(*rng.integers(4, 10, 2).tolist())
    subset = plain.random_subset(shape, int(rng.integers(max(2, shape.n // 3), shape.n)), seed)
    scan = rng.uniform(-60, 60) * rng.integers(2), 0.0 if line else rng.uniform(0, 360)
    element = rng.choice([0, 0, 0.1, 1, 2.5, 12] if line else [0, 0, 1, 2])
    setting = plain.Setting(shape, tuple(rng.uniform(0.25, 1.3 if line else 0.9, 2)), scan, float(element))
    taper = TAPERS[rng.integers(6 if line else 5)]
    weights = np.zeros(shape.n)
    weights[subset.mask] = tapers.weights(taper, shape, subset.indices)
    return weights, setting, bounds.rho(subset)


@pytest.mark.parametrize("seed", range(60))
def test_a_line_agrees_with_brute_force(seed):
    weights, setting, rho = random_array(seed, line=True)
    pattern = pattern_on(weights, setting)
    first_null, envelope, width = plain.line_figures(weights, setting, rho)
    assert plain.db(pattern.highest_sidelobe()) == pytest.approx(first_null, abs=0.02)
    assert plain.db(Envelope(rho).level(pattern)) == pytest.approx(envelope, abs=0.02)
    assert pattern.hpbw_deg == pytest.approx(width, rel=1e-3)


@pytest.mark.parametrize("seed", range(16))
def test_a_plane_agrees_with_brute_force(seed):
    weights, setting, rho = random_array(seed, line=False)
    pattern = pattern_on(weights, setting)
    first_null, envelope = plain.plane_figures(weights, setting, rho)
    assert plain.db(pattern.highest_sidelobe()) == pytest.approx(first_null, abs=0.1)
    assert plain.db(Envelope(rho).level(pattern)) == pytest.approx(envelope, abs=0.1)


def test_a_ripple_on_the_beam_too_slight_for_the_grid_is_a_sidelobe():
    """A weak pair of outliers raises a ripple on a short array's beam; the weight is set to just make it."""
    setting = plain.Setting(Shape(41))

    def weights(outlier):
        return np.r_[outlier, np.zeros(16), np.ones(7), np.zeros(16), outlier]

    low, high = 0.0, 1.0
    for _ in range(14):
        middle = (low + high) / 2
        low, high = (
            (low, middle) if plain.line_figures(weights(middle), setting, 1)[0] > -3 else (middle, high)
        )
    expected = plain.line_figures(weights(high), setting, 1)[0]
    assert plain.db(pattern_on(weights(high), setting).highest_sidelobe()) == pytest.approx(
        expected, abs=0.02
    )


@pytest.mark.parametrize(
    ("seed", "line", "m"),
    [(1, True, 0), (2, True, 1), (3, False, 0), (4, False, 2.5), (5, True, 40), (6, False, 300)],
)
def test_directivity_is_the_peak_over_the_mean_on_the_sphere(seed, line, m):
    weights, setting, _ = random_array(seed, line=line)
    setting = plain.Setting(
        setting.shape, setting.spacing, (setting.scan_deg[0] / (1 + m), setting.scan_deg[1]), m
    )
    cosines, shares = np.polynomial.legendre.leggauss(300)
    sines, azimuths = np.sqrt(1 - ((cosines + 1) / 2) ** 2), np.arange(600) * np.pi / 300
    level = plain.power(
        weights, setting, np.outer(sines, np.cos(azimuths)), np.outer(sines, np.sin(azimuths))
    )
    pattern = pattern_on(weights, setting)
    assert pattern.directivity_dbi() == pytest.approx(
        plain.db(pattern.peak / (level.mean(1) @ shares / 2)), abs=0.01
    )


def test_a_filled_line():
    array = adsrepo.analyze("1" * 400).subarrays[0]
    assert array.psl_db.first_null == pytest.approx(-13.26, abs=0.01)
    assert array.psl_db.envelope is None
    assert array.hpbw_deg == pytest.approx(math.degrees(0.8859 / 200), rel=1e-3)
    assert array.directivity_dbi == pytest.approx(10 * math.log10(400))


@given(plain.subsets(), st.floats(0.1, 2))
def test_turning_a_layout_end_for_end_changes_nothing(subset, spacing):
    setting, rho = plain.Setting(subset.shape, (spacing, spacing), (20.0, 0.0)), bounds.rho(subset)
    one, other = (pattern_on(mask * 1.0, setting) for mask in (subset.mask, subset.mask[::-1]))
    for ceiling in (FirstNull(), Envelope(rho)):
        assert ceiling.level(one) == pytest.approx(ceiling.level(other), rel=1e-3)
        assert ceiling.level(one) <= 1 + 1e-6


def test_grating_lobes_are_sidelobes_and_are_pointed_out():
    array = adsrepo.analyze("1101011110001011", spacing=0.8, scan=30)
    assert array.subarrays[0].psl_db.first_null == pytest.approx(0, abs=1e-6)
    assert [round(lobe.theta_deg, 2) for lobe in array.grating_lobes] == [-48.59]
    assert any("grating lobe" in note for note in array.notes)
    assert len(adsrepo.analyze([[1, 1, 0], [0, 1, 1], [1, 0, 1]], spacing=1).grating_lobes) == 4
