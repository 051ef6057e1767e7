"""Amplitude tapers have the weights and the sidelobe levels that define them."""

import numpy as np
import pytest
from scipy.signal import windows

import adsrepo
from adsrepo.arrays.geometry import tapers
from adsrepo.sets.shape import Shape


def analyze_filled_line(count, taper):
    return adsrepo.analyze("1" * count, taper=taper).subarrays[0]


def test_a_binomial_taper_has_the_binomial_coefficients():
    weights = analyze_filled_line(16, "binomial").weights
    largest_coefficient = 6435
    assert weights[:4] * largest_coefficient == pytest.approx([1, 15, 105, 455])


def test_a_long_binomial_taper_does_not_overflow_and_has_no_sidelobes():
    subarray = analyze_filled_line(5000, "binomial")
    assert subarray.weights.max() == 1
    assert subarray.psl_db.first_null is None


def test_a_chebyshev_taper_meets_its_level_at_the_cost_of_width_and_directivity():
    subarray = analyze_filled_line(64, "chebyshev:35")
    assert subarray.psl_db.first_null == pytest.approx(-35, abs=0.01)
    assert subarray.hpbw_deg > subarray.untapered.hpbw_deg
    assert subarray.directivity_dbi < subarray.untapered.directivity_dbi


def test_a_taylor_taper_is_close_to_its_level():
    assert analyze_filled_line(64, "taylor:30").psl_db.first_null == pytest.approx(-30.3, abs=0.1)


def test_a_cosine_taper_is_the_cosine_window():
    assert tapers.weights("cosine", Shape(9), np.arange(9)) == pytest.approx(windows.cosine(9))
