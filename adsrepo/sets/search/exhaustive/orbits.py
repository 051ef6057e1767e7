"""The orbits of a difference set's multipliers on a quotient, where its counts are constant."""

import itertools
import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from adsrepo.sets import multiplier_theorems as theorems
from adsrepo.sets.multiplier_theorems import Quotient
from adsrepo.sets.shape import Ints

_MOST_SYMMETRIES = 2000


@dataclass(frozen=True, eq=False)
class Orbits:
    """Of a group of multipliers on a quotient, whose element (x, y) has the index x*b + y."""

    quotient: Quotient
    group: Ints

    def mapped(self, indices: Ints, other: Quotient, factor: int = 1, shift: int = 0) -> Ints:
        """factor * element + shift, reduced to a quotient of this one."""
        b, (c, d) = self.quotient[1], other
        return np.asarray((indices // b * factor + shift // b) % c * d + (indices * factor + shift) % d)

    @cached_property
    def _found(self) -> tuple[Ints, Ints, Ints]:
        every = np.arange(math.prod(self.quotient))
        least = every.copy()
        for factor in theorems.generators(self.group, self.quotient[0]):
            image = self.mapped(every, self.quotient, factor)
            for _ in range(len(self.group).bit_length()):
                least, image = np.minimum(least, least[image]), image[image]
        return np.unique(least, return_inverse=True, return_counts=True)

    @property
    def firsts(self) -> Ints:
        return self._found[0]

    @property
    def numbers(self) -> Ints:
        """The orbit of each element."""
        return self._found[1]

    @property
    def sizes(self) -> Ints:
        return self._found[2]

    @cached_property
    def symmetries(self) -> Ints:
        """As permutations of the orbits: each unit, up to the multipliers, with each shift that they fix."""
        a = self.quotient[0]
        factors = {int(self.numbers[t * self.quotient[1]]): int(t) for t in np.flatnonzero(theorems.units(a))}
        pairs = itertools.product(factors.values(), self.firsts[self.sizes == 1].tolist())
        return np.array([self.numbers[self.mapped(self.firsts, self.quotient, *pair)] for pair in pairs])

    def products(self, order: Ints) -> NDArray:
        count, every = len(order), np.arange(len(self.numbers))
        places = np.argsort(order)[self.numbers]
        pairs = (
            places * count + places[self.mapped(every, self.quotient, 1, int(s))] for s in self.firsts[1:]
        )
        found = np.array([np.bincount(own, minlength=count**2) for own in pairs]).reshape(-1, count, count)
        both = found + found.transpose(0, 2, 1) * (1 - np.eye(count, dtype=int))
        return np.ascontiguousarray(both.transpose(1, 2, 0), np.int32)

    def distinct(self, rows: NDArray) -> NDArray:
        """One of each class at least: the highest of its images, by a hash."""
        weights = np.random.default_rng(0).integers(2**40, size=len(self.sizes))
        images = (rows @ weights[self.symmetries[:_MOST_SYMMETRIES]].T).argmax(axis=1)
        return np.unique(np.take_along_axis(rows, np.argsort(self.symmetries[images], axis=1), 1), axis=0)
