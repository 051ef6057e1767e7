"""A difference set's counts in a quotient G, from what they must be modulo the primes of n = K - Λ.

Let p be an odd prime of n that does not divide |G|, and one of the multipliers. Then on counts c that are
constant on the orbits, each character takes its values modulo p in the whole numbers. As χ(c)·χ̄(c) = n, one
of each conjugate pair vanishes there. Each choice of which is a linear condition, and makes the lattice of
counts p times sparser. After a few choices, its points on the sphere that c must lie on can be listed.
"""

import math
from collections.abc import Generator
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from sympy import factorint, primefactors

from adsrepo.sets import multiplier_theorems as theorems
from adsrepo.sets.cell import Cell
from adsrepo.sets.search.exhaustive import lattice_kernels
from adsrepo.sets.search.exhaustive.orbits import Orbits

_ORBITS = range(12, 65)
"""Lifting is quicker for fewer, and the lattices are too many for more."""
_SLICE, _REDUCTION_STEP, _SET_UP = 300_000, 40, 10_000
"""In steps of the listing."""
_QUICK, _MOST_WORK, _MOST_POINTS = 200_000, 30_000_000, 4096
"""A lattice whose listing should take more than the first is divided again, if a choice is left."""


def primes(cell: Cell, orbits: Orbits) -> list[int]:
    """Those that serve, the largest first."""
    size, exponent = len(orbits.numbers), orbits.quotient[0]
    factors = reversed(primefactors(cell.k - cell.lambda_))
    return [p for p in factors if p > 2 and size % p and p % exponent in orbits.group]


def applies(cell: Cell, orbits: Orbits) -> bool:
    return len(orbits.sizes) in _ORBITS and bool(primes(cell, orbits))


class _Congruences:
    """Adding a constant changes no χ(c), so the lattice holds each count less that of the element 0."""

    def __init__(self, cell: Cell, orbits: Orbits) -> None:
        self.cell, self.orbits, self.size = cell, orbits, len(orbits.numbers)
        sizes = orbits.sizes[1:]
        self.form = self.size * np.diag(sizes) - np.outer(sizes, sizes)
        self.square = (cell.k - cell.lambda_) * (self.size - 1)
        """The form is the sum of |χ(c)|² over the characters but the trivial one."""
        self.opposite = orbits.numbers[orbits.mapped(orbits.firsts, orbits.quotient, -1)]

    @cached_property
    def _sums(self) -> NDArray:
        """[i, j, k]: in how many ways an element of orbit k is the sum of one of i and one of j."""
        orbits, count, every = self.orbits, len(self.orbits.sizes), np.arange(self.size)
        rests = (orbits.numbers[orbits.mapped(every, orbits.quotient, -1, int(s))] for s in orbits.firsts)
        pairs = [np.bincount(orbits.numbers * count + rest, minlength=count**2) for rest in rests]
        return np.stack(pairs, axis=1).reshape(count, count, count)

    def _times(self, rows: NDArray, factor: NDArray) -> NDArray:
        return np.asarray(rows @ np.tensordot(factor, self._sums, 1))

    def _idempotents(self, p: int) -> NDArray:
        """One for each character. They are parted by powers (p - 1)/2, which are 1, -1 or 0 at each."""
        count, rng = len(self.orbits.sizes), np.random.default_rng(0)
        found = np.eye(1, count, dtype=np.int64)
        while len(found) < count:
            sign = base = rng.integers(p, size=count)
            for bit in f"{p // 2:b}"[1:]:
                sign = self._times(sign, sign) % p
                sign = self._times(sign, base) % p if bit == "1" else sign
            once = self._times(found, sign) % p
            twice, half = self._times(once, sign) % p, (p + 1) // 2
            found = np.vstack([(twice + once) * half, (twice - once) * half, found - twice]) % p
            found = found[found.any(axis=1)]
        return found

    @cached_property
    def _choices(self) -> list[tuple[int, NDArray]]:
        """A prime, and the linear forms of which one vanishes; a real character has one, and comes first."""
        found = dict[tuple[int, bytes], tuple[int, NDArray]]()
        for p in primes(self.cell, self.orbits):
            for own in self._idempotents(p):
                if (own != own[0]).any():
                    forms = np.unique([own, own[self.opposite]], axis=0)[:, 1:] * self.orbits.sizes[1:] % p
                    found[p, forms.tobytes()] = p, forms
        return sorted(found.values(), key=lambda choice: len(choice[1]))

    @property
    def _factor(self) -> int:
        """Of every point: a self-conjugate prime, if not one of |G|, divides χ(c) as often as χ̄(c)."""
        exponent, factors = self.orbits.quotient[0], factorint(self.cell.k - self.cell.lambda_)
        even = [p for p in factors if self.size % p and theorems.is_self_conjugate(p, exponent)]
        return int(math.prod(p ** (factors[p] // 2) for p in even))

    def _counts(self, points: NDArray) -> NDArray:
        """Those among ± these points that are counts, and have the right correlation."""
        cell, most = self.cell, self.cell.n // self.size
        rows = np.pad(np.vstack([points, -points]), ((0, 0), (1, 0)))
        rows += (cell.k - rows @ self.orbits.sizes)[:, None] // self.size
        rows = rows[(rows @ self.orbits.sizes == cell.k) & ((rows >= 0) & (rows <= most)).all(axis=1)]
        products = np.einsum("ri,rj,ijk->rk", rows, rows[:, self.opposite], self._sums[:, :, 1:])
        return np.asarray(rows[(products == cell.lambda_ * most).all(axis=1)])

    def solved(self) -> Generator[None, None, NDArray | None]:
        count, axes = len(self.form), np.linalg.cholesky(self.form)
        found, out = [np.zeros((0, count + 1), np.int64)], np.zeros((_MOST_POINTS, count), np.int64)
        lattices, spent = [(self._factor * np.eye(count, dtype=np.int64), 0)], 0
        while lattices:
            basis, depth = lattices.pop()
            spent += _SET_UP + _REDUCTION_STEP * lattice_kernels.reduce(basis, axes)
            triangle = np.linalg.cholesky(basis @ self.form @ basis.T)
            is_last, left = depth == len(self._choices), -1
            if (steps := _steps(triangle, self.square)) < (_MOST_WORK if is_last else _QUICK):
                work = 10 * int(steps + _QUICK)
                more, left = lattice_kernels.on_sphere(triangle, float(self.square), work, out)
                spent += work - left
            if left >= 0:
                found += [self._counts(out[:more] @ basis)] if more else []
            elif is_last:
                return None
            else:
                p, forms = self._choices[depth]
                # Negation exchanges the two of every pair, so at the first pair one is enough.
                is_first = not depth or len(self._choices[depth - 1][1]) == 1
                lattices += [(_vanishing(basis, form, p), depth + 1) for form in forms[: 2 - is_first]]
            slices, spent = divmod(spent, _SLICE)
            yield from [None] * slices
        return np.vstack(found)


def solved(cell: Cell, orbits: Orbits) -> Generator[None, None, NDArray | None]:
    """It yields after each slice, and ends with counts of every class; or with None if it gives up."""
    return (yield from _Congruences(cell, orbits).solved())


def _vanishing(basis: NDArray, form: NDArray, p: int) -> NDArray:
    """A basis of the points at which the form is 0 modulo p."""
    values = basis @ form % p
    if not values.any():
        return basis.copy()
    first = np.flatnonzero(values)[0]
    times = values * pow(int(values[first]), -1, p) % p
    times[first] = 1 - p
    return np.asarray(basis - np.outer(times, basis[first]))


def _steps(triangle: NDArray, square: float) -> float:
    """That the listing should take: at each depth, the volume of a ball over that of a cell."""
    balls = [d / 2 * math.log(math.pi * square) - math.lgamma(d / 2 + 1) for d in range(1, len(triangle) + 1)]
    return float(np.exp(balls - np.cumsum(np.log(np.diag(triangle)[::-1]))).sum())
