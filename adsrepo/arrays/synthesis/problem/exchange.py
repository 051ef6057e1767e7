"""The move that every optimiser makes: two owners trade units, and all else stays as it is.

That is a problem in 0 and 1 however many subarrays there are. Taking the pairs of owners in turn is block
coordinate descent.
"""

import itertools

import numpy as np
from numpy.typing import NDArray

from adsrepo.arrays.constraints.feasible_set import EMPTY, Assignment, FeasibleSet
from adsrepo.vectors import Flags


def _both_ways(pairs: NDArray) -> NDArray:
    return np.vstack([pairs, pairs[:, ::-1]])


class Exchange:
    """A unit is *on* if the first of the pair owns it."""

    def __init__(self, space: FeasibleSet, owners: Assignment, pair: tuple[int, int]) -> None:
        self.assignment, self.pair = owners, pair
        self.subarrays = [owner for owner in pair if owner != EMPTY]
        """Those whose slots change. The first gains a unit that turns on, and a second loses it."""
        now = owners[space.units[:, 0]]
        self.units = space.units[(now == pair[0]) | (now == pair[1])]
        clashes = _both_ways(space.clashes_of(pair[0], pair[0]))
        if space.is_tight:
            while len(stuck := self._stuck(space, clashes)):
                self.units = np.delete(self.units, stuck, axis=0)
            clashes = self._unit_of[clashes]
            codes = np.unique(clashes[(clashes >= 0).all(axis=1)] @ [len(owners), 1])
            clashes = np.column_stack(np.divmod(codes, len(owners)))
        self.on: Flags = owners[self.units[:, 0]] == pair[0]
        self.rivals = np.ascontiguousarray(clashes[:, 1])
        self.rivals_from = np.searchsorted(clashes[:, 0], np.arange(len(self.units) + 1))
        """Unit i cannot be on beside any of rivals[rivals_from[i] : rivals_from[i + 1]]."""

    def _stuck(self, space: FeasibleSet, rivals: NDArray) -> NDArray:
        """The units that must stay as they are, so that the rest can clash only with others that are on."""
        unit_of = self._unit_of
        first, second = unit_of[rivals].T
        found = [first[first == second]]
        for mover, other in itertools.product(self.subarrays, set(space.choices) - {EMPTY}):
            near, far = _both_ways(space.clashes_of(mover, other)).T
            may_meet = other in self.pair and self.pair[1] in (mover, other)
            found.append(unit_of[near[np.where(unit_of[far] < 0, self.assignment[far] == other, may_meet)]])
        return np.setdiff1d(np.concatenate(found), [-1])

    @property
    def _unit_of(self) -> NDArray:
        units = np.full(len(self.assignment), -1)
        units[self.units] = np.arange(len(self.units))[:, None]
        return units

    def layout(self, on: Flags) -> Assignment:
        owners = self.assignment.copy()
        owners[self.units] = np.where(on, *self.pair)[:, None]
        return owners

    def rounded(self, keys: NDArray, count: int) -> Flags:
        """The `count` units with the highest keys that do not clash; fewer, if those leave no room."""
        on = np.zeros(len(keys), bool)
        if not len(self.rivals):
            on[np.argpartition(-keys, count - 1)[:count] if 0 < count < len(on) else slice(max(0, count))] = (
                True
            )
            return on
        from adsrepo.arrays.synthesis.problem import packing

        packing.greedy(np.argsort(-keys, kind="stable"), count, self.rivals, self.rivals_from, on)
        return on
