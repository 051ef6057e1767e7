"""The tabu search's incremental field and its slopes, against plain sums over the elements."""

import numpy as np
import plain
import pytest

from adsrepo.arrays.synthesis.problem.exchange import Exchange
from adsrepo.arrays.synthesis.refinement.tabu import kernels
from adsrepo.arrays.synthesis.refinement.tabu.search import TabuSearch
from adsrepo.sets.shape import Shape

pytestmark = pytest.mark.parametrize(("sides", "mirror"), [((30,), False), ((5, 6), False), ((22,), True)])


def interleaved_search(sides, mirror):
    """Return the search of two tapered subarrays, and an exchange in which the first has six units."""
    problem = plain.problem(sides, interleave=True, taper="cosine", mirror=mirror)
    set_shape = Shape(10) if mirror else Shape(*sides)
    start = problem.lay_out(plain.random_subset(set_shape, 6))
    return TabuSearch(problem), Exchange(problem.feasible_set, start, (0, 1))


def test_the_field_after_many_swaps_is_that_of_the_last_layout(sides, mirror):
    search, exchange = interleaved_search(sides, mirror)
    tables = search.tables(exchange, main_lobe_radius=1.0)
    # No beam is so narrow, so the search returns its last layout and not its best.
    tables = tables._replace(width_limits=np.full_like(tables.width_limits, 1e-3))
    field = search.starting_field(exchange)
    is_on = exchange.on.copy()

    kernels.search(tables, field, is_on, 25, 0)

    assert is_on.sum() == 6
    assert (is_on != exchange.on).any()
    table = search.directions(exchange.pair)
    setting = plain.Setting(Shape(*sides))
    powers = (field**2).sum(axis=0)
    for subarray, evaluation in enumerate(search.problem.evaluated(exchange.layout(is_on))):
        sidelobes = slice(table.sidelobe_starts[subarray], table.sidelobe_starts[subarray + 1])
        peak = table.sidelobe_starts[-1] + (1 + table.width_limits.shape[1]) * subarray
        pattern = evaluation.pattern
        expected = plain.power(pattern.weights, setting, *table.offsets[:, sidelobes]) / pattern.peak
        assert powers[sidelobes] / powers[peak] == pytest.approx(expected, abs=1e-4)


def test_the_slopes_are_the_weighted_sum_over_the_directions(sides, mirror):
    search, exchange = interleaved_search(sides, mirror)
    tables = search.tables(exchange, main_lobe_radius=1.0)
    field = search.starting_field(exchange)
    direction_count = field.shape[1]
    derivatives = np.linspace(0, 1, direction_count, dtype=np.float32)
    slopes = np.zeros(len(tables.row_phasors) * len(tables.column_phasors), np.float32)

    kernels.slot_slopes(tables, field, derivatives, np.arange(direction_count), slopes)

    aperture = plain.Setting(Shape(*sides)).aperture
    offsets = search.directions(exchange.pair).offsets
    phasors = np.exp(2j * np.pi * aperture.positions(aperture.slots) @ offsets)
    expected = (phasors * (field[0] - 1j * field[1])).real @ derivatives
    assert slopes[: aperture.count] == pytest.approx(expected, abs=0.02)
