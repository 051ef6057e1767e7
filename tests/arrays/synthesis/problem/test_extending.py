"""A new constraint or criterion is one class, and needs no change to any optimiser."""

from dataclasses import dataclass, replace

import numpy as np
import plain
import pytest

from adsrepo.arrays.constraints.constraint import Constraint
from adsrepo.arrays.constraints.feasible_set import EMPTY
from adsrepo.arrays.evaluation.criteria.shaped import Shaped
from adsrepo.arrays.synthesis import driver
from adsrepo.arrays.synthesis.refinement.refiner import Refiner
from adsrepo.runtime.budget import Budget
from adsrepo.sets.shape import Shape

for_each_optimiser = pytest.mark.parametrize("slots", [60, 1600], ids=["swaps", "relaxation"])


class EvenSlotsOnly(Constraint):
    """Every odd slot must stay empty."""

    def apply_to(self, feasible_set):
        return feasible_set.with_fixed(feasible_set.aperture.slots % 2 == 1, EMPTY)


@dataclass(frozen=True)
class Stripe(Shaped):
    """Only the directions between two distances in u from the beam count."""

    inner: float = 0.3
    outer: float = 0.4

    def weight(self, x, y, beam):
        return np.where((self.inner <= abs(x)) & (abs(x) <= self.outer), 1.0, 0.0)

    def edges(self, beam, step, line_azimuth_deg):
        us = beam[0] + np.array([-self.outer, -self.inner, self.inner, self.outer])
        return np.array([us, np.zeros(4)])


def start_and_refined(problem, slots, k):
    """Return a random layout of `k` elements that the problem allows, and its refinement."""
    problem = problem.with_counts(k)
    start = problem.lay_out(plain.random_subset(Shape(slots), k))
    return start, driver.run(Refiner, driver.Job(problem, [start]), Budget(generations=1)).assignment


@for_each_optimiser
def test_refinement_keeps_to_a_new_constraint(slots):
    problem = plain.problem(slots, spacing=0.25, refine=True)
    problem = replace(problem, feasible_set=EvenSlotsOnly().apply_to(problem.feasible_set))
    start, refined = start_and_refined(problem, slots, slots // 4)
    elements = np.flatnonzero(refined == 0)
    assert len(elements) == slots // 4
    assert set(elements % 2) == {0}
    assert problem.cost(refined) < problem.cost(start)


@for_each_optimiser
def test_refinement_lowers_the_level_of_a_new_criterion(slots):
    stripe = Stripe()
    problem = replace(plain.problem(slots, refine=True), criteria=(stripe,))
    start, refined = start_and_refined(problem, slots, slots // 2)

    def level_db(assignment):
        """Return the highest level in the stripe, by a direct sum over slots half a wavelength apart."""
        us = np.linspace(stripe.inner, stripe.outer, 1000)
        field = np.exp(1j * np.pi * np.outer(us, np.flatnonzero(assignment == 0))).mean(axis=1)
        return plain.db(abs(field).max() ** 2)

    assert plain.db(problem.cost(refined)) == pytest.approx(level_db(refined), abs=0.1)
    assert level_db(refined) < level_db(start) - 6
