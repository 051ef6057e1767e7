"""Genetic search over sets of fixed size, with tabu search as its local step."""

from collections.abc import Sequence

import numpy as np

from adsrepo.runtime.evolution import Evolution, Individual, Tuning
from adsrepo.sets.cell import Cell
from adsrepo.sets.search import skew, tabu
from adsrepo.sets.search.strategy import Task, task_ns
from adsrepo.sets.subset import Subset, transform, whole_inverse

_LONGEST_TASK_NS = 150_000_000


def resized(mask: np.ndarray, k: int, rng: np.random.Generator) -> np.ndarray:
    """The mask with random slots switched until it has k elements."""
    surplus = int(mask.sum()) - k
    result = mask.copy()
    result[rng.choice(np.flatnonzero(mask == (surplus > 0)), abs(surplus), replace=False)] = surplus < 0
    return result


class SetProblem:
    def __init__(self, cell: Cell, starts: Sequence[Subset] = ()) -> None:
        self.cell, self._starts = cell, list(starts)
        self.task_ns = task_ns(0)

    @property
    def steps(self) -> int:
        """A descent from a random set takes about K/3 steps, and a task should have room for several."""
        cost = tabu.step_cost(self.cell.n, self.cell.k)
        return max(self.task_ns // cost, min(8 * self.cell.k, _LONGEST_TASK_NS // cost))

    def subset(self, genome: Subset) -> Subset:
        return genome

    def create(self, rng: np.random.Generator) -> Subset:
        mask = self._starts.pop().mask if self._starts else np.zeros(self.cell.n, bool)
        return Subset(self.cell.shape, resized(mask, self.cell.k, rng))

    def cross(self, first: Subset, second: Subset, rng: np.random.Generator) -> Subset:
        """Keep what the parents share at the shift where they agree most, and draw the rest from either."""
        shape = self.cell.shape
        overlap = whole_inverse(transform(first.mask, shape) * transform(second.mask, shape).conj(), shape)
        aligned = second.shifted(int(overlap.argmax())).mask
        child, disputed = first.mask & aligned, np.flatnonzero(first.mask ^ aligned)
        child[rng.choice(disputed, len(disputed) // 2, replace=False)] = True
        return Subset(shape, child)

    def mutate(self, genome: Subset, rng: np.random.Generator) -> Subset:
        k = self.cell.k
        dropped = int(rng.integers(1, 2 + min(k - 1, 8, self.steps // 16)))
        return Subset(genome.shape, resized(resized(genome.mask, max(0, k - dropped), rng), k, rng))

    def improve(self, genome: Subset, seed: int) -> tuple[Subset, float]:
        return tabu.improve(genome, self.steps, seed)


class GeneticLane:
    """One population of all sets and, where they exist, one of the skew-symmetric sets."""

    name = "genetic"
    finished = False

    def __init__(self, cell: Cell, rng: np.random.Generator, starts: Sequence[Subset] = ()) -> None:
        # A large set is far from converged after one task: there, a few lines are carried on and on.
        tuning = Tuning() if cell.n <= 1500 else Tuning(population=2, offspring=2, crossover=0)
        self._problems: list[SetProblem | skew.SkewProblem] = [
            SetProblem(cell, starts),
            *([skew.SkewProblem(cell)] if skew.applies(cell) else []),
        ]
        self._evolutions = [Evolution(problem, tuning, rng) for problem in self._problems]
        self._generation = self._turn = 0

    def ask(self) -> list[Task]:
        """The population that has come closest gets three generations in four."""
        costs = [evolution.best.cost if evolution.best else -1 for evolution in self._evolutions]
        self._turn = int(np.argmax(costs) if self._generation % 4 == 3 else np.argmin(costs))
        self._problems[self._turn].task_ns = task_ns(self._generation)
        self._generation += 1
        return self._evolutions[self._turn].ask()

    def tell(self, results: list[Individual]) -> Subset | None:
        self._evolutions[self._turn].tell(results)
        return self._problems[self._turn].subset(min(results, key=lambda result: result.cost).genome)
