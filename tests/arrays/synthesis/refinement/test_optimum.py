import itertools

import numpy as np
import pytest

from adsrepo.arrays.synthesis.refinement import exhaustive
from adsrepo.catalogue.layouts.attempts import problem_of
from adsrepo.catalogue.layouts.table import Site


def levels_db(problem, layouts):
    return {k: 10 * np.log10(problem.cost(owners)) for k, owners in layouts.items()}


@pytest.mark.parametrize(("shape", "most"), [("10", None), ("6", 45), ("3x3", None), ("2x5", 45)])
def test_the_screen_discards_no_better_layout(shape, most):
    problem, best = problem_of(Site(shape), most), {}
    slots = problem.feasible_set.aperture.count
    for owners in np.array(list(itertools.product((0, -1), repeat=slots)), np.int8):
        if (k := np.count_nonzero(owners == 0)) > 1 and (cost := problem.cost(owners)) < np.inf:
            best[k] = min(best.get(k, np.inf), 10 * np.log10(cost))
    found = exhaustive.best_layouts(problem, range(2, slots + 1))
    assert levels_db(problem, found) == pytest.approx(best, abs=0.01)


def test_four_optima_from_a_dense_brute_force_search():
    problem, known = problem_of(Site("18"), None), {8: -8.79, 9: -9.91, 10: -10.99, 11: -12.38}
    assert levels_db(problem, exhaustive.best_layouts(problem, known)) == pytest.approx(known, abs=0.01)
    assert exhaustive.best_layouts(problem, known, lambda: True) is None
