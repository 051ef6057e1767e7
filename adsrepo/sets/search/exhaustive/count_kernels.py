"""The compiled search with which `quotients` lifts a difference set's counts to a larger quotient.

It chooses a count for each orbit in turn, by backtracking. Two things bound a count. The counts must add up
to their *margins*, which are the known counts in one or two smaller quotients. And the sum of their squares
is known, so they lie on a sphere round the most even real counts that have those margins.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from adsrepo.runtime.jit import inlined, kernel

_TOLERANCE = 1e-5
"""The rounding error that is allowed in a squared distance."""


class LiftingProblem(NamedTuple):
    """The orbits of a quotient, in the order of the search, and the conditions on their counts."""

    sizes: NDArray
    """The number of elements in each orbit."""
    pair_differences: NDArray
    """The entry [i, j, s] counts the pairs from orbits i and j that differ by the s-th orbit's leader.

    The orbit of 0 is left out of the last axis.
    """
    margin_orbits: NDArray
    """The entry [m, i] is the orbit of the m-th smaller quotient that orbit i maps to."""
    margin_weights: NDArray
    """The entry [m, i] says how many times over orbit i covers that orbit."""
    max_count: int
    """The size of a coset."""
    correlation: int
    """The autocorrelation that the counts must have at every non-zero shift."""
    is_sparse: bool
    """Whether it pays to test the first few counts, because their correlation is often too high."""
    equivalent_orbits: int
    """Units take each of this many leading orbits to the first, so the first may have the highest count."""


class LiftingState(NamedTuple):
    """The arrays in which the search keeps its place between slices."""

    margins_left: NDArray
    """The entry [m, o] is the part of the margin at orbit o of the m-th smaller quotient that is unfilled."""
    counts: NDArray
    upper_bounds: NDArray
    """The last count to try for each orbit."""
    squared_distances: NDArray
    """The entry i is the squared distance of the first i counts from the centre."""
    correlations: NDArray
    """The row i is the autocorrelation of the first i counts. It is kept only for a sparse problem."""

    @classmethod
    def initial(cls, problem: LiftingProblem, margins: NDArray) -> "LiftingState":
        """Return the state in which no count is chosen."""
        orbit_count, _, shift_count = problem.pair_differences.shape
        return cls(
            margins_left=margins,
            counts=np.zeros(orbit_count, np.int64),
            upper_bounds=np.zeros(orbit_count, np.int64),
            squared_distances=np.zeros(orbit_count + 1),
            correlations=np.zeros((orbit_count + 1, shift_count), np.int32),
        )


@kernel
def lift(
    problem: LiftingProblem,
    centre: NDArray,
    squared_radius: float,
    state: LiftingState,
    orbit: int,
    work_left: int,
    solutions: NDArray,
) -> tuple[int, int, int]:
    """Write into the rows of `solutions` counts on the sphere that have the margins and the correlation.

    The search continues from `orbit` until the work or `solutions` is used up. It returns the orbit from
    which to continue (-1 at the end), the number of solutions, and the work that is left.
    """
    sizes, margin_orbits, margin_weights = problem.sizes, problem.margin_orbits, problem.margin_weights
    orbit_count = len(sizes)
    margins_left, counts, upper_bounds, squared_distances, correlations = state
    min_later_distances, later_capacity = _bounds_on_later_orbits(problem, centre)
    solution_count = 0
    is_first_visit = True
    # The search pauses only on arriving at an orbit, because that is where it continues.
    while orbit >= 0 and not (is_first_visit and work_left < 0):
        work_left -= 1
        if is_first_visit:
            squared_reach = squared_radius - squared_distances[orbit] - min_later_distances[orbit + 1]
            low, high = _count_range(problem, state, later_capacity, orbit, centre[orbit], squared_reach)
            counts[orbit] = low
            upper_bounds[orbit] = high
            change = low
        else:
            counts[orbit] += 1
            change = 1
        is_exhausted = counts[orbit] > upper_bounds[orbit]
        if is_exhausted:
            change -= counts[orbit]  # The orbit gives back all that it took from the margins.
        for margin in range(len(margins_left)):
            margins_left[margin, margin_orbits[margin, orbit]] -= margin_weights[margin, orbit] * change
        if is_exhausted:
            orbit -= 1
            is_first_visit = False
            continue

        squared_distance = squared_distances[orbit] + sizes[orbit] * (counts[orbit] - centre[orbit]) ** 2
        squared_distances[orbit + 1] = squared_distance
        fits = squared_distance + min_later_distances[orbit + 1] < squared_radius + _TOLERANCE
        if fits and problem.is_sparse:
            fits = _extend_correlation(problem, counts, orbit, correlations)
            work_left -= 1 + counts[orbit] * orbit_count // 10
        is_first_visit = fits and orbit + 1 < orbit_count
        if is_first_visit:
            orbit += 1
        elif fits and abs(squared_distance - squared_radius) < _TOLERANCE:
            work_left -= orbit_count
            if _has_correlation(problem, counts):
                solutions[solution_count] = counts
                solution_count += 1
                if solution_count == len(solutions):
                    work_left = -1  # The last count is forced, so no solution comes before the pause.
    return orbit, solution_count, work_left


@kernel
def _bounds_on_later_orbits(problem: LiftingProblem, centre: NDArray) -> tuple[NDArray, NDArray]:
    """Return two tables that bound what the counts which are not yet chosen can do.

    The entry i of the first is the least squared distance that the orbits from i onward add. The entry [m, i]
    of the second is the most that the orbits after i can add to the margin that orbit i adds to.
    """
    orbit_count = len(problem.sizes)
    min_distances = np.zeros(orbit_count + 1)
    later_capacity = np.zeros_like(problem.margin_weights)
    capacity = np.zeros_like(problem.margin_orbits)
    for orbit in range(orbit_count - 1, -1, -1):
        nearest = min(problem.max_count, max(0, round(centre[orbit])))
        min_distances[orbit] = (
            min_distances[orbit + 1] + problem.sizes[orbit] * (centre[orbit] - nearest) ** 2
        )
        for margin in range(len(capacity)):
            image = problem.margin_orbits[margin, orbit]
            later_capacity[margin, orbit] = capacity[margin, image]
            capacity[margin, image] += problem.margin_weights[margin, orbit] * problem.max_count
    return min_distances, later_capacity


@inlined
def _count_range(
    problem: LiftingProblem,
    state: LiftingState,
    later_capacity: NDArray,
    orbit: int,
    centre: float,
    squared_reach: float,
) -> tuple[int, int]:
    """Return the least and the greatest count of this orbit that the sphere and the margins allow."""
    reach = math.sqrt(max(0.0, squared_reach) / problem.sizes[orbit]) + 1e-6
    low = max(0, math.ceil(centre - reach))
    high = min(problem.max_count, math.floor(centre + reach))
    if 0 < orbit < problem.equivalent_orbits:
        high = min(high, state.counts[0])
    for margin in range(len(later_capacity)):
        unfilled = state.margins_left[margin, problem.margin_orbits[margin, orbit]]
        weight = problem.margin_weights[margin, orbit]
        # This orbit must supply what the later ones cannot, rounded up.
        low = max(low, -((later_capacity[margin, orbit] - unfilled) // weight))
        high = min(high, unfilled // weight)
    return low, high


@inlined
def _extend_correlation(problem: LiftingProblem, counts: NDArray, orbit: int, correlations: NDArray) -> bool:
    """Add this orbit to the correlation of the earlier counts, and return whether it is nowhere too high."""
    correlation = correlations[orbit + 1]
    differences = problem.pair_differences[orbit]
    for shift in range(len(correlation)):
        correlation[shift] = correlations[orbit, shift]
    if counts[orbit] == 0:
        return True
    for other in range(orbit + 1):
        factor = np.int32(counts[orbit] * counts[other])
        if factor != 0:
            for shift in range(len(correlation)):
                correlation[shift] += factor * differences[other, shift]
    highest = np.int32(0)
    for shift in range(len(correlation)):
        highest = max(highest, correlation[shift])
    return bool(highest <= problem.correlation)


@inlined
def _has_correlation(problem: LiftingProblem, counts: NDArray) -> bool:
    """Return whether the counts have the required autocorrelation at every non-zero shift."""
    for shift in range(problem.pair_differences.shape[2]):
        total = 0
        for i in range(len(counts)):
            if counts[i] != 0:
                for j in range(i + 1):
                    total += problem.pair_differences[i, j, shift] * counts[i] * counts[j]
        if total != problem.correlation:
            return False
    return True
