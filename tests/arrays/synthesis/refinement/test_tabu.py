import numpy as np
import plain
import pytest

from adsrepo.arrays.synthesis.problem.exchange import Exchange
from adsrepo.arrays.synthesis.refinement import tabu
from adsrepo.arrays.synthesis.refinement.tabu_search import TabuSearch
from adsrepo.sets.shape import Shape


@pytest.mark.parametrize(("sides", "mirror"), [((30,), False), ((5, 6), False), ((22,), True)])
def test_the_local_search_keeps_the_true_field_and_slope(sides, mirror):
    setting = plain.Setting(Shape(*sides))
    problem = plain.problem(sides, interleave=True, taper="cosine", mirror=mirror)
    start = problem.laid(plain.random_subset(Shape(10) if mirror else setting.shape, 6))
    search, exchange = TabuSearch(problem), Exchange(problem.feasible_set, start, (0, 1))
    (tables, field), on, seen = search.tables(exchange, 1.0), exchange.on.copy(), search.directions((0, 1))
    tabu.search(
        tables._replace(halves=tables.halves * 0 + 1e-3), field, on, 25, 0
    )  # no beam fits, so it gives the last
    assert (on.sum(), (on != exchange.on).any()) == (6, True)
    for g, evaluation in enumerate(problem.evaluated(exchange.layout(on))):
        part, powers, pattern = slice(*seen.ends[g : g + 2]), (field**2).sum(axis=0), evaluation.pattern
        expected = plain.power(pattern.weights, setting, *seen.offsets[:, part]) / pattern.peak
        peak = powers[seen.ends[-1] + (1 + seen.halves.shape[1]) * g]
        assert powers[part] / peak == pytest.approx(expected, abs=1e-4)
    pull = np.linspace(0, 1, field.shape[1], dtype=np.float32)
    slope = np.zeros(len(seen.rows) * len(seen.columns), np.float32)
    tabu._gradient(seen.rows, seen.columns, field, pull, np.arange(len(pull)), len(pull), slope)
    phasors = np.exp(2j * np.pi * setting.aperture.positions(setting.aperture.slots) @ seen.offsets)
    assert slope[: len(phasors)] == pytest.approx(
        (phasors * (field[0] - 1j * field[1])).real @ pull, abs=0.02
    )
