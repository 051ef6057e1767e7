"""Search over unions of the orbits of multiplier subgroups: exhaustive if few, evolutionary if many."""

from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from adsrepo.runtime.evolution import Cost, Evolution, Individual, Tuning
from adsrepo.sets.cell import Cell
from adsrepo.sets.search import orbit_kernels, simd
from adsrepo.sets.search.strategy import Task, task_ns
from adsrepo.sets.search.subgroups import Symmetry, symmetries
from adsrepo.sets.subset import Subset

MOST_ORBITS = 160
FEW_UNIONS = 60_000
_NARROW = 362
"""Up to this N the square of an autocorrelation fits 16 bits."""
_TABLE_ENTRIES = 40_000_000
"""The pair tables of all the subgroups in one search: 160 MB."""


class OrbitProblem:
    """A genome flags the chosen orbits; their sizes always sum to K."""

    def __init__(self, cell: Cell, symmetry: Symmetry) -> None:
        self.cell, self.symmetry, self.task_ns = cell, symmetry, task_ns(0)
        _, self.orbit_of, self.sizes = np.unique(symmetry.leaders, return_inverse=True, return_counts=True)
        self.ways = np.zeros((len(self.sizes) + 1, cell.k + 1))
        self.ways[-1, 0] = 1
        for i, size in reversed(list(enumerate(self.sizes))):
            self.ways[i] = self.ways[i + 1]
            self.ways[i, size:] += self.ways[i + 1, : max(0, cell.k + 1 - size)]

    @property
    def unions(self) -> float:
        return float(self.ways[0, -1])

    def _tables(
        self, kind: type[np.number], class_step: int, orbit_step: int
    ) -> tuple[NDArray, NDArray, NDArray]:
        """pairs[i, c, j], own[c, j] and the weights, padded with zeros to multiples of the steps."""
        shape, count, (shifts, multiplicity) = self.cell.shape, len(self.sizes), self.symmetry.shift_classes
        classes, width = -(-len(shifts) // class_step) * class_step, -(-count // orbit_step) * orbit_step
        others = self.orbit_of[shape.add(np.arange(shape.n), shifts[:, None])]
        rows, pairs = np.arange(len(shifts))[:, None], np.zeros((count, classes, width), kind)
        np.add.at(pairs, (self.orbit_of, rows, others), kind(1))
        own, diagonal = np.zeros((classes, width), kind), np.arange(count)
        own[:, :count] = pairs[diagonal, :, diagonal].T
        np.add.at(pairs, (others, rows, self.orbit_of), kind(1))
        pairs[diagonal, :, diagonal] = 0
        return pairs, own, np.pad(multiplicity, (0, classes - len(shifts))).astype(kind)

    @cached_property
    def _walking(self) -> tuple[NDArray, NDArray, NDArray, NDArray, int]:
        kind = np.int16 if self.cell.n <= _NARROW else np.int32
        pairs, own, weight = self._tables(kind, 1, simd.BYTES // np.dtype(kind).itemsize)
        sizes = np.pad(self.sizes, (0, own.shape[1] - len(self.sizes))).astype(kind)
        return pairs, own, weight, sizes, self.cell.lambda_

    def subset(self, genome: NDArray) -> Subset:
        return Subset(self.cell.shape, genome[self.orbit_of])

    def enumerate(self) -> Individual:
        best, (pairs, own, weight) = np.zeros(len(self.sizes), bool), self._tables(np.float32, 16, 1)
        tables = pairs.transpose(0, 2, 1).copy(), own.T.copy(), weight, self.sizes, self.cell.lambda_
        return Individual(best, Cost((orbit_kernels.enumerate_unions(*tables, self.ways, best),)))

    def create(self, rng: np.random.Generator) -> NDArray:
        """A random union. Flattening the odds gives unusual mixes of orbit sizes their turn."""
        genome, missing, flatten = np.zeros(len(self.sizes), bool), self.cell.k, rng.choice((1.0, 0.3))
        for i, (size, draw) in enumerate(zip(self.sizes.tolist(), rng.random(len(genome)), strict=True)):
            taking = self.ways[i + 1, missing - size] ** flatten if size <= missing else 0
            if draw * (taking + self.ways[i + 1, missing] ** flatten) < taking:
                genome[i], missing = True, missing - size
        return genome

    def _preferring(self, liking: NDArray, mix: NDArray) -> NDArray:
        """The best-liked orbits, as many of each size as `mix` has."""
        genome = np.zeros(len(self.sizes), bool)
        genome[np.lexsort((-liking, self.sizes))] = mix[np.lexsort((~mix, self.sizes))]
        return genome

    def cross(self, first: NDArray, second: NDArray, rng: np.random.Generator) -> NDArray:
        return self._preferring(rng.random(len(first)) + first + second, first)

    def mutate(self, genome: NDArray, rng: np.random.Generator) -> NDArray:
        """Trade a few orbits, under a new mix of sizes, which the local step cannot change."""
        return self._preferring(1.3 * rng.random(len(genome)) + genome, self.create(rng))

    def improve(self, genome: NDArray, seed: int) -> tuple[NDArray, float]:
        own, best = self._walking[1], genome.copy()
        step_cost = 100 + (1 + int(genome.sum())) * own.nbytes // 32
        steps, top = max(len(best), self.task_ns // step_cost), int(np.iinfo(own.dtype).max)
        return best, orbit_kernels.walk(*self._walking, best, steps, top, seed)


class OrbitLane:
    name = "orbit"

    def __init__(self, cell: Cell, seed: int) -> None:
        self._few: list[OrbitProblem] = []
        self._many: list[tuple[OrbitProblem, Evolution]] = []
        room, rng = _TABLE_ENTRIES, np.random.default_rng([seed, 1])
        for symmetry in symmetries(cell.shape, seed):
            if symmetry.orbit_count > MOST_ORBITS or room < 0:
                break
            problem = OrbitProblem(cell, symmetry)
            if problem.unions > FEW_UNIONS:
                tuning = Tuning(population=8, offspring=4, patience=8)
                self._many.append((problem, Evolution(problem, tuning, rng)))
                room -= symmetry.orbit_count**3
            elif problem.unions:
                self._few.append(problem)
        self._generation = 0
        self._asked: list[tuple[OrbitProblem, Evolution | None, int]] = []

    @property
    def finished(self) -> bool:
        return not self._few and not self._many

    def ask(self) -> list[Task]:
        """The small subgroups once each; the others in turn, beside the one that has come closest."""
        tasks: list[Task] = [problem.enumerate for problem in self._few[:8]]
        self._asked = [(problem, None, 1) for problem in self._few[:8]]
        del self._few[:8]
        if self._many:
            turns = [(3 * self._generation + turn) % len(self._many) for turn in range(3)]
            costs = [evolution.best.cost if evolution.best else np.inf for _, evolution in self._many]
            self._generation += 1
            for turn in dict.fromkeys([*turns, int(np.argmin(costs))]):
                problem, evolution = self._many[turn]
                problem.task_ns = task_ns(self._generation - 1)
                asked = evolution.ask()
                self._asked.append((problem, evolution, len(asked)))
                tasks += asked
        return tasks

    def tell(self, results: list[Individual]) -> Subset | None:
        found = []
        for problem, evolution, count in self._asked:
            own, results = results[:count], results[count:]
            if evolution and own:
                evolution.tell(own)
            found += [(result, problem) for result in own]
        result, problem = min(found, key=lambda pair: pair[0].cost)
        return problem.subset(result.genome)
