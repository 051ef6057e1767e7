"""The DEAP evolution that the searches and the refinement of arrays share.

A problem supplies the genetics and a local step. DEAP selects the parents, varies them and keeps the
elite; every child then takes the local step, as a task that any thread may run.
"""

import random
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from types import FunctionType
from typing import Any, Protocol

import numpy as np
from deap import algorithms, base, tools

Genome = Any


class Problem(Protocol):
    """Genomes are never changed in place: each operator returns a new one."""

    def create(self, rng: np.random.Generator) -> Genome: ...

    def cross(self, first: Genome, second: Genome, rng: np.random.Generator) -> Genome: ...

    def mutate(self, genome: Genome, rng: np.random.Generator) -> Genome: ...

    def improve(self, genome: Genome, seed: int) -> tuple[Genome, float]:
        """The local step: a genome and its cost. Lower is better."""


class Cost(base.Fitness):
    weights = (-1.0,)


@dataclass(eq=False)
class Individual:
    genome: Genome
    fitness: Cost = field(default_factory=Cost)

    @property
    def cost(self) -> float:
        return float(self.fitness.values[0])


@dataclass(frozen=True)
class Tuning:
    population: int = 16
    offspring: int = 8
    crossover: float = 0.5
    """The share of children made by crossover; the rest are mutants."""
    tournament: int = 2
    patience: int = 30
    """Generations without a better individual before the population starts afresh."""


def _drawing_from(generator: random.Random, function: Any, **others: Any) -> Callable[..., Any]:
    """A DEAP operator that sees `generator` as its `random` module, which all threads would share."""
    scope = function.__globals__ | {"random": generator} | others
    return FunctionType(function.__code__, scope, function.__name__, function.__defaults__)


class Evolution:
    """A (mu + lambda) evolution with tournaments, elitism and restarts, one generation at a time."""

    def __init__(self, problem: Problem, tuning: Tuning, rng: np.random.Generator) -> None:
        self.problem, self.tuning, self.rng = problem, tuning, rng
        self.population: list[Individual] = []
        self.hall_of_fame = tools.HallOfFame(1, similar=lambda a, b: a.cost == b.cost)
        own = random.Random(int(rng.integers(2**62)))
        self._select = _drawing_from(own, tools.selTournament, selRandom=_drawing_from(own, tools.selRandom))
        self._vary = _drawing_from(own, algorithms.varOr)
        self._stale = 0
        self._toolbox = base.Toolbox()
        self._toolbox.register("clone", lambda parent: Individual(parent.genome))
        self._toolbox.register("mate", self._mate)
        self._toolbox.register("mutate", self._mutate)

    def _mate(self, first: Individual, second: Individual) -> tuple[Individual, Individual]:
        return Individual(self.problem.cross(first.genome, second.genome, self.rng)), second

    def _mutate(self, parent: Individual) -> tuple[Individual]:
        return (Individual(self.problem.mutate(parent.genome, self.rng)),)

    def ask(self) -> list[Callable[[], Individual]]:
        """The tasks of the next generation; `tell` takes their results."""
        count, crossover = self.tuning.offspring, self.tuning.crossover
        if len(self.population) < self.tuning.population:
            genomes = [self.problem.create(self.rng) for _ in range(count)]
        else:
            parents = self._select(self.population, 2 * count, self.tuning.tournament)
            children = self._vary(parents, self._toolbox, count, crossover, 1 - crossover)
            genomes = [child.genome for child in children]
        return [partial(self._improve, genome, int(self.rng.integers(2**31))) for genome in genomes]

    def _improve(self, genome: Genome, seed: int) -> Individual:
        genome, cost = self.problem.improve(genome, seed)
        return Individual(genome, Cost((cost,)))

    def tell(self, children: list[Individual]) -> None:
        before = self.population[0].cost if self.population else np.inf
        self.hall_of_fame.update(children)
        # Children come first, so that they win ties and the population drifts across a plateau.
        self.population = tools.selBest(children + self.population, self.tuning.population)
        self._stale = 0 if self.population[0].cost < before else self._stale + 1
        if self._stale >= self.tuning.patience:
            self.population, self._stale = [], 0

    @property
    def best(self) -> Individual | None:
        return self.hall_of_fame[0] if len(self.hall_of_fame) else None
