import numpy as np
import plain
import pytest

from adsrepo.arrays.evaluation.criteria.envelope import Envelope
from adsrepo.arrays.evaluation.criteria.first_null import FirstNull
from adsrepo.arrays.geometry.layout import Layout
from adsrepo.arrays.physics.array import Subarray
from adsrepo.arrays.physics.conditions import beam_of
from adsrepo.arrays.physics.elements.cosine import Cosine
from adsrepo.arrays.physics.patterns.choice import pattern_of
from adsrepo.arrays.physics.patterns.free import peaks
from adsrepo.arrays.physics.patterns.free.chart import Chart
from adsrepo.arrays.physics.patterns.free.field import Field
from adsrepo.arrays.physics.patterns.free.pattern import FreePattern
from adsrepo.arrays.physics.patterns.free.rows import Rows
from adsrepo.sets import bounds
from adsrepo.sets.shape import Shape

BOXES = [(12, 0), (9, 0, 0.6), (4, 5), (8, 1.5), (4, 4, 0.5), (3, 3, 3)]


@pytest.mark.parametrize("seed", range(24))
def test_any_layout_agrees_with_a_direct_sum(seed):
    rng, box = np.random.default_rng(seed), BOXES[seed % 6]
    positions, azimuth = rng.uniform(0, 1, (25, len(box))) * box + 40, rng.uniform(-80, 80) * (seed // 6 % 2)
    c, s = np.cos(np.radians(azimuth)), np.sin(np.radians(azimuth))
    positions[:, :2] = positions[:, :2] @ [[c, s], [-s, c]]
    weights = rng.uniform(0.3, 1, 25)
    if seed >= 12:
        weights = weights * np.exp(1j * rng.normal(0, 0.5, 25) - 2j * np.pi * positions[:, 2:].sum(axis=1))
    m = rng.choice([0, 0, 0.3, 2])
    beam = beam_of((rng.uniform(-35, 35), azimuth))
    layout = Layout(positions, weights)
    pattern, currents = pattern_of(Subarray(layout, Cosine(m)), beam), layout.excitation(beam)
    expected = plain.Direct(positions, currents, m, line_deg=None if box[1] else azimuth)
    assert plain.db(pattern.highest_sidelobe()) == pytest.approx(expected.psl_db, abs=0.005)
    assert pattern.direction == pytest.approx(expected.beam, abs=1e-4)
    assert pattern.hpbw_deg == pytest.approx(expected.hpbw_deg, rel=1e-3)
    assert pattern.directivity_dbi() == pytest.approx(expected.directivity_dbi, abs=0.005)


@pytest.mark.parametrize("seed", range(20))
def test_on_a_lattice_it_agrees_with_the_fast_path(seed):
    rng = np.random.default_rng(seed)
    shape = Shape(int(rng.integers(9, 300))) if seed % 2 else Shape(*rng.integers(5, 20, 2).tolist())
    subset = plain.random_subset(shape, shape.n // 2, seed)
    scan = rng.uniform(-50, 50), 0.0 if shape.is_line else rng.uniform(0, 360)
    setting = plain.Setting(shape, tuple(rng.uniform(0.3, 0.8, 2)), scan, rng.choice([0, 0, 0.1, 1.5]))
    weights, rho = subset.mask * rng.uniform(0.5, 1, shape.n), bounds.rho(subset)
    fast, free = setting.pattern(weights), setting.pattern(weights, FreePattern)
    assert type(fast) is not FreePattern
    for ceiling in (FirstNull(), Envelope(rho)):
        levels = [plain.db(ceiling.level(pattern)) for pattern in (fast, free)]
        assert levels[0] == pytest.approx(levels[1], abs=0.02)
    assert free.cuts_deg == pytest.approx(fast.cuts_deg, rel=1e-3)
    assert free.directivity_dbi() == pytest.approx(fast.directivity_dbi(), abs=0.005)


@pytest.mark.parametrize("axes", [1, 2, 3])
def test_the_transform_is_the_sum(axes):
    rng = np.random.default_rng(axes)
    positions, directions = rng.uniform(0, 6, (900, axes)), rng.uniform(-0.5, 0.5, (axes, 3000))
    currents = np.exp(1j * rng.uniform(0, 1, 900))
    expected = abs(currents @ np.exp(2j * np.pi * positions @ directions)) ** 2
    assert Field(positions, currents).powers(directions) == pytest.approx(expected, rel=1e-4, abs=1e-4)


@pytest.mark.parametrize("stagger", [0, 0.25])
def test_rows_and_columns_give_the_sum(stagger):
    rng = np.random.default_rng(0)
    i, j = np.divmod(rng.choice(99, 60, replace=False), 9)
    positions, currents = (
        np.column_stack([0.5 * i + stagger * (j % 2), 0.6 * j]),
        rng.normal(size=(3, 60, 2)) @ [1, 1j],
    )
    us, vs = rng.uniform(-1, 1, 7), rng.uniform(-1, 1, 5)
    directions = np.array(np.meshgrid(us, vs, indexing="ij")).reshape(2, -1)
    expected = currents @ np.exp(2j * np.pi * positions @ directions)
    rows = Rows.of(2 * np.pi * positions.T)
    assert rows.at(rows.boxed(currents[0]), directions) == pytest.approx(expected[0], abs=1e-8)
    assert rows.on_grid(rows.tables(us, vs), currents).reshape(3, -1) == pytest.approx(expected, abs=1e-4)
    assert Rows.of(rng.uniform(0, 9, (2, 60))) is None and Rows.of(np.tile(positions.T, 2)) is None


def test_a_maximum_between_two_samples_of_a_falling_ridge_is_found():
    chart = Chart(Layout(np.array([[0, 0], [9, 0], [0, 9.0]]), np.ones(3)), Cosine(0), 4)

    def power(points):
        along, across = points / chart.steps[:, None] - [[5.4], [0.2]]
        return np.exp(-1e-4 * (along**3 - 0.1 * along) - 0.05 * across**2)

    cells = np.indices(2 * np.array(chart.halves) + 1) - np.reshape(chart.halves, (2, 1, 1))
    grid = power(cells.reshape(2, -1) * chart.steps[:, None]).reshape(cells.shape[1:])
    assert not peaks.on_grid(grid, chart)[0].size
    top = peaks.climb(power, chart, peaks.on_ledges(grid, chart, power, 0.5), first=0.03)[1]
    assert top.ravel() / chart.steps == pytest.approx([5.4 + (0.1 / 3) ** 0.5, 0.2], abs=0.02)
