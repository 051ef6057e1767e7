"""The driver runs any optimiser, and `design` finds one by what it supports."""

import numpy as np
import plain

import adsrepo
from adsrepo.arrays.synthesis import driver, optimisers
from adsrepo.runtime.budget import Budget


class Rotator(driver.Optimiser):
    """Shifts a line by one slot in each generation, for at most five."""

    supports = frozenset()

    def prepare(self):
        self.is_prepared = True

    @property
    def is_finished(self):
        return self.generations == 5

    def step(self):
        assert self.is_prepared
        self.generations += 1
        return True

    @property
    def status(self):
        return f"shifted by {self.generations}"

    def outcome(self):
        assignment = np.roll(self.job.starts[0], self.generations)
        return self._outcome_on_lattice(assignment, has_tried=self.generations > 0)


def run_rotator(budget):
    start = np.array([0, 0, -1, 0, -1, -1, -1], np.int8)
    return driver.run(Rotator, driver.Job(plain.problem(7), [start]), budget, cores=1)


def test_a_run_ends_with_its_budget_or_when_the_optimiser_is_finished():
    assert run_rotator(Budget(generations=2)).generations == 2
    assert run_rotator(Budget(generations=9)).generations == 5


def test_a_spent_budget_returns_the_start_untried():
    outcome = run_rotator(Budget(seconds=0))
    assert (outcome.generations, outcome.has_tried, outcome.improved) == (0, False, False)


def test_a_new_optimiser_serves_design_with_no_change_to_the_driver(monkeypatch):
    monkeypatch.setattr(optimisers, "OPTIMISERS", (Rotator, *optimisers.OPTIMISERS))
    # A null leaves no plain design to fall back on.
    design = adsrepo.design(from_="1101000", variants="none", null="60..70:-3", generations=2)
    assert design.subarrays[0].elements.tolist() == [2, 3, 5]
    assert (design.refinement.generations, design.refinement.improved) == (2, True)
