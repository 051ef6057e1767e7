"""The exhaustive search for the best layouts of a small aperture."""

import itertools
import math

import numpy as np
import pytest

from adsrepo.arrays.constraints.feasible_set import EMPTY
from adsrepo.arrays.synthesis.refinement import exhaustive
from adsrepo.catalogue.layouts.attempts import problem_of
from adsrepo.catalogue.layouts.table import TableAperture


def levels_db(problem, layouts):
    return {k: 10 * np.log10(problem.cost(assignment)) for k, assignment in layouts.items()}


def best_levels_db_by_brute_force(problem):
    """Return the lowest level of each K from 2 up, by evaluating every layout."""
    best_db = {}
    for layout in itertools.product((0, EMPTY), repeat=problem.feasible_set.aperture.count):
        k = layout.count(0)
        if k < 2:
            continue
        cost = problem.cost(np.array(layout, np.int8))
        if cost < math.inf:
            best_db[k] = min(best_db.get(k, math.inf), 10 * np.log10(cost))
    return best_db


# With nine slots, a layout reaches into its second byte.
@pytest.mark.parametrize(("shape", "scan_range_deg"), [("9", None), ("6", 45), ("3x3", None), ("2x4", 45)])
def test_the_screen_discards_no_better_layout(shape, scan_range_deg):
    problem = problem_of(TableAperture(shape), scan_range_deg)

    layouts = exhaustive.best_layouts(problem, range(2, problem.feasible_set.aperture.count + 1))

    assert levels_db(problem, layouts) == pytest.approx(best_levels_db_by_brute_force(problem), abs=0.01)


def test_the_optima_of_18_slots_match_those_of_a_dense_brute_force_search():
    problem = problem_of(TableAperture("18"), None)
    known_db = {8: -8.79, 9: -9.91, 10: -10.99, 11: -12.38}

    layouts = exhaustive.best_layouts(problem, known_db)

    assert levels_db(problem, layouts) == pytest.approx(known_db, abs=0.01)


def test_a_stopped_search_returns_no_layouts():
    problem = problem_of(TableAperture("18"), None)

    assert exhaustive.best_layouts(problem, [9], is_stopped=lambda: True) is None
