"""The move that every optimiser makes: two owners trade units of slots, and all else stays as it is.

That is a binary problem, however many subarrays there are. Taking the pairs of owners in turn is block
coordinate descent.
"""

import itertools

import numpy as np
from numpy.typing import NDArray

from adsrepo.arrays.constraints.feasible_set import EMPTY, Assignment, FeasibleSet
from adsrepo.vectors import Flags

_NO_UNIT = -1
"""The unit of a slot that takes no part in the exchange."""


def _both_ways(pairs: NDArray) -> NDArray:
    """Return the pairs, followed by the same pairs reversed."""
    return np.vstack([pairs, pairs[:, ::-1]])


class Exchange:
    """The binary problem between a pair of owners. A unit is *on* if the first of the pair owns it.

    Attributes:
        assignment: The layout that the exchange starts from.
        pair: The two owners.
        subarrays: Those of the pair that are not EMPTY. The first gains a unit that turns on, and any second
            loses it.
        units: A row of slots for each unit that may change its owner.
        on: Whether each unit is on at the start.
        rivals: Unit i cannot be on together with any of `rivals[rivals_from[i] : rivals_from[i + 1]]`.
        rivals_from: The index in `rivals` at which each unit's rivals start, and then the length of `rivals`.
    """

    def __init__(self, feasible_set: FeasibleSet, assignment: Assignment, pair: tuple[int, int]) -> None:
        first, second = pair
        self.assignment = assignment
        self.pair = pair
        self.subarrays = [owner for owner in pair if owner != EMPTY]
        owner_of_unit = assignment[feasible_set.units[:, 0]]
        self.units = feasible_set.units[(owner_of_unit == first) | (owner_of_unit == second)]
        clashes = _both_ways(feasible_set.clashes_of(first, first))
        if feasible_set.has_clashing_slots:
            self._drop_stuck_units(feasible_set, clashes)
            clashes = self._clashes_between_units(clashes)
        self.on: Flags = assignment[self.units[:, 0]] == first
        self.rivals = np.ascontiguousarray(clashes[:, 1])
        self.rivals_from = np.searchsorted(clashes[:, 0], np.arange(len(self.units) + 1))

    def _unit_of_slot(self) -> NDArray:
        """Return the number of each slot's unit, or _NO_UNIT."""
        numbers = np.full(len(self.assignment), _NO_UNIT)
        numbers[self.units] = np.arange(len(self.units))[:, None]
        return numbers

    def _drop_stuck_units(self, feasible_set: FeasibleSet, slot_clashes: NDArray) -> None:
        """Leave units out until the only clashes that can arise are between two units that are on.

        A unit that is left out keeps its owner, and may then be in the way of others.
        """
        while True:
            stuck = self._find_stuck_units(feasible_set, slot_clashes)
            if not len(stuck):
                return
            self.units = np.delete(self.units, stuck, axis=0)

    def _find_stuck_units(self, feasible_set: FeasibleSet, slot_clashes: NDArray) -> NDArray:
        """Return the units that could clash within themselves, with a slot that stays, or while off."""
        unit_of_slot = self._unit_of_slot()
        first_units, second_units = unit_of_slot[slot_clashes].T
        stuck = [first_units[first_units == second_units]]
        for mover, other in itertools.product(self.subarrays, set(feasible_set.choices) - {EMPTY}):
            slots, neighbours = _both_ways(feasible_set.clashes_of(mover, other)).T
            neighbour_stays = unit_of_slot[neighbours] == _NO_UNIT
            can_clash_while_off = other in self.pair and self.pair[1] in (mover, other)
            can_clash = np.where(neighbour_stays, self.assignment[neighbours] == other, can_clash_while_off)
            stuck.append(unit_of_slot[slots[can_clash]])
        return np.setdiff1d(np.concatenate(stuck), [_NO_UNIT])

    def _clashes_between_units(self, slot_clashes: NDArray) -> NDArray:
        """Return the sorted, distinct pairs of units that hold these pairs of slots."""
        pairs = self._unit_of_slot()[slot_clashes]
        pairs = pairs[(pairs != _NO_UNIT).all(axis=1)]
        # One number for each pair sorts much faster than rows do.
        base = len(self.assignment)
        codes = np.unique(pairs @ [base, 1])
        return np.column_stack(np.divmod(codes, base))

    def layout(self, on: Flags) -> Assignment:
        """Return the assignment in which just these units are on."""
        assignment = self.assignment.copy()
        assignment[self.units] = np.where(on, *self.pair)[:, None]
        return assignment

    def choose_units(self, keys: NDArray, count: int) -> Flags:
        """Turn on the `count` units with the highest keys that do not clash, or fewer if no more fit."""
        on = np.zeros(len(keys), bool)
        if len(self.rivals):
            from adsrepo.arrays.synthesis.problem import packing

            order = np.argsort(-keys, kind="stable")
            packing.turn_on_greedily(order, count, self.rivals, self.rivals_from, on)
        elif count >= len(on):
            on[:] = True
        elif count > 0:
            on[np.argpartition(-keys, count - 1)[:count]] = True
        return on
