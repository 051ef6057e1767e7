"""The numbers that must be multipliers of a difference set, or of its counts in the cosets of a subgroup.

A quotient is a Shape whose sides divide the group's. Cells are in normal form, with K >= 2.
"""

import itertools
import math
from collections.abc import Callable
from functools import lru_cache

import numpy as np
from sympy import divisors, factorint, n_order, primefactors

from adsrepo.sets.cell import Cell
from adsrepo.sets.shape import Ints, Shape, coprime_part
from adsrepo.vectors import Flags

Quotient = tuple[int, int]
"""Z_a x Z_b, where b divides a."""

_MCFARLAND = {1: 1, 2: 2 * 7, 3: 2 * 3 * 11 * 13, 4: 2 * 3 * 7 * 31}
"""By m: in a group whose order is prime to this, X·X̄ = m² has only the trivial solutions."""


def quotients(shape: Shape) -> list[Quotient]:
    """One of each kind, the smallest first."""
    pairs = [(a, b) for a in divisors(shape.p) for b in divisors(math.gcd(a, shape.q))]
    return sorted(pairs, key=lambda pair: (math.prod(pair), pair))


def generated(numbers: "Ints | list[int]", modulus: int) -> Ints:
    """The group of units that they generate, sorted."""
    is_in, group = np.zeros(modulus, bool), np.array([1 % modulus])
    is_in[group], left = True, np.asarray(numbers, np.int64) % modulus
    while len(left := left[~is_in[left]]):
        step = int(left[0])
        while not is_in[more := group * step % modulus].all():  # each pass doubles the powers that it has
            is_in[more] = True
            group, step = np.flatnonzero(is_in), step * step % modulus
    return group


def units(modulus: int) -> Flags:
    return np.asarray(np.gcd(np.arange(modulus), modulus) == 1)


def is_self_conjugate(p: int, modulus: int) -> bool:
    """Some power of p is -1 modulo the part of the modulus that p does not divide."""
    rest = coprime_part(modulus, p)
    return rest <= 2 or pow(p, int(n_order(p, rest)) // 2, rest) == rest - 1


def _keeping(p: int, modulus: int) -> Flags:
    """The t that keep the part of a character sum that lies over p: its powers, or all if -1 is one."""
    flags = np.zeros(modulus, bool)
    flags[generated([p], modulus)] = True
    return units(modulus) if flags[-1] else flags


def _is_trivial(m: int, floor: int, quotient: Quotient, keeping: Callable[[int], Flags]) -> bool:
    """Whether an X with X·X̄ = m², the sum m and no coefficient below -floor must be m times one element.

    With a floor of 0 that is Hall's theorem. In a group whose order is a power of q, a shift of X is fixed by
    the f units modulo q that keep each prime of m; so f divides m less its coefficient at 0.
    """
    size, factors = math.prod(quotient), primefactors(m)
    if not floor or math.gcd(size, _MCFARLAND.get(m, size)) == 1:
        return True
    if len(primes := primefactors(size)) > 1 or math.gcd(size, m) > 1:
        return False
    fixing_x = np.flatnonzero(np.all([keeping(p) for p in factors], axis=0))
    return len(np.unique(fixing_x % primes[0])) > m + min(floor, m - 1)


def _by_theorem(cell: Cell, quotient: Quotient) -> Ints:
    """If t keeps each prime of a divisor d of n, then X = (tD·D̄ - ΛG)/d is whole, and X·X̄ = (n/d)².

    It is a multiplier if X is trivial.
    """
    order, size = cell.k - cell.lambda_, math.prod(quotient)
    parts = {p: p**power for p, power in factorint(order).items() if size % p}
    found, keeping = np.zeros(quotient[0], bool), lru_cache(None)(lambda p: _keeping(p, quotient[0]))
    for count in range(1, len(parts) + 1):
        for primes in itertools.combinations(parts, count):
            d = math.prod(parts[p] for p in primes)
            if _is_trivial(order // d, cell.lambda_ * (cell.n // size) // d, quotient, keeping):
                found |= np.all([keeping(p) for p in primes], axis=0)
    return np.flatnonzero(found)


@lru_cache(maxsize=4)
def of_quotients(cell: Cell) -> dict[Quotient, Ints]:
    """Modulo each one's exponent. A multiplier in one quotient is one in all of its own."""
    found = dict[Quotient, Ints]()
    for a, b in reversed(quotients(cell.shape)):
        above = [group for (c, d), group in found.items() if c % a == 0 and d % b == 0]
        found[a, b] = generated(np.concatenate([_by_theorem(cell, (a, b)), *above]), a)
    return dict(reversed(found.items()))


def fixing(cell: Cell, quotient: Quotient) -> Ints:
    """Multipliers that all fix one shift of the counts.

    Each alone fixes one. For all at once it is enough that on each prime's part of the group they act as
    a cyclic group, or that the prime does not divide K.
    """
    group = of_quotients(cell)[quotient]
    return group[group % 4 == 1] if cell.shape.p % 8 == 0 == cell.k % 2 == quotient[0] % 4 else group


def generators(group: Ints, modulus: int) -> list[int]:
    found = list[int]()
    while len(left := np.setdiff1d(group, generated(found, modulus))):
        found.append(int(left[0]))
    return found
