"""The PSL counts shoulders. It is checked on the referee's dense rays, and on patterns that have none."""

import numpy as np
import plain
import pytest
import referee
from scipy.signal import windows

import adsrepo
from adsrepo.arrays.evaluation.criteria.criterion import FirstNull
from adsrepo.arrays.physics.patterns import shoulder
from adsrepo.arrays.physics.patterns.free.pattern import FreePattern
from adsrepo.arrays.synthesis.ranking import shifts
from adsrepo.sets.shape import Shape
from adsrepo.sets.subset import Subset

LINE_WITH_A_SHOULDER = "L31-17-25c144bc72"
PLANE_WITH_A_SHOULDER = "L4x4-10-6ca9f4062d"


def shoulder_on_dense_rays(weights, setting, peak_direction):
    """Return the referee's level for the highest shoulder, relative to the beam's peak."""

    def power(directions):
        return plain.power(weights, setting, directions[:, 0], directions[:, 1])

    rays, samples = (2, 4000) if setting.shape.is_line else (360, 250)
    (peak_power,) = power(np.array([peak_direction]))
    return referee.shoulder(power, complex(*peak_direction), rays, samples) / peak_power


def first_random_layouts(setting, count, *, with_shoulder):
    """Return the weights of the first few half-filled layouts whose PSL is, or is not, set by a shoulder."""
    layouts = []
    for seed in range(5000):
        weights = plain.random_subset(setting.shape, setting.shape.n // 2, seed).mask.astype(float)
        pattern = setting.pattern(weights)
        has_shoulder = shoulder.highest_shoulder(pattern, pattern.highest_sidelobe()) is not None
        if has_shoulder == with_shoulder:
            layouts.append(weights)
        if len(layouts) == count:
            return layouts
    pytest.fail(f"only {len(layouts)} such layouts were found")


@pytest.mark.parametrize(("with_shoulder", "count"), [(True, 3), (False, 2)], ids=["shoulder", "none"])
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
def test_the_psl_of_random_layouts_agrees_with_dense_rays(setting, with_shoulder, count):
    for weights in first_random_layouts(setting, count, with_shoulder=with_shoulder):
        lattice_pattern = setting.pattern(weights)
        shoulder_level = shoulder_on_dense_rays(weights, setting, lattice_pattern.direction)
        expected_db = plain.db(max(lattice_pattern.highest_sidelobe(), shoulder_level))
        for pattern in (lattice_pattern, setting.pattern(weights, FreePattern)):
            assert plain.db(FirstNull().level(pattern)) == pytest.approx(expected_db, abs=0.03)


@pytest.mark.filterwarnings("ignore:This window")
@pytest.mark.parametrize("count", [8, 33, 200])
def test_filled_and_tapered_lines_have_no_shoulder(count):
    tapers = [
        np.ones(count),
        windows.hann(count + 2)[1:-1],
        windows.triang(count),
        windows.taylor(count, 4, 30),
        windows.chebwin(count, 30),
        windows.chebwin(count, 80),
    ]
    for weights in tapers:
        pattern = plain.Setting(Shape(count)).pattern(weights)
        assert FirstNull().level(pattern) == pattern.highest_sidelobe()


@pytest.mark.parametrize(
    ("layout_id", "psl_db"), [(LINE_WITH_A_SHOULDER, -5.97), (PLANE_WITH_A_SHOULDER, -5.18)]
)
def test_a_stored_layout_shows_its_shoulder(layout_id, psl_db):
    assert adsrepo.analyze(layout_id).subarrays[0].psl_db.first_null == pytest.approx(psl_db, abs=0.01)


def test_a_lobe_that_only_a_slight_dip_parts_from_the_beam_is_found():
    weights = np.array([[1, 0, 0, 1], [0, 0, 1, 1], [0, 1, 1, 1], [1, 1, 1, 0]], float).ravel()
    pattern = plain.Setting(Shape(4, 4)).pattern(weights)
    assert plain.db(pattern.highest_sidelobe()) == pytest.approx(-10.79, abs=0.01)


def test_the_psl_against_the_shift_counts_shoulders():
    elements = adsrepo.analyze(LINE_WITH_A_SHOULDER).subarrays[0].elements
    subset = Subset.of(Shape(31), elements).shifted(5)
    problem = plain.problem(31)
    sampled_shifts, levels = shifts.levels_by_shift(subset, problem)
    exact_levels = [problem.cost(problem.lay_out(subset.shifted(shift))) for shift in sampled_shifts.tolist()]
    assert levels[:, 0] == pytest.approx(exact_levels, rel=0.02)
    assert plain.db(levels[31 - 5, 0]) == pytest.approx(-5.97, abs=0.01)


def test_a_refined_two_way_pair_hides_no_shoulder():
    design = adsrepo.design(128, k="12,16", two_way=True, min_gap=1, refine=True, generations=3, seed=7)
    positions = np.pad(design.two_way.virtual_positions_wavelengths, ((0, 0), (0, 1)))

    def power(directions):
        return abs(np.exp(2j * np.pi * directions @ positions.T).mean(axis=1)) ** 2

    shoulder_db = plain.db(referee.shoulder(power, 0j, 2, 4000))
    assert shoulder_db - 0.02 < design.two_way.psl_db.first_null < -16
