"""Search among the sets that a multiplier subgroup fixes, which are the unions of its orbits.

If a subgroup has few unions of K elements, all are tried. Otherwise an evolution searches them, with tabu
search over swaps of orbits as its local search.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from adsrepo.runtime.evolution import Evolution, EvolutionSettings, Individual
from adsrepo.sets.cell import Cell
from adsrepo.sets.search import orbit_kernels, simd
from adsrepo.sets.search.strategy import Task, task_ns
from adsrepo.sets.search.subgroups import MultiplierSubgroup, multiplier_subgroups
from adsrepo.sets.subset import Subset

_MAX_ORBITS = 160
_MAX_ENUMERATED_UNIONS = 60_000
_MAX_SLOTS_FOR_INT16 = 362
"""Up to this N, the square of an autocorrelation fits 16 bits."""
_MAX_TABLE_ENTRIES = 40_000_000
"""The limit on the tables of differences of all the subgroups in one search, which comes to 160 MB."""
_ENUMERATIONS_PER_GENERATION = 8
_EVOLUTIONS_IN_TURN = 3
"""The number of evolutions that take their turn in a generation, besides the best one."""
_EVOLUTION_SETTINGS = EvolutionSettings(population=8, offspring=4, patience=8)


class _DifferenceTables(NamedTuple):
    """How often the differences of the orbits equal one shift of each class c of shifts."""

    between: NDArray
    """`between[i, c, j]` counts the differences between orbits i and j, in both orders; it is 0 if i = j."""
    within: NDArray
    """`within[c, j]` counts the differences within orbit j."""
    class_sizes: NDArray
    """The number of shifts in each class."""


class OrbitProblem:
    """The unions of one subgroup's orbits. A genome flags the chosen orbits, whose sizes always sum to K.

    Attributes:
        orbit_of: The orbit of each slot.
        sizes: The size of each orbit.
        union_counts: `union_counts[i, s]` is the number of unions of s elements of the orbits from i onward.
        task_ns: How long a local search should take, in estimated nanoseconds.
    """

    def __init__(self, cell: Cell, subgroup: MultiplierSubgroup) -> None:
        self.cell = cell
        self.subgroup = subgroup
        self.task_ns = task_ns(0)
        _, self.orbit_of, self.sizes = np.unique(subgroup.leaders, return_inverse=True, return_counts=True)
        self.union_counts = _count_unions(self.sizes, cell.k)

    @property
    def unions(self) -> float:
        """The number of unions that have K elements."""
        return float(self.union_counts[0, -1])

    def subset(self, genome: NDArray) -> Subset:
        """Return the union of the orbits that the genome flags."""
        return Subset(self.cell.shape, genome[self.orbit_of])

    def enumerate(self) -> Individual:
        """Try every union of K elements, and return the one with the lowest defect."""
        tables = self._difference_tables(np.float32, class_multiple=16, orbit_multiple=1)
        best = np.zeros(len(self.sizes), bool)
        # This kernel loops over the classes of shifts, so they become the last axis.
        defect = orbit_kernels.enumerate_unions(
            tables.between.transpose(0, 2, 1).copy(),
            tables.within.T.copy(),
            tables.class_sizes,
            self.sizes,
            self.cell.lambda_,
            self.union_counts,
            best,
        )
        return Individual.with_cost(best, defect)

    def create(self, rng: np.random.Generator) -> NDArray:
        """Return a random union of K elements.

        Half of the time the odds of taking each orbit are flattened, to give unusual mixes of sizes a turn.
        """
        genome = np.zeros(len(self.sizes), bool)
        missing = self.cell.k
        exponent = rng.choice((1.0, 0.3))
        draws = rng.random(len(genome))
        for orbit, size in enumerate(self.sizes.tolist()):
            if size > missing:
                continue
            odds_with = self.union_counts[orbit + 1, missing - size] ** exponent
            odds_without = self.union_counts[orbit + 1, missing] ** exponent
            if draws[orbit] * (odds_with + odds_without) < odds_with:
                genome[orbit] = True
                missing -= size
        return genome

    def cross(self, first: NDArray, second: NDArray, rng: np.random.Generator) -> NDArray:
        """Return a union with the first parent's mix of sizes, preferring the orbits of both parents."""
        return self._choose_orbits(rng.random(len(first)) + first + second, sizes_like=first)

    def mutate(self, genome: NDArray, rng: np.random.Generator) -> NDArray:
        """Trade a few orbits, and draw a new mix of sizes, which the local search cannot change."""
        preference = 1.3 * rng.random(len(genome)) + genome
        return self._choose_orbits(preference, sizes_like=self.create(rng))

    def improve(self, genome: NDArray, seed: int) -> tuple[NDArray, float]:
        """Run a tabu search from the union, and return the best union that it met, with its defect."""
        tables, padded_sizes = self._tabu_tables
        step_ns = 100 + (1 + int(genome.sum())) * tables.within.nbytes // 32
        steps = max(len(genome), self.task_ns // step_ns)
        max_price = int(np.iinfo(tables.within.dtype).max)
        best = genome.copy()
        defect = orbit_kernels.tabu_search(
            *tables, padded_sizes, self.cell.lambda_, best, steps, max_price, seed
        )
        return best, defect

    def _choose_orbits(self, preference: NDArray, sizes_like: NDArray) -> NDArray:
        """Return the most preferred orbits, as many of each size as the genome `sizes_like` has."""
        by_size_and_preference = np.lexsort((-preference, self.sizes))
        by_size_chosen_first = np.lexsort((~sizes_like, self.sizes))
        genome = np.zeros(len(self.sizes), bool)
        genome[by_size_and_preference] = sizes_like[by_size_chosen_first]
        return genome

    @cached_property
    def _tabu_tables(self) -> tuple[_DifferenceTables, NDArray]:
        """The tables of differences and the orbits' sizes, with the orbits padded to whole SIMD vectors."""
        dtype = np.int16 if self.cell.n <= _MAX_SLOTS_FOR_INT16 else np.int32
        vector_length = simd.VECTOR_BYTES // np.dtype(dtype).itemsize
        tables = self._difference_tables(dtype, class_multiple=1, orbit_multiple=vector_length)
        padding = tables.within.shape[1] - len(self.sizes)
        return tables, np.pad(self.sizes, (0, padding)).astype(dtype)

    def _difference_tables(
        self, dtype: type[np.number], class_multiple: int, orbit_multiple: int
    ) -> _DifferenceTables:
        """Count the differences, and pad the axes c and j with zeros to these multiples."""
        shape = self.cell.shape
        orbit_count = len(self.sizes)
        shifts, class_sizes = self.subgroup.shift_classes
        padded_classes = simd.round_up(len(shifts), class_multiple)
        padded_orbits = simd.round_up(orbit_count, orbit_multiple)
        classes = np.arange(len(shifts))[:, None]
        diagonal = np.arange(orbit_count)
        shifted_orbit_of = self.orbit_of[shape.add(np.arange(shape.n), shifts[:, None])]

        between = np.zeros((orbit_count, padded_classes, padded_orbits), dtype)
        np.add.at(between, (self.orbit_of, classes, shifted_orbit_of), dtype(1))
        within = np.zeros((padded_classes, padded_orbits), dtype)
        within[:, :orbit_count] = between[diagonal, :, diagonal].T
        np.add.at(between, (shifted_orbit_of, classes, self.orbit_of), dtype(1))
        between[diagonal, :, diagonal] = 0
        padded_class_sizes = np.pad(class_sizes, (0, padded_classes - len(shifts))).astype(dtype)
        return _DifferenceTables(between, within, padded_class_sizes)


def _count_unions(sizes: NDArray, k: int) -> NDArray:
    """Return the table whose entry [i, s] counts the unions of s elements of the orbits from i onward."""
    counts = np.zeros((len(sizes) + 1, k + 1))
    counts[-1, 0] = 1
    for orbit in reversed(range(len(sizes))):
        size = sizes[orbit]
        counts[orbit] = counts[orbit + 1]
        counts[orbit, size:] += counts[orbit + 1, : max(0, k + 1 - size)]
    return counts


@dataclass(frozen=True)
class _SubgroupTasks:
    """The tasks of one subgroup in the current generation."""

    problem: OrbitProblem
    evolution: Evolution | None
    """None if the one task is an enumeration."""
    tasks: list[Task]


class OrbitStrategy:
    """Searches the unions of orbits of many multiplier subgroups, those with the fewest orbits first."""

    name = "orbit"

    def __init__(self, cell: Cell, seed: int) -> None:
        self._to_enumerate: list[OrbitProblem] = []
        self._evolving: list[tuple[OrbitProblem, Evolution]] = []
        self._generation = 0
        self._batches: list[_SubgroupTasks] = []

        rng = np.random.default_rng([seed, 1])
        table_entries = 0
        for subgroup in multiplier_subgroups(cell.shape, seed):
            if subgroup.orbit_count > _MAX_ORBITS or table_entries > _MAX_TABLE_ENTRIES:
                break
            problem = OrbitProblem(cell, subgroup)
            if problem.unions > _MAX_ENUMERATED_UNIONS:
                self._evolving.append((problem, Evolution(problem, _EVOLUTION_SETTINGS, rng)))
                table_entries += subgroup.orbit_count**3
            elif problem.unions > 0:
                self._to_enumerate.append(problem)

    @property
    def finished(self) -> bool:
        return not self._to_enumerate and not self._evolving

    def ask(self) -> list[Task]:
        """Return the next few enumerations, and a generation of each evolution whose turn it is."""
        enumerated = self._to_enumerate[:_ENUMERATIONS_PER_GENERATION]
        del self._to_enumerate[:_ENUMERATIONS_PER_GENERATION]
        self._batches = [_SubgroupTasks(problem, None, [problem.enumerate]) for problem in enumerated]
        if self._evolving:
            for index in self._evolutions_to_run():
                problem, evolution = self._evolving[index]
                problem.task_ns = task_ns(self._generation)
                self._batches.append(_SubgroupTasks(problem, evolution, evolution.ask()))
            self._generation += 1
        return [task for batch in self._batches for task in batch.tasks]

    def tell(self, results: list[Individual]) -> Subset | None:
        """Pass the results to their evolutions, and return the best set among them."""
        candidates: list[tuple[Individual, OrbitProblem]] = []
        start = 0
        for batch in self._batches:
            batch_results = results[start : start + len(batch.tasks)]
            start += len(batch.tasks)
            if batch.evolution and batch_results:
                batch.evolution.tell(batch_results)
            candidates += [(result, batch.problem) for result in batch_results]
        best, problem = min(candidates, key=lambda candidate: candidate[0].cost)
        return problem.subset(best.genome)

    def _evolutions_to_run(self) -> list[int]:
        """Return the indices of the next few evolutions in turn, and of the one with the lowest defect."""
        first = _EVOLUTIONS_IN_TURN * self._generation
        indices = [(first + offset) % len(self._evolving) for offset in range(_EVOLUTIONS_IN_TURN)]
        defects = [evolution.best.cost if evolution.best else np.inf for _, evolution in self._evolving]
        indices.append(int(np.argmin(defects)))
        return list(dict.fromkeys(indices))
