"""Tabu search on a problem with coupling: its length, and the tables that its kernels work on."""

import math
from functools import cache, lru_cache, partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from adsrepo.arrays.constraints.feasible_set import EMPTY
from adsrepo.arrays.physics.coupling.dipoles import DipoleCoupling, impedances
from adsrepo.arrays.synthesis.problem import directions
from adsrepo.arrays.synthesis.problem.exchange import Exchange
from adsrepo.arrays.synthesis.problem.problem import Problem
from adsrepo.arrays.synthesis.refinement.direction_table import combine_weights
from adsrepo.arrays.synthesis.refinement.tabu import coupled_kernels
from adsrepo.arrays.synthesis.refinement.tabu.coupled_kernels import CoupledCost, CoupledUnits, SweptSystem
from adsrepo.sets.shape import Ints
from adsrepo.vectors import Flags, Floats

_LINE_OVERSAMPLING = 7
_PLANE_OVERSAMPLING = 4
"""Directions to a lobe. They are few, since each has an entry for every slot."""
_MAIN_LOBE_STEEPNESS = 6
_MAX_TABLE_ENTRIES = 12_000_000
"""The table of each slot's field in each direction, which every swap rewrites, is then about 100 MB."""
_SEARCH_WORK = 200_000_000
"""The entries of that table that one search may rewrite."""
_PRICING_ROWS = 60
"""Pricing the pairs of candidates costs as much as this many rows of the table."""
_CASE_EXPONENT = 0.7
"""The work grows with this power of the number of cases, since they share the rows."""
_MIN_STEPS = 12
_MAX_STEPS_PER_SLOT = 40
"""A search is long enough to repay its set-up, and ends before it would only go in circles."""


def applies(problem: Problem) -> bool:
    """Return whether the problem has coupling, and this search can take it into account.

    A swap must be of single slots, to be of rank two, and the table must be small enough.
    """
    if not problem.is_coupled or problem.feasible_set.ties:
        return False
    aperture = problem.feasible_set.aperture
    top_frequency_ratio = problem.conditions[0].frequency_ratios[1]
    lobe_count = math.prod(2 * length for length in aperture.lengths if length) * top_frequency_ratio
    # On a plane, the visible disc is π/4 of a square with the oversampling squared to a lobe.
    directions_per_lobe = _LINE_OVERSAMPLING if aperture.is_line else _PLANE_OVERSAMPLING**2 * math.pi / 4
    return lobe_count * directions_per_lobe * aperture.count <= _MAX_TABLE_ENTRIES


class _CaseTable(NamedTuple):
    """The cases of an exchange, each of which is one beam of one subarray, and the directions of them all."""

    subarrays: Ints
    """The subarray of each case."""
    voltages: NDArray
    """For each slot and case, the voltage that would feed an element there."""
    directions: Floats
    """Rows (u, v): those of the visible region, then each case's beam, then the ends of each width cut."""
    phasors: NDArray
    """For each slot and direction, the field of a unit current."""
    bins: Floats
    """For each case and direction, the distance from the beam in samples of the DFT.

    It is infinite if the criterion fixes the main lobe.
    """
    cost: CoupledCost
    """Its weights still include the main lobe."""
    limit_weights: NDArray
    """For each case and direction, the weight under which the power may be at most 1."""


def _tabulate_cases(problem: Problem, pair: tuple[int, int]) -> _CaseTable:
    """Return the cases of an exchange between two owners."""
    layout = problem.array.subarrays[0].layout
    aperture = problem.array.subarrays[0].aperture
    oversampling = _LINE_OVERSAMPLING if aperture.is_line else _PLANE_OVERSAMPLING
    subarrays = [owner for owner in pair if owner != EMPTY]
    skies = [directions.sky(problem.objectives[index], oversampling) for index in subarrays]
    beams = np.vstack([sky.beams for sky in skies])
    subarray_of_case = np.repeat(subarrays, [len(sky.beams) for sky in skies])

    # Two subarrays share their grid of directions if they can.
    grid = skies[0].directions
    if not np.array_equal(grid, skies[-1].directions):
        grid = np.vstack([grid, skies[-1].directions])
    peaks = len(grid) + np.arange(len(beams))

    # The width is held for each subarray's first beam, which is the nominal one.
    width_cuts = []
    cut_ends: list[Floats] = []
    for index, sky in zip(subarrays, skies, strict=True):
        nominal_case = np.flatnonzero(subarray_of_case == index)[0]
        offsets = directions.half_power_offsets(
            problem.objectives[index], problem.feasible_set.max_broadening
        )
        for offset in offsets[offsets.any(axis=1)]:
            first_end = len(grid) + len(beams) + len(cut_ends)
            width_cuts.append((nominal_case, first_end, first_end + 1))
            cut_ends += [sky.beams[0] + offset, sky.beams[0] - offset]
    all_directions = np.vstack([grid, beams, *cut_ends])

    weights = np.zeros((len(beams), len(all_directions)), np.float32)
    limit_weights = np.zeros_like(weights)
    for index, sky in zip(subarrays, skies, strict=True):
        if index in problem.judged:
            start = 0 if index == subarrays[0] else len(grid) - len(sky.directions)
            columns = slice(start, start + len(sky.directions))
            weights[subarray_of_case == index, columns] = sky.weights
            limit_weights[subarray_of_case == index, columns] = sky.limits

    bins = np.linalg.norm((all_directions - beams[:, None]) * aperture.lengths, axis=2)
    has_fixed_main_lobe = [bool(problem.objectives[index].main_lobe) for index in subarray_of_case]
    bins[has_fixed_main_lobe] = np.inf
    return _CaseTable(
        subarrays=subarray_of_case,
        voltages=layout.weights[:, None] * np.exp(-2j * np.pi * layout.positions @ beams.T),
        directions=all_directions,
        phasors=np.exp(2j * np.pi * layout.positions @ all_directions.T).astype(np.complex64),
        bins=bins,
        cost=CoupledCost(weights, peaks, np.array(width_cuts, np.int64).reshape(-1, 3)),
        limit_weights=limit_weights,
    )


def _split_parts(values: NDArray) -> NDArray:
    """Return complex values as the kernels take them, with an axis for the real and imaginary parts."""
    return np.ascontiguousarray(np.stack([values.real, values.imag], axis=-2), np.float32)


class CoupledSearch:
    """The local search of one problem with coupling. Several threads may run it at once.

    Attributes:
        cases: A function from a pair of owners to the table of their exchange's cases and directions.
        steps: The number of swaps in one search.
    """

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self._subarray = problem.array.subarrays[0]
        self._positions = self._subarray.layout.positions
        slot_count = len(self._positions)

        # With the model of dipoles, an empty slot has no element, and this matrix covers all that could be
        # there. With any other coupling, an empty slot still has an element that scatters.
        self._impedances = None
        coupling = self._subarray.coupling
        if isinstance(coupling, DipoleCoupling):
            mutual = impedances(self._positions, coupling.relative_size(self._subarray.wave.frequency_hz))
            self._impedances = mutual + coupling.ohms * np.eye(slot_count)

        self.cases = cache(partial(_tabulate_cases, problem))
        self._cached_embedded_patterns = lru_cache(maxsize=1)(self._embedded_patterns)

        case_count, direction_count = self.cases(problem.pairs[0]).bins.shape
        step_work = direction_count * (slot_count + _PRICING_ROWS) * case_count**_CASE_EXPONENT
        self.steps = int(max(_MIN_STEPS, min(_MAX_STEPS_PER_SLOT * slot_count, _SEARCH_WORK // step_work)))

    def run(self, exchange: Exchange, main_lobe_radius: float, seed: int, limit_level: float = 0.0) -> Flags:
        """Search from the exchange's layout, and return which units are on in the best layout met.

        The arguments are those of `TabuSearch.run`.
        """
        cases = self.cases(exchange.pair)
        weights = combine_weights(
            cases.cost.weights,
            cases.limit_weights,
            cases.bins,
            main_lobe_radius,
            _MAIN_LOBE_STEEPNESS,
            limit_level,
        )
        cost = cases.cost._replace(weights=weights)
        units = CoupledUnits(exchange.units[:, 0].copy(), exchange.rivals, exchange.rivals_from)
        is_on = exchange.on.copy()
        coupled_kernels.search(self.swept_system(exchange), cost, units, is_on, self.steps, seed)
        return is_on

    def swept_system(self, exchange: Exchange) -> SweptSystem:
        """Return the system of an exchange, swept on its present layout."""
        if self._impedances is not None and EMPTY in exchange.pair:
            return self._swept_impedances(exchange, self._impedances)
        return self._swept_with_fixed_ports(exchange)

    def _swept_impedances(self, exchange: Exchange, all_impedances: NDArray) -> SweptSystem:
        """Return the system where elements come and go, by sweeping on all the filled slots in one block."""
        cases = self.cases(exchange.pair)
        filled = exchange.assignment != EMPTY
        empty = ~filled
        matrix = all_impedances.copy()
        patterns = cases.phasors.copy()
        feeds = cases.voltages * np.isin(exchange.assignment, exchange.pair)[:, None]

        inverse = np.linalg.inv(matrix[np.ix_(filled, filled)])
        mutual = matrix[np.ix_(empty, filled)]
        transfer = mutual @ inverse
        fields = (inverse @ feeds[filled]).T @ patterns[filled]
        for part in (patterns, feeds):
            part[empty] -= transfer.astype(part.dtype) @ part[filled]
            part[filled] = inverse.astype(part.dtype) @ part[filled]
        matrix[np.ix_(empty, empty)] -= transfer @ mutual.T
        matrix[np.ix_(filled, filled)] = -inverse
        matrix[np.ix_(empty, filled)] = transfer
        matrix[np.ix_(filled, empty)] = transfer.T
        return SweptSystem(matrix, _split_parts(patterns), feeds, _split_parts(fields))

    def _swept_with_fixed_ports(self, exchange: Exchange) -> SweptSystem:
        """Return the system where no element comes or goes, and a swap only changes which ones are fed.

        The embedded patterns then stay the same and simply add. A matrix with -1 for the units that are on,
        and 1 for the others, makes a sweep do just that.
        """
        cases = self.cases(exchange.pair)
        assignment = exchange.assignment
        has_element = np.ones(len(assignment), bool) if self._impedances is None else assignment != EMPTY
        patterns = self._cached_embedded_patterns(exchange.pair, has_element.tobytes())
        fields = (cases.voltages * (assignment[:, None] == cases.subarrays)).T @ patterns
        matrix = np.diag(np.where(assignment == exchange.pair[0], -1, 1) + 0j)
        feeds = cases.voltages * np.where(cases.subarrays == exchange.pair[0], 1, -1)
        return SweptSystem(matrix, _split_parts(patterns), feeds, _split_parts(fields))

    def _embedded_patterns(self, pair: tuple[int, int], has_element_bytes: bytes) -> NDArray:
        """Return each slot's field for a unit voltage there. The flags come as bytes, to be a cache's key."""
        coupling = self._subarray.coupling
        assert coupling
        has_element = np.frombuffer(has_element_bytes, bool)
        unit_voltages = np.eye(int(has_element.sum()), dtype=complex)
        currents = coupling.currents(
            self._positions[has_element], unit_voltages, self._subarray.wave.frequency_hz
        )
        patterns = self.cases(pair).phasors.copy()
        patterns[has_element] = currents.T @ patterns[has_element]
        return patterns
