"""Exhaustive search for a difference set, over the orbits of the multipliers that it must have.

L. D. Baumert, "Cyclic Difference Sets", Lecture Notes in Mathematics 182, 1971.

The set's counts in the cosets of a subgroup are constant on those orbits, and add up to the counts in each
smaller quotient. So they are lifted from quotient to quotient. None in some quotient means no set; those in
the group itself are the sets. Where the lifting is too long, `congruences` may solve a quotient.
"""

import itertools
import math
from collections.abc import Generator

import numpy as np
from numpy.typing import NDArray
from sympy import isprime

from adsrepo.sets import multiplier_theorems as theorems
from adsrepo.sets.cell import Cell
from adsrepo.sets.multiplier_theorems import Quotient
from adsrepo.sets.search.exhaustive import congruences, count_kernels, planes, words
from adsrepo.sets.search.exhaustive.method import Method, OutOfReach, Slices
from adsrepo.sets.search.exhaustive.orbits import Orbits
from adsrepo.sets.shape import Ints
from adsrepo.sets.subset import Subset

_MOST_ORBITS, _MOST_FOUND = 260, 50_000
"""The table of products has the cube of the orbits; and more counts than that could not be lifted further."""
_MOST_PAIRS = 200_000
_SLICE, _SET_UP = 300_000, 2000
"""In steps of the kernel; the second is what a call of it costs."""


class Counts:
    """In each quotient that is solved: one row of counts for each class at least, by orbit."""

    def __init__(self, cell: Cell) -> None:
        self.cell, self.counts = cell, {(1, 1): np.array([[cell.k]])}
        self.orbits = {own: Orbits(own, theorems.fixing(cell, own)) for own in theorems.quotients(cell.shape)}
        self._listings = {
            own: congruences.solved(cell, orbits)
            for own, orbits in self.orbits.items()
            if congruences.applies(cell, orbits)
        }

    def freedom(self, quotient: Quotient) -> int:
        """Its orbits, less those of its largest solved quotient."""
        return len(self.orbits[quotient].sizes) - max(
            len(self.orbits[own].sizes) for own in self._below(quotient)
        )

    def _below(self, quotient: Quotient) -> list[Quotient]:
        return [own for own in self.counts if quotient[0] % own[0] == 0 == quotient[1] % own[1]]

    def _margins(self, quotient: Quotient) -> list[tuple[Quotient, NDArray]]:
        """The largest quotient of it that is solved; and one more that adds to that, if the pairs are few.

        Units act on all at once, so the first takes one of each class, with its shifts, and the second all.
        """
        first, *others = sorted(self._below(quotient), key=lambda own: -math.prod(own))
        orbits = self.orbits[quotient]
        reached = orbits.mapped(orbits.firsts[orbits.sizes == 1], first)
        found = [(first, self._spread(first, orbits.group, reached))]
        for own in others:
            is_new = first[0] % own[0] or first[1] % own[1]
            if is_new and len(self.counts[own]) * len(self.orbits[own].symmetries) < _MOST_PAIRS:
                every = self._spread(own, orbits.group, None)
                if len(every) * len(found[0][1]) < _MOST_PAIRS:
                    return [*found, (own, every)]
        return found

    def _spread(self, quotient: Quotient, group: Ints, reached: Ints | None) -> NDArray:
        """The counts of each element there, in each shift that `group` fixes.

        Shifts that differ by one `reached` from above count as one. With none, all units are taken too.
        """
        orbits, rows = self.orbits[quotient], self.counts[quotient]
        every, coarse = np.arange(len(orbits.numbers)), Orbits(quotient, np.unique(group % quotient[0]))
        shifts = coarse.firsts[coarse.sizes == 1]
        if reached is None:
            rows = np.unique(rows[:, orbits.symmetries].reshape(-1, rows.shape[1]), axis=0)
            reached = orbits.firsts[orbits.sizes == 1]
        shifts = np.unique([orbits.mapped(reached, quotient, 1, int(shift)).min() for shift in shifts])
        return np.vstack([rows[:, orbits.numbers[orbits.mapped(every, quotient, 1, int(s))]] for s in shifts])

    def lifted(self, quotient: Quotient, slices: int) -> Generator[None, None, bool]:
        """Solve the quotient, if so many slices are enough. It ends with whether more could do better."""
        cell, orbits, size = self.cell, self.orbits[quotient], math.prod(quotient)
        margins, most = self._margins(quotient), cell.n // size
        images = [orbits.mapped(orbits.firsts, own) for own, _ in margins]
        coarse = [Orbits(own, np.unique(orbits.group % own[0])) for own, _ in margins]
        rows = np.array([own.numbers[image] for own, image in zip(coarse, images, strict=True)])
        order = np.lexsort([-orbits.sizes, rows[0]])
        sizes, rows, images = (
            orbits.sizes[order],
            np.ascontiguousarray(rows[:, order]),
            [own[order] for own in images],
        )
        weights = np.array([sizes // own.sizes[row] for own, row in zip(coarse, rows, strict=True)])
        alike = (len(sizes) - 1) * (len(orbits.group) > 1 and isprime(size))
        lifting = count_kernels.Lifting(
            sizes, orbits.products(order), rows, weights, most, cell.lambda_ * most, most == 1, alike
        )
        out, found, work = (
            np.zeros((256, len(sizes)), np.int64),
            [np.zeros((0, len(sizes)), np.int64)],
            _SLICE,
        )
        for chosen in itertools.product(*(each for _, each in margins)):
            centre, sums = self._centre(quotient, [own for own, _ in margins], chosen, order), 0 * rows
            for m, (own, counts) in enumerate(zip(coarse, chosen, strict=True)):
                sums[m, : len(own.firsts)] = counts[own.firsts]
            place, at, work = count_kernels.Place.first(lifting, sums), 0, work - _SET_UP
            while work < 0 or (at >= 0 and centre is not None):
                if work < 0:
                    yield
                    slices, work = slices - 1, _SLICE
                    if (is_full := sum(map(len, found)) > _MOST_FOUND) or not slices:
                        return not is_full
                elif centre is not None:
                    radius = cell.k + cell.lambda_ * (most - 1) - float(sizes @ centre**2)
                    at, more, work = count_kernels.lift(lifting, centre, radius, place, at, work, out)
                    found += [out[:more].copy()] * (more > 0)
        self.counts[quotient] = orbits.distinct(np.vstack(found)[:, np.argsort(order)])
        return False

    def listed(self, quotient: Quotient, slices: int) -> Generator[None, None, bool]:
        """As `lifted`, but by congruences, which go on from where they stopped."""
        if quotient not in self._listings:
            return False
        try:
            for _ in range(slices):
                yield next(self._listings[quotient])
        except StopIteration as end:
            del self._listings[quotient]
            if end.value is not None:
                self.counts[quotient] = self.orbits[quotient].distinct(end.value)
        return quotient in self._listings

    def _centre(
        self, quotient: Quotient, smaller: list[Quotient], chosen: tuple, order: Ints
    ) -> NDArray | None:
        """The most even real counts that have those sums; None if the sums contradict each other."""
        orbits, size = self.orbits[quotient], math.prod(quotient)
        terms = list(zip(smaller, chosen, (1, 1), strict=False))
        if len(smaller) > 1:
            (a, b), (c, d) = smaller
            shared = math.gcd(a, c), math.gcd(b, d)
            first, second = (
                counts.reshape(own[0] // shared[0], shared[0], -1, shared[1]).sum(axis=(0, 2)).ravel()
                for own, counts in zip(smaller, chosen, strict=True)
            )
            if (first != second).any():
                return None
            terms.append((shared, first, -1))
        return np.asarray(
            sum(
                sign * math.prod(own) / size * counts[orbits.mapped(orbits.firsts[order], own)]
                for own, counts, sign in terms
            )
        )


def search(cell: Cell, part: int, parts: int) -> Slices:
    """Each round gives the open quotients four times the work, as one solved helps those above it.

    Those with the least freedom get the most.
    """
    known, whole, slices = Counts(cell), (cell.shape.p, cell.shape.q), 1
    few = [own for own, orbits in known.orbits.items() if 1 < len(orbits.sizes) <= _MOST_ORBITS]
    left = list(itertools.product((known.lifted, known.listed), few))
    while left:
        for solve, quotient in list(left):
            rivals = [own for way, own in left if way == solve]
            easier = sum(known.freedom(own) < known.freedom(quotient) for own in rivals)
            if quotient in known.counts or not (yield from solve(quotient, -(-slices // (1 + easier) ** 2))):
                left.remove((solve, quotient))
            if quotient in known.counts and not len(known.counts[quotient]):
                return
            if quotient == whole and whole in known.counts:
                yield from (
                    Subset(cell.shape, own[known.orbits[whole].numbers]) for own in known.counts[whole]
                )
                return
        slices *= 4
    raise OutOfReach(f"The known multipliers of {cell} leave too many orbits for an exhaustive search")


def seconds(cell: Cell) -> float:
    """Most cells take less, and the rest far more. A set that fits one word is left to the other methods."""
    is_taken = cell.n <= words.BITS or planes.seconds(cell) < math.inf
    return 2.0 if cell.is_difference_set and not is_taken else math.inf


METHOD = Method("quotients", search, seconds, most_parts=1)
