"""The numbers that must be multipliers of any difference set with given parameters.

A number t is a multiplier of a set D if tD is a shift of D. The theorems also apply to the image of D in a
quotient group, which is the list of D's counts in the cosets of a subgroup.

They rest on one argument. Write n = K - Λ, and let d be a divisor of n that is coprime to the order of the
quotient G. Suppose that for each prime of d, t fixes the prime ideals over it in the field of character
sums. Then X = (tD·D̄ - ΛG)/d has integer coefficients, and X·X̄ = m² with m = n/d. If that equation has only
the trivial solutions, which are m times one group element, then t is a multiplier.
docs/proofs.md has the whole proof.

Every cell and every quotient here is in normal form, and K >= 2.
"""

import itertools
import math
from collections.abc import Callable, Iterator
from functools import cache, lru_cache, partial
from typing import NamedTuple

import numpy as np
from sympy import divisors, factorint, n_order, primefactors

from adsrepo.sets.cell import Cell
from adsrepo.sets.shape import Ints, Shape, coprime_part
from adsrepo.vectors import Flags

_MCFARLAND_NUMBERS = {1: 1, 2: 2 * 7, 3: 2 * 3 * 11 * 13, 4: 2 * 3 * 7 * 31}
"""In a group whose order is coprime to the entry for m, X·X̄ = m² has only the trivial solutions."""


class Multiplier(NamedTuple):
    """A multiplier t, with the quotient and the divisor d for which the argument gives it."""

    t: int
    quotient: Shape
    divisor: int

    def to_dict(self) -> dict[str, int | list[int]]:
        """Return it as a certificate holds it."""
        return {"t": self.t, "quotient": list(self.quotient.sides), "divisor": self.divisor}


@lru_cache(maxsize=16)
def quotients(shape: Shape) -> list[Shape]:
    """Return the quotients of a group up to isomorphism, from the trivial group upward."""
    chains: list[tuple[int, ...]] = [(side,) for side in divisors(shape.sides[0])]
    for side in shape.sides[1:]:
        chains = [(*chain, divisor) for chain in chains for divisor in divisors(math.gcd(side, chain[-1]))]
    return sorted((Shape(*chain) for chain in chains), key=lambda quotient: (quotient.n, quotient.sides))


def generate_group(numbers: "Ints | list[int]", modulus: int) -> Ints:
    """Return the sorted elements of the group of units that these numbers generate."""
    group = np.array([1 % modulus])
    is_member = np.zeros(modulus, bool)
    is_member[group] = True
    outside = np.asarray(numbers, np.int64) % modulus
    while True:
        outside = outside[~is_member[outside]]
        if not len(outside):
            return group
        # Each pass doubles the number of powers of the new generator that the group holds.
        power = int(outside[0])
        products = group * power % modulus
        while not is_member[products].all():
            is_member[products] = True
            group = np.flatnonzero(is_member)
            power = power * power % modulus
            products = group * power % modulus


def generators(group: Ints, modulus: int) -> list[int]:
    """Return generators of a group of units. Each is the least element that the earlier ones do not give."""
    chosen: list[int] = []
    while True:
        missing = np.setdiff1d(group, generate_group(chosen, modulus))
        if not len(missing):
            return chosen
        chosen.append(int(missing[0]))


def unit_mask(modulus: int) -> Flags:
    """Return for each residue whether it is coprime to the modulus."""
    return np.asarray(np.gcd(np.arange(modulus), modulus) == 1)


def is_self_conjugate(p: int, modulus: int) -> bool:
    """Return whether some power of the prime p is -1, modulo the part of the modulus that is coprime to p."""
    modulus = coprime_part(modulus, p)
    if modulus <= 2:
        return True
    half_order = int(n_order(p, modulus)) // 2
    return pow(p, half_order, modulus) == modulus - 1


def _residues_fixing_prime(p: int, modulus: int) -> Flags:
    """Return for each residue t whether it must fix the part of a character sum that lies over the prime p.

    The powers of p do. If -1 is among them, then every unit does.
    """
    is_power = np.zeros(modulus, bool)
    is_power[generate_group([p], modulus)] = True
    return unit_mask(modulus) if is_power[-1] else is_power


def _has_only_trivial_solutions(
    m: int, max_negative: int, group_order: int, residues_fixing: Callable[[int], Flags]
) -> bool:
    """Return whether X must be m times one element, given that X·X̄ = m² and its coefficients sum to m.

    No coefficient of X is below `-max_negative`. If none is negative, the answer is yes by Hall's theorem.

    Otherwise, let the group's order be a power of a prime q, and let f residues modulo q fix every prime
    of m. They fix a shift of X, so f divides m minus the coefficient at 0. If f is large enough, that
    difference can only be zero.
    """
    if max_negative == 0:
        return True
    if math.gcd(group_order, _MCFARLAND_NUMBERS.get(m, group_order)) == 1:
        return True
    group_primes = primefactors(group_order)
    if len(group_primes) > 1 or math.gcd(group_order, m) > 1:
        return False
    fixes_x = np.all([residues_fixing(p) for p in primefactors(m)], axis=0)
    residue_count = len(np.unique(np.flatnonzero(fixes_x) % group_primes[0]))
    return residue_count > m + min(max_negative, m - 1)


def _multipliers_by_divisor(cell: Cell, quotient: Shape) -> Iterator[tuple[int, Ints]]:
    """Yield each divisor d for which the module's argument holds in a quotient, with its multipliers."""
    lambda_in_quotient = cell.lambda_ * (cell.n // quotient.n)
    prime_powers = {p: p**power for p, power in factorint(cell.order).items() if quotient.n % p != 0}
    residues_fixing = cache(partial(_residues_fixing_prime, modulus=quotient.exponent))
    for prime_count in range(1, len(prime_powers) + 1):
        for primes in itertools.combinations(prime_powers, prime_count):
            d = math.prod(prime_powers[p] for p in primes)
            if _has_only_trivial_solutions(
                cell.order // d, lambda_in_quotient // d, quotient.n, residues_fixing
            ):
                yield d, np.flatnonzero(np.all([residues_fixing(p) for p in primes], axis=0))


@lru_cache(maxsize=4)
def multipliers_by_quotient(cell: Cell) -> dict[Shape, Ints]:
    """Return the known multipliers in each quotient, modulo its exponent, the smallest quotient first."""
    multipliers: dict[Shape, Ints] = {}
    for quotient in reversed(quotients(cell.shape)):
        known = [np.ones(1, np.int64), *(found for _, found in _multipliers_by_divisor(cell, quotient))]
        # A multiplier in a larger quotient is also one in every quotient of that.
        known += [inherited for larger, inherited in multipliers.items() if larger.has_quotient(quotient)]
        multipliers[quotient] = generate_group(np.concatenate(known), quotient.exponent)
    return dict(reversed(multipliers.items()))


def proved_generators(cell: Cell, quotient: Shape) -> list[Multiplier]:
    """Return generators of the known multipliers in a quotient, each with the numbers that prove it one."""
    exponent = quotient.exponent
    chosen: list[Multiplier] = []
    for larger in reversed(quotients(cell.shape)):
        if not larger.has_quotient(quotient):
            continue
        for divisor, found in _multipliers_by_divisor(cell, larger):
            # The primes of the divisor come first, since a reader expects those.
            primes = np.array(primefactors(divisor)) % larger.exponent
            candidates = np.concatenate([primes[np.isin(primes, found)], found])
            while True:
                group = generate_group([multiplier.t for multiplier in chosen], exponent)
                candidates = candidates[~np.isin(candidates % exponent, group)]
                if not len(candidates):
                    break
                chosen.append(Multiplier(int(candidates[0]), larger, divisor))
    return chosen


def fixing_multipliers(cell: Cell, quotient: Shape) -> Ints:
    """Return a group of multipliers that all fix one and the same shift of the set's image in a quotient.

    Each multiplier alone fixes some shift. They share one if, for each prime, they act on that prime's part
    of the group as a cyclic group, or the prime does not divide K. Only the prime 2 can fail this, and the
    multipliers that are 1 modulo 4 act cyclically there.
    """
    group = multipliers_by_quotient(cell)[quotient]
    if cell.shape.exponent % 8 == 0 and cell.k % 2 == 0 and quotient.exponent % 4 == 0:
        return group[group % 4 == 1]
    return group
