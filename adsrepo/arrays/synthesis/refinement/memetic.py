"""The genetic operators of a memetic algorithm: an evolution in which every child gets a local search.

P. Moscato, "On evolution, search, optimization, genetic algorithms and martial arts: towards memetic
algorithms", Caltech report C3P 826, 1989.

A genome is a layout with two settings of the local search, which evolve along with it. The local search
needs a fixed main lobe, so the main lobe's radius is a gene, for criteria that do not fix it. The other gene
is the weight of the limits (masks and nulls), which must be just high enough for them to be met.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from adsrepo.arrays.constraints.feasible_set import EMPTY, Assignment
from adsrepo.arrays.synthesis.problem.exchange import Exchange
from adsrepo.arrays.synthesis.problem.problem import Problem
from adsrepo.vectors import Flags

_MIN_RADIUS = 0.85
"""In DFT samples. A filled aperture's first null is at 1, and a thinned one's is seldom much nearer."""
_MAX_SHARED_RADIUS = 1.2
"""With a wider main lobe, subarrays would divide up the aperture, and hide that as a shoulder of the beam."""
_RADIUS_NOISE = 0.04
"""A mutation's relative step: a fraction of the spacing of the directions, so that the parent stays fit."""
_INITIAL_WEIGHT_SPAN = 40
"""The first weights of the limits span this factor upward, so that some layout meets the limits soon."""
_WEIGHT_NOISE = 0.4
"""A mutation's relative step in the weight of the limits."""
_MAX_SWAPS = 12
_STEPS_PER_SWAP = 30
"""A mutation makes at most one swap for this many steps of the local search, which can then repair it."""


class LocalSearch(Protocol):
    """A search that improves a layout by exchanging slots between two subarrays, or one and the gaps."""

    steps: int

    def run(self, exchange: Exchange, radius: float, seed: int, limit_weight: float, /) -> Flags:
        """Return which units of the exchange are on in the best layout that the search met."""


@dataclass(frozen=True)
class Genome:
    """A layout, with the settings under which the local search improves it."""

    assignment: Assignment
    radius: float
    """The radius of the main lobe, in samples of the DFT."""
    limit_weight: float = 0.0
    """The weight of the limits: the level that a direction counts for when it is just at its limit.

    It is 0 if the problem has no limits.
    """


class Genetics:
    """The operators that `Evolution` applies to layouts.

    They move whole units, where a unit is a group of slots that must belong to the same subarray.
    """

    def __init__(self, starts: Sequence[Assignment], problem: Problem, search: LocalSearch) -> None:
        self.problem = problem
        self.search = search
        self._starts = starts
        self._created_count = 0

        if problem.is_shared:
            self._radius_range = (_MIN_RADIUS, _MAX_SHARED_RADIUS)
            self._initial_radius_range = self._radius_range
        else:
            # The first null lies at about the broadening, and is best near its limit. The wider range is for
            # tapered beams, whose null lies further out than their width suggests.
            broadening = problem.feasible_set.max_broadening or 2.0
            self._radius_range = (_MIN_RADIUS, min(broadening, 8) * 1.3)
            self._initial_radius_range = (
                max(_MIN_RADIUS, min(broadening, 1.5) * 0.8),
                min(broadening, 2.5) * 1.15,
            )

        self._min_initial_weight = 0.0
        if problem.limits:
            self._min_initial_weight = max(1e-6, *problem.levels(starts[0])) / 4

    def genome_for(self, assignment: Assignment, rng: np.random.Generator) -> Genome:
        """Return a genome for another optimiser's layout, whose main lobe ends about where the beam does."""
        broadening = self.problem.evaluated(assignment)[0].broadening or 1.0
        limit_weight = max(self.problem.levels(assignment)) if self.problem.limits else 0.0
        radius = self._clip_radius(broadening * rng.uniform(0.95, 1.25))
        return Genome(assignment, radius, limit_weight)

    def create(self, rng: np.random.Generator) -> Genome:
        """Return the next starting layout in turn, with random settings."""
        assignment = self._starts[self._created_count % len(self._starts)]
        self._created_count += 1
        radius = rng.uniform(*self._initial_radius_range)
        limit_weight = self._min_initial_weight
        if self.problem.limits:
            limit_weight = limit_weight * _INITIAL_WEIGHT_SPAN ** rng.random()
        return Genome(assignment, radius, limit_weight)

    def cross(self, first: Genome, second: Genome, rng: np.random.Generator) -> Genome:
        """Keep the units on which the parents agree, and shuffle the first parent's other units.

        The second parent is turned end for end if that is allowed and the parents then agree more.
        """
        child = self._by_unit(first)
        other = self._by_unit(second)
        if self.problem.feasible_set.is_unconstrained:
            reversed_other = other[::-1]
            if (child == reversed_other).sum() > (child == other).sum():
                other = reversed_other
        disputed = np.flatnonzero(child != other)
        shuffled = rng.choice(disputed, len(disputed), replace=False)
        child[shuffled] = child[disputed]
        return Genome(
            self._feasible_assignment(child, first),
            (first.radius + second.radius) / 2,
            math.sqrt(first.limit_weight * second.limit_weight),
        )

    def mutate(self, genome: Genome, rng: np.random.Generator) -> Genome:
        """Swap a few units with their neighbours, which keeps the density taper, and vary the settings."""
        child = self._by_unit(genome)
        max_swaps = min(_MAX_SWAPS, self.search.steps // _STEPS_PER_SWAP)
        swap_count = rng.integers(1 + max_swaps)
        for unit in rng.integers(len(child) - 1, size=swap_count):
            child[[unit, unit + 1]] = child[[unit + 1, unit]]
        radius = self._clip_radius(genome.radius * math.exp(rng.normal(0, _RADIUS_NOISE)))
        limit_weight = genome.limit_weight
        if limit_weight != 0:
            limit_weight = limit_weight * math.exp(rng.normal(0, _WEIGHT_NOISE))
        return Genome(self._feasible_assignment(child, genome), radius, limit_weight)

    def improve(self, genome: Genome, seed: int) -> tuple[Genome, float]:
        """Run the local search under the genome's settings, and return the result and its true cost."""
        assignment = genome.assignment
        for pair in self._pairs_to_exchange(assignment, seed):
            exchange = Exchange(self.problem.feasible_set, assignment, pair)
            units_on = self.search.run(exchange, genome.radius, seed, genome.limit_weight)
            assignment = exchange.layout(units_on)
        return Genome(assignment, genome.radius, genome.limit_weight), self.problem.cost(assignment)

    def _clip_radius(self, radius: float) -> float:
        return float(np.clip(radius, *self._radius_range))

    def _by_unit(self, genome: Genome) -> Assignment:
        """Return a new array with the subarray of each unit."""
        return genome.assignment[self.problem.feasible_set.units[:, 0]]

    def _feasible_assignment(self, by_unit: Assignment, parent: Genome) -> Assignment:
        """Return the assignment of slots that these units give, or the parent's if elements would clash."""
        feasible_set = self.problem.feasible_set
        assignment = parent.assignment.copy()
        assignment[feasible_set.units] = by_unit[:, None]
        if feasible_set.has_clash(assignment):
            return parent.assignment
        return assignment

    def _pairs_to_exchange(self, assignment: Assignment, seed: int) -> Iterator[tuple[int, int]]:
        """Yield the pairs of subarrays that trade slots in one local search; `EMPTY` stands for the gaps.

        One pair is enough for one or two subarrays. With more, each gets a pair, because the cost is that
        of the worst subarray.
        """
        pairs = self.problem.pairs
        subarray_count = len(self.problem.conditions)
        if subarray_count <= 2:
            yield pairs[seed % len(pairs)]
            return
        rng = np.random.default_rng(seed)
        present = set(assignment.tolist())
        for subarray in rng.permutation(self.problem.judged).tolist():
            candidates = [pair for pair in pairs if subarray in pair and present.issuperset(pair)]
            odds = np.array([subarray_count if EMPTY in pair else 1 for pair in candidates])
            yield candidates[rng.choice(len(candidates), p=odds / odds.sum())]
