"""Tabu search on a problem without coupling: its length, and the tables that its kernels work on."""

from functools import cache, partial

import numpy as np
from numpy.typing import NDArray

from adsrepo.arrays.synthesis.problem.exchange import Exchange
from adsrepo.arrays.synthesis.problem.problem import Problem
from adsrepo.arrays.synthesis.refinement.direction_table import tabulate_directions
from adsrepo.arrays.synthesis.refinement.tabu import kernels
from adsrepo.sets.shape import Shape
from adsrepo.vectors import Flags

_SEARCH_WORK = 2_500_000
"""The steps times the directions of one search, which takes about a twentieth of a second."""
_STEP_OVERHEAD = 200
"""A step costs as much as if there were this many more directions."""
_IN_TURN_COST = 4
"""A step that picks its candidates in turn is counted as this many plain ones."""
_MIN_STEPS = 30
"""A shorter search would not repay its set-up."""
_MAX_STEPS_PER_UNIT = 40
"""A longer search would only go in circles."""


def _oversampling_for(shape: Shape) -> int:
    """Return the number of directions to a lobe. A large layout gets fewer, and gains more from steps."""
    if shape.is_line:
        return 8 if shape.n <= 2048 else 5
    return 5 if shape.n <= 1024 else 4


class TabuSearch:
    """The local search of one problem. It never changes, so several threads may run it at once.

    Attributes:
        directions: A function from a pair of owners to the `DirectionTable` of their exchange.
        steps: The number of swaps in one search.
    """

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        feasible_set = problem.feasible_set
        self._oversampling = _oversampling_for(feasible_set.aperture.shape)
        self.directions = cache(partial(tabulate_directions, problem, self._oversampling))
        self._picks_in_turn = bool(problem.limits) or feasible_set.has_clashing_slots

        direction_count = len(self.directions(problem.pairs[0]).weights)
        steps = _SEARCH_WORK // (direction_count + _STEP_OVERHEAD)
        if self._picks_in_turn:
            steps //= _IN_TURN_COST
        self.steps = max(_MIN_STEPS, min(_MAX_STEPS_PER_UNIT * len(feasible_set.units), steps))

    def tables(
        self, exchange: Exchange, main_lobe_radius: float, limit_level: float = 0.0
    ) -> kernels.TabuTables:
        """Return what stays fixed during one search."""
        table = self.directions(exchange.pair)
        unit_slots = self.problem.feasible_set.aperture.slots[exchange.units]
        return kernels.TabuTables(
            row_phasors=table.row_phasors,
            column_phasors=table.column_phasors,
            weights=table.search_weights(main_lobe_radius, self._oversampling, limit_level),
            sidelobe_starts=table.sidelobe_starts,
            width_limits=table.width_limits,
            units=kernels.TabuUnits(unit_slots, self._amplitudes, exchange.rivals, exchange.rivals_from),
            is_sum=self.problem.compromise.is_sum and len(exchange.subarrays) > 1,
            picks_in_turn=self._picks_in_turn,
        )

    def starting_field(self, exchange: Exchange) -> NDArray:
        """Return the field of the exchange's layout in each direction of its table.

        The second subarray loses a unit that is turned on. Its field is negated, which leaves its power as
        it is, so that turning a unit on adds the unit's field in every direction.
        """
        table = self.directions(exchange.pair)
        fields = []
        for subarray, sign in zip(exchange.subarrays, (1, -1), strict=False):
            slots = self.problem.feasible_set.aperture.slots[exchange.assignment == subarray]
            fields.append(
                sign * kernels.field_of(table.row_phasors, table.column_phasors, slots, self._amplitudes)
            )
        return np.asarray(np.choose(table.subarray_of, fields))

    @property
    def _amplitudes(self) -> NDArray:
        return self.problem.array.subarrays[0].layout.slot_weights

    def run(self, exchange: Exchange, main_lobe_radius: float, seed: int, limit_level: float = 0.0) -> Flags:
        """Search from the exchange's layout, and return which units are on in the best layout met.

        Args:
            exchange: The starting layout, and the two owners that trade units.
            main_lobe_radius: The distance from the beam at which sidelobes begin, in samples of the DFT.
            seed: The seed of the random tabu tenures.
            limit_level: The level that a direction counts for when it is exactly at its limit.
        """
        is_on = exchange.on.copy()
        tables = self.tables(exchange, main_lobe_radius, limit_level)
        kernels.search(tables, self.starting_field(exchange), is_on, self.steps, seed)
        return is_on
