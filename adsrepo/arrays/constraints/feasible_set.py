"""The layouts that some rules allow, in the few terms that every optimiser understands.

A layout is an *owner* for each usable slot: the number of a subarray, or EMPTY.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from adsrepo.arrays.geometry.aperture import Aperture
from adsrepo.errors import InputError
from adsrepo.sets.shape import Ints
from adsrepo.vectors import Flags

Assignment: TypeAlias = NDArray[np.int8]
EMPTY, FREE = -1, -2


@dataclass(frozen=True, eq=False)
class FeasibleSet:
    """Slots are known by their place among the aperture's usable ones."""

    aperture: Aperture
    choices: tuple[int, ...]
    """The owners that a free slot may have. A set's elements go to the first, and the rest to the last."""
    fixed: Assignment
    """The owner that each slot must have, or FREE."""
    ties: tuple[Ints, ...] = ()
    """Each has a number for every slot. Slots with the same number have the same owner."""
    clashes: Ints = field(default_factory=lambda: np.zeros((0, 2), np.int64))
    """Pairs of slots, of which one at most may hold an element."""
    counts: tuple[int, ...] = ()
    """The slots of each choice but the last. Where they are not given, the set decides."""
    max_broadening: float | None = None
    has_tiles: bool = False
    """Its ties bind slots that a set tells apart."""
    crowded: Mapping[tuple[int, int], Ints] = field(default_factory=dict)
    """For two subarrays, the lower first: further pairs of slots that cannot hold an element of each."""

    @classmethod
    def open(cls, aperture: Aperture, subarrays: int = 1) -> "FeasibleSet":
        return cls(aperture, (*range(subarrays), EMPTY), np.full(aperture.count, FREE, np.int8))

    def fixing(self, slots: Flags, owner: int) -> "FeasibleSet":
        if not np.isin(self.fixed[slots], (FREE, owner)).all():
            raise InputError("two of the rules want different things of one slot")
        return replace(self, fixed=np.where(slots, np.int8(owner), self.fixed))

    @cached_property
    def _unit_of(self) -> Ints:
        """Slots that are tied to each other, directly or not, share the least number of the first tie."""
        units, before = self.ties[0] if self.ties else np.arange(len(self.fixed)), None
        while before is None or not np.array_equal(units, before):
            before = units
            for numbers in self.ties:
                least = np.full(numbers.max() + 1, units.max())
                np.minimum.at(least, numbers, units)
                units = least[numbers]
        return units

    @cached_property
    def settled(self) -> Assignment:
        """As `fixed`, with the slots that are tied to those."""
        owners, given = np.full(self._unit_of.max() + 1, FREE, np.int8), self.fixed != FREE
        owners[self._unit_of[given]] = self.fixed[given]
        if (owners[self._unit_of] != self.fixed)[given].any():
            raise InputError("the rules tie slots together, and want different things of them")
        return owners[self._unit_of]

    @cached_property
    def units(self) -> Ints:
        """The free slots, with a row for each group that moves as one."""
        free = np.flatnonzero(self.settled == FREE)
        sizes = np.unique(np.unique(self._unit_of[free], return_counts=True)[1])
        if len(sizes) > 1:
            raise InputError("the rules tie slots into groups of different sizes, so K could not be kept")
        return free[np.argsort(self._unit_of[free], kind="stable")].reshape(-1, sizes.max(initial=1))

    @cached_property
    def is_unconstrained(self) -> bool:
        """Whether every shift and multiple of a set is a layout, and so is its mirror image."""
        is_bound = bool(self.ties) or self.is_tight or (self.fixed != FREE).any()
        return self.aperture.is_full and len(self.choices) == 2 and not is_bound

    @property
    def is_tight(self) -> bool:
        """Whether an element can be in another's way."""
        return len(self.clashes) > 0 or bool(self.crowded)

    @property
    def needs_repair(self) -> bool:
        """Whether most sets must be changed a lot to make a layout."""
        return self.is_tight or self.has_tiles

    def share(self, members: Flags, subarray: int) -> Flags:
        """A subarray's slots in a plain space, from the flags of any number of sets."""
        return members if subarray == self.choices[0] else ~members

    def clashes_of(self, first: int, second: int) -> Ints:
        """The pairs of slots that these two owners cannot have, either way round."""
        if EMPTY in (first, second):
            return self.clashes[:0]
        more = self.crowded.get((min(first, second), max(first, second)))
        return self.clashes if more is None else np.vstack([self.clashes, more])

    @cached_property
    def by_size(self) -> list[int]:
        """The choices, with the subarray whose elements take most room first."""
        return sorted(self.choices, key=lambda owner: -len(self.clashes_of(owner, owner)))

    def has_clash(self, owners: Assignment) -> bool:
        return bool((owners[self.clashes] != EMPTY).all(axis=1).any()) or any(
            (np.sort(owners[slots], axis=1) == pair).all(axis=1).any() for pair, slots in self.crowded.items()
        )
