"""DEAP draws from the global `random` module, so an evolution must keep its own state apart from it."""

import random
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from adsrepo.runtime.evolution import Evolution, EvolutionSettings


class NearestToZero:
    """A toy problem whose genome is a number. Its operators sleep, so that other threads run meanwhile."""

    def create(self, rng):
        return rng.normal(100)

    def cross(self, first, second, rng):
        time.sleep(1e-4)
        return (first + second) / 2

    def mutate(self, genome, rng):
        time.sleep(1e-4)
        return genome + rng.normal()

    def improve(self, genome, seed):
        return genome, abs(genome)


def evolve(seed, problem=None, between_generations=lambda: None):
    """Run a short evolution, and return the genomes of all its children."""
    evolution = Evolution(problem or NearestToZero(), EvolutionSettings(), np.random.default_rng(seed))
    genomes = []
    for _ in range(12):
        children = [task() for task in evolution.ask()]
        evolution.tell(children)
        genomes += [child.genome for child in children]
        between_generations()
    return genomes


def test_an_evolution_and_its_caller_do_not_disturb_each_others_random_numbers():
    undisturbed = evolve(seed=0)
    drawn = []
    random.seed(1)
    assert evolve(seed=0, between_generations=lambda: drawn.append(random.random())) == undisturbed
    reference = random.Random(1)
    assert drawn == [reference.random() for _ in drawn]
    assert random.getstate() == reference.getstate()


def test_evolutions_in_several_threads_each_stay_repeatable():
    seeds = range(3)
    one_at_a_time = [evolve(seed) for seed in seeds]
    state = random.getstate()
    with ThreadPoolExecutor(len(seeds)) as pool:
        assert list(pool.map(evolve, seeds)) == one_at_a_time
    assert random.getstate() == state


def test_a_failing_operator_restores_the_random_state_and_blocks_no_later_evolution():
    class Failing(NearestToZero):
        def mutate(self, genome, rng):
            raise ArithmeticError

    expected = evolve(seed=0)
    state = random.getstate()
    with pytest.raises(ArithmeticError):
        evolve(seed=0, problem=Failing())
    assert random.getstate() == state
    assert evolve(seed=0) == expected
