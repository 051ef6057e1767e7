"""The pattern of a lattice agrees with brute force, and with the known figures of simple arrays."""

import math
from dataclasses import replace

import numpy as np
import plain
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

import adsrepo
from adsrepo.arrays.evaluation.criteria.criterion import Envelope, FirstNull
from adsrepo.arrays.geometry import tapers
from adsrepo.sets import bounds
from adsrepo.sets.shape import Shape

PLANE_TAPERS = [None, None, "cosine", "taylor:25", "chebyshev:30"]
LINE_TAPERS = [*PLANE_TAPERS, "binomial"]


def random_array(seed, *, is_line):
    """Return a weight for each slot, the lattice with its scan and element, and the ρ of the envelope."""
    rng = np.random.default_rng(seed)
    if is_line:
        shape = Shape(int(rng.integers(4, 60)))
        exponents = [0, 0, 0.1, 1, 2.5, 12]
        max_spacing = 1.3
        taper_choices = LINE_TAPERS
    else:
        shape = Shape(*rng.integers(4, 10, 2).tolist())
        exponents = [0, 0, 1, 2]
        max_spacing = 0.9
        taper_choices = PLANE_TAPERS
    k = int(rng.integers(max(2, shape.n // 3), shape.n))
    subset = plain.random_subset(shape, k, seed)
    theta_deg = rng.uniform(-60, 60) * rng.integers(2)  # half of the beams are at broadside
    azimuth_deg = 0.0 if is_line else rng.uniform(0, 360)
    exponent = float(rng.choice(exponents))
    spacing = tuple(rng.uniform(0.25, max_spacing, 2))
    taper = taper_choices[rng.integers(len(taper_choices))]

    weights = np.zeros(shape.n)
    weights[subset.mask] = tapers.weights(taper, shape, subset.indices)
    return weights, plain.Setting(shape, spacing, (theta_deg, azimuth_deg), exponent), bounds.rho(subset)


@pytest.mark.parametrize("seed", range(60))
def test_a_line_agrees_with_brute_force(seed):
    weights, setting, rho = random_array(seed, is_line=True)
    pattern = setting.pattern(weights)
    first_null_db, envelope_db, hpbw_deg = plain.line_figures(weights, setting, rho, 8001)
    assert plain.db(pattern.highest_sidelobe()) == pytest.approx(first_null_db, abs=0.02)
    assert plain.db(Envelope(rho).level(pattern)) == pytest.approx(envelope_db, abs=0.02)
    assert pattern.hpbw_deg == pytest.approx(hpbw_deg, rel=1e-3)


@pytest.mark.parametrize("seed", range(8))
def test_a_plane_agrees_with_brute_force(seed):
    weights, setting, rho = random_array(seed, is_line=False)
    pattern = setting.pattern(weights)
    first_null_db, envelope_db = plain.plane_figures(weights, setting, rho)
    assert plain.db(pattern.highest_sidelobe()) == pytest.approx(first_null_db, abs=0.1)
    assert plain.db(Envelope(rho).level(pattern)) == pytest.approx(envelope_db, abs=0.1)


def test_a_ripple_on_the_beam_too_slight_for_the_grid_is_a_sidelobe():
    """A weak pair of outliers raises a ripple on a short array's beam. Their weight is just enough for it."""
    setting = plain.Setting(Shape(41))

    def weights(outlier):
        return np.concatenate([[outlier], np.zeros(16), np.ones(7), np.zeros(16), [outlier]])

    def has_ripple(outlier):
        us = np.linspace(0, 0.1, 2001)  # the flank down to about -2 dB
        return (np.diff(plain.power(weights(outlier), setting, us, np.zeros_like(us))) > 0).any()

    too_weak = 0.0
    enough = 1.0
    for _ in range(14):
        middle = (too_weak + enough) / 2
        if has_ripple(middle):
            enough = middle
        else:
            too_weak = middle

    expected_db = plain.line_figures(weights(enough), setting, 1)[0]
    assert expected_db > -3
    pattern = setting.pattern(weights(enough))
    assert plain.db(pattern.highest_sidelobe()) == pytest.approx(expected_db, abs=0.02)


@pytest.mark.parametrize(
    ("seed", "is_line", "m"),
    [(1, True, 0), (2, True, 1), (3, False, 0), (4, False, 2.5), (5, True, 40), (6, False, 300)],
)
def test_directivity_is_the_peak_over_the_mean_on_the_sphere(seed, is_line, m):
    weights, setting, _ = random_array(seed, is_line=is_line)
    theta_deg, azimuth_deg = setting.scan_deg
    # A narrow element allows only a small scan.
    setting = replace(setting, scan_deg=(theta_deg / (1 + m), azimuth_deg), element_cos=m)

    # The pattern is the same behind the array, so the mean over the front is enough.
    nodes, node_weights = np.polynomial.legendre.leggauss(120)
    sines = np.sqrt(1 - ((nodes + 1) / 2) ** 2)
    azimuths = np.linspace(0, 2 * np.pi, 360, endpoint=False)
    powers = plain.power(
        weights, setting, np.outer(sines, np.cos(azimuths)), np.outer(sines, np.sin(azimuths))
    )
    mean_power = powers.mean(axis=1) @ node_weights / 2

    pattern = setting.pattern(weights)
    assert pattern.directivity_dbi() == pytest.approx(plain.db(pattern.peak / mean_power), abs=0.01)


def test_a_filled_line_has_the_textbook_figures():
    subarray = adsrepo.analyze("1" * 400).subarrays[0]
    assert subarray.psl_db.first_null == pytest.approx(-13.26, abs=0.01)
    assert subarray.psl_db.envelope is None
    assert subarray.hpbw_deg == pytest.approx(math.degrees(0.8859 / 200), rel=1e-3)
    assert subarray.directivity_dbi == pytest.approx(10 * math.log10(400))


@given(plain.subsets(), st.floats(0.1, 2))
def test_turning_a_layout_end_for_end_changes_nothing(subset, spacing):
    # A single column of elements has ridges for lobes. At a spacing of whole wavelengths one of them just
    # touches the horizon, and rounding decides whether it is seen.
    is_one_column = len(set(subset.indices // subset.shape.q)) == 1
    assume(not (is_one_column and spacing.is_integer()))
    setting = plain.Setting(subset.shape, (spacing, spacing), (20.0, 0.0))
    weights = subset.mask.astype(float)
    pattern = setting.pattern(weights)
    reversed_pattern = setting.pattern(weights[::-1])
    for criterion in (FirstNull(), Envelope(bounds.rho(subset))):
        level = criterion.level(pattern)
        assert level == pytest.approx(criterion.level(reversed_pattern), rel=1e-3)
        assert level <= 1 + 1e-6


def test_a_grating_lobe_is_a_sidelobe_and_is_pointed_out():
    result = adsrepo.analyze("1101011110001011", spacing=0.8, scan=30)
    assert result.subarrays[0].psl_db.first_null == pytest.approx(0, abs=1e-6)
    assert [round(lobe.theta_deg, 2) for lobe in result.grating_lobes] == [-48.59]
    assert any("grating lobe" in note for note in result.notes)


def test_a_plane_at_a_wavelength_has_four_grating_lobes_on_the_horizon():
    result = adsrepo.analyze([[1, 1, 0], [0, 1, 1], [1, 0, 1]], spacing=1)
    assert len(result.grating_lobes) == 4
