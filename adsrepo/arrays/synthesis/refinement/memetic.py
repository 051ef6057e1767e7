"""The genetics of a memetic algorithm: an evolution whose every child gets a local search.

P. Moscato, "On evolution, search, optimization, genetic algorithms and martial arts: towards memetic
algorithms", Caltech report C3P 826, 1989.

A local search needs a fixed main lobe, so where the ceiling has none its radius is a gene. So is the
weight of the limits, which must be just enough for them to be met.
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

_LEAST_RADIUS = 0.85
"""In samples of the DFT. A filled aperture's first null is at 1, and few thinned ones have it much nearer."""
_SHARED_RADIUS = 1.2
"""With more room, subarrays would divide up the aperture, and hide that as a shoulder of the beam."""
_RADIUS_NOISE = 0.04
"""A mutation's relative step: a fraction of the spacing of the directions, so that the parent stays fit."""
_FIRST_AIMS, _AIM_NOISE = 40, 0.4
"""The first aims span this factor upward, so that some layout meets the limits soon."""
_MOST_MOVES, _STEPS_FOR_A_MOVE = 12, 30
"""A mutation disturbs a layout no more than one local search can mend."""


class LocalSearch(Protocol):
    steps: int

    def run(self, exchange: Exchange, radius: float, seed: int, aim: float) -> Flags:
        """The units that are on in the best layout that it met."""


@dataclass(frozen=True)
class Genome:
    assignment: Assignment
    radius: float
    """Of the main lobe, in samples of the DFT."""
    aim: float = 0.0
    """The level that a direction counts for when it is at its limit."""


class Genetics:
    def __init__(self, starts: Sequence[Assignment], problem: Problem, search: LocalSearch) -> None:
        self.problem, self.search, self._starts, self._created = problem, search, starts, 0
        # The first null lies at about the broadening, and is best near its limit; the wider range is for
        # tapered beams, whose null lies further out than their width suggests.
        limit = problem.feasible_set.max_broadening or 2.0
        self._radii = _LEAST_RADIUS, min(limit, 8) * 1.3
        self._first_radii = max(_LEAST_RADIUS, min(limit, 1.5) * 0.8), min(limit, 2.5) * 1.15
        if problem.is_shared:
            self._radii = self._first_radii = _LEAST_RADIUS, _SHARED_RADIUS
        self._aim = max(1e-6, *problem.levels(starts[0])) / 4 if problem.limits else 0.0

    def adopted(self, owners: Assignment, rng: np.random.Generator) -> Genome:
        """A layout from elsewhere, with a main lobe that ends about where its beam does."""
        width = self.problem.evaluated(owners)[0].broadening or 1.0
        aim = self._aim and max(self.problem.levels(owners))
        return Genome(owners, float(np.clip(width * rng.uniform(0.95, 1.25), *self._radii)), aim)

    def create(self, rng: np.random.Generator) -> Genome:
        self._created += 1
        return Genome(
            self._starts[(self._created - 1) % len(self._starts)],
            rng.uniform(*self._first_radii),
            self._aim and self._aim * _FIRST_AIMS ** rng.random(),
        )

    def cross(self, first: Genome, second: Genome, rng: np.random.Generator) -> Genome:
        """Keep what the parents share, with the second turned end for end if they then share more."""
        space = self.problem.feasible_set
        mine, theirs = first.assignment[space.units[:, 0]], second.assignment[space.units[:, 0]]
        if space.is_unconstrained and (mine == theirs[::-1]).sum() > (mine == theirs).sum():
            theirs = theirs[::-1]
        disputed = np.flatnonzero(mine != theirs)
        mine[rng.choice(disputed, len(disputed), replace=False)] = mine[disputed]
        return Genome(
            self._allowed(mine, first), (first.radius + second.radius) / 2, math.sqrt(first.aim * second.aim)
        )

    def mutate(self, genome: Genome, rng: np.random.Generator) -> Genome:
        """Swap a few units with the next, which keeps the density's taper."""
        units = genome.assignment[self.problem.feasible_set.units[:, 0]]
        moves = rng.integers(1 + min(_MOST_MOVES, self.search.steps // _STEPS_FOR_A_MOVE))
        for at in rng.integers(len(units) - 1, size=moves):
            units[[at, at + 1]] = units[[at + 1, at]]
        radius = float(np.clip(genome.radius * math.exp(rng.normal(0, _RADIUS_NOISE)), *self._radii))
        return Genome(
            self._allowed(units, genome),
            radius,
            genome.aim and genome.aim * math.exp(rng.normal(0, _AIM_NOISE)),
        )

    def _allowed(self, units: Assignment, parent: Genome) -> Assignment:
        space, owners = self.problem.feasible_set, parent.assignment.copy()
        owners[space.units] = units[:, None]
        return parent.assignment if space.has_clash(owners) else owners

    def _pairs(self, owners: Assignment, seed: int) -> Iterator[tuple[int, int]]:
        """One exchange; or, of many subarrays, one for each, since the cost is that of the worst."""
        pairs, count = self.problem.pairs, len(self.problem.conditions)
        if count <= 2:
            yield pairs[seed % len(pairs)]
            return
        rng, present = np.random.default_rng(seed), set(owners.tolist())
        for subarray in rng.permutation(self.problem.judged).tolist():
            own = [pair for pair in pairs if subarray in pair and present.issuperset(pair)]
            odds = np.array([count if EMPTY in pair else 1 for pair in own])
            yield own[rng.choice(len(own), p=odds / odds.sum())]

    def improve(self, genome: Genome, seed: int) -> tuple[Genome, float]:
        problem, owners = self.problem, genome.assignment
        for pair in self._pairs(owners, seed):
            exchange = Exchange(problem.feasible_set, owners, pair)
            owners = exchange.layout(self.search.run(exchange, genome.radius, seed, genome.aim))
        return Genome(owners, genome.radius, genome.aim), problem.cost(owners)
