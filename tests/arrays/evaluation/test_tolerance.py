import shlex

import numpy as np
import plain
import pytest

import adsrepo
from adsrepo.arrays.physics.excitation_errors import ExcitationErrors


def test_the_floor_and_the_loss_follow_the_closed_form():
    array = adsrepo.analyze(
        "1" * 200, taper="chebyshev:60", failures="5%", amplitude_error=0.5, phase_error=8, trials=60
    ).subarrays[0]
    sigma_a, sigma_p, alive = 0.5 * np.log(10) / 20, np.radians(8), 0.95
    excess = np.exp(sigma_a**2 + sigma_p**2) / alive - 1
    floor, own = plain.db(excess * (array.weights**2).sum() / array.weights.sum() ** 2), array.tolerance
    assert own.floor_db == pytest.approx(floor, abs=0.2)
    # The error's power is exponential, whose median is ln 2 of its mean.
    assert np.median(own.pattern_db[1][abs(own.us) > 0.1]) == pytest.approx(
        floor + plain.db(np.log(2)), abs=0.3
    )
    assert own.directivity_loss_db == pytest.approx(plain.db(1 + excess), abs=0.03)
    assert floor + 5 < own.psl_db.median < own.psl_db.p90 < own.psl_db.worst < floor + 13


def test_the_trials_are_those_of_a_direct_sum():
    array = adsrepo.analyze(
        "1101011110001011", scan=17, failures=2, phase_bits=3, trials=5, seed=3
    ).subarrays[0]
    feeds = [
        ExcitationErrors(2, phase_bits=3, seed=3).apply_to(np.exp(1j * np.radians(array.phases_deg)), i)
        for i in range(5)
    ]
    assert [np.count_nonzero(own) for own in feeds] == [8] * 5
    assert np.sin(4 * np.angle(feeds)) == pytest.approx(np.zeros((5, 10)), abs=1e-9)
    levels = sorted(plain.Direct(array.positions_wavelengths, own, line_deg=0).psl_db for own in feeds)
    assert (array.tolerance.psl_db.median, array.tolerance.psl_db.worst) == pytest.approx(
        levels[2::2], abs=0.01
    )


def test_they_are_repeatable_reported_and_drawn(cli):
    options = (
        "5x5 --interleave --coupling dipole --scan-range 20 --failures 1 --phase-error 5 --trials 6 --seed 2"
    )
    made = cli("design", *options.split(), "--variants", "none", "--json", "-o", "a.html").json
    again = cli(*shlex.split(made["command"])[1:], "--json", "--jobs", 1).json
    assert again["subarrays"] == made["subarrays"]
    assert 0 < abs(made["subarrays"][1]["tolerance"]["scan_deg"][0]) <= 20
    with open("a.html") as page:
        assert page.read().count("over 6 trials with errors") == 2
