"""The PSL counts shoulders: against the referee's dense rays, and on patterns that have none."""

import numpy as np
import plain
import pytest
import referee
from scipy.signal import windows

import adsrepo
from adsrepo.arrays.evaluation.criteria.first_null import FirstNull
from adsrepo.arrays.physics.patterns import shoulder
from adsrepo.arrays.physics.patterns.free.pattern import FreePattern
from adsrepo.arrays.synthesis.ranking import shifts
from adsrepo.sets.shape import Shape


def dense_shoulder(weights, setting, peak):
    def power(toward):
        return plain.power(weights, setting, toward[:, 0], toward[:, 1])

    rays, samples = (2, 4000) if setting.shape.is_line else (360, 250)
    top = power(np.array([peak]))[0]
    return referee.shoulder(power, complex(*peak), rays, samples) / top


@pytest.mark.parametrize(
    "setting",
    [
        plain.Setting(Shape(24)),
        plain.Setting(Shape(20), scan_deg=(30, 0), element_cos=1.5),
        plain.Setting(Shape(4, 4)),
        plain.Setting(Shape(3, 8), scan_deg=(25, 40), element_cos=1),
    ],
    ids=["line", "steered line", "plane", "steered plane"],
)
def test_the_first_layouts_with_a_shoulder_and_without_agree_with_dense_rays(setting):
    seen = {True: 0, False: 0}
    for seed in range(5000):
        weights = plain.random_subset(setting.shape, setting.shape.n // 2, seed).mask * 1.0
        pattern = setting.pattern(weights)
        lobe = pattern.highest_sidelobe()
        has_shoulder = shoulder.highest(pattern, lobe) is not None
        if seen[has_shoulder] < 3:
            seen[has_shoulder] += 1
            expected = plain.db(max(lobe, dense_shoulder(weights, setting, pattern.direction)))
            for each in (pattern, setting.pattern(weights, FreePattern)):
                assert plain.db(FirstNull().level(each)) == pytest.approx(expected, abs=0.03)
        if min(seen.values()) == 3:
            break
    assert seen == {True: 3, False: 3}


@pytest.mark.filterwarnings("ignore:This window")
@pytest.mark.parametrize("count", [8, 33, 200])
def test_filled_and_tapered_lines_have_no_shoulder(count):
    tapers = [
        np.ones(count),
        windows.hann(count + 2)[1:-1],
        windows.triang(count),
        windows.taylor(count, 4, 30),
    ]
    tapers += [windows.chebwin(count, level) for level in (30, 80)]
    for weights in tapers:
        pattern = plain.Setting(Shape(count)).pattern(weights)
        assert FirstNull().level(pattern) == pattern.highest_sidelobe()


def test_layouts_that_won_by_a_shoulder_show_it():
    line = adsrepo.analyze("L31-17-25c144bc72").subarrays[0]
    assert line.psl_db.first_null == pytest.approx(-5.97, abs=0.01)
    plane = adsrepo.analyze("L4x4-10-6ca9f4062d").subarrays[0]
    assert plane.psl_db.first_null == pytest.approx(-5.18, abs=0.01)


def test_a_lobe_that_only_a_slight_dip_parts_from_the_beam_is_found():
    weights = np.array([[1, 0, 0, 1], [0, 0, 1, 1], [0, 1, 1, 1], [1, 1, 1, 0]], float).ravel()
    pattern = plain.Setting(Shape(4, 4)).pattern(weights)
    assert plain.db(pattern.highest_sidelobe()) == pytest.approx(-10.79, abs=0.01)


def test_the_psl_against_the_shift_counts_shoulders():
    shouldered = adsrepo.analyze("L31-17-25c144bc72").subarrays[0].elements
    subset = plain.Subset.of(Shape(31), shouldered).shifted(5)
    problem = plain.problem(31)
    places, levels = shifts.every_shift(subset, problem)
    exact = [problem.cost(problem.laid(subset.shifted(shift))) for shift in places.tolist()]
    assert levels[:, 0] == pytest.approx(exact, rel=0.02)
    assert plain.db(levels[26, 0]) == pytest.approx(-5.97, abs=0.01)


def test_a_refined_two_way_pair_hides_no_shoulder():
    made = adsrepo.design(128, k="12,16", two_way=True, min_gap=1, refine=True, generations=3, seed=7)
    places = np.pad(made.two_way.virtual_positions_wavelengths, ((0, 0), (0, 1)))

    def power(toward):
        return abs(np.exp(2j * np.pi * toward @ places.T).mean(axis=1)) ** 2

    assert made.two_way.psl_db.first_null > plain.db(referee.shoulder(power, 0j, 2, 4000)) - 0.02
    assert made.two_way.psl_db.first_null < -16
