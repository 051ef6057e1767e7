"""Conditions on a difference set that follow from the multipliers that it must have."""

import math

import numpy as np
from sympy import divisors, factorint, multiplicity

from adsrepo.sets import multiplier_theorems as theorems
from adsrepo.sets.cell import Cell
from adsrepo.sets.existence.obstruction import Obstruction, Theorem, name_quotient
from adsrepo.sets.shape import Ints, Shape

_MAX_COUNTED_ORBIT = 2000
"""The differences of a longer orbit are not counted, and the orbit is assumed to fit."""


MULTIPLIER_THEOREM = (
    "A number t is a multiplier if t times the set is a shift of it. Let d divide n and be prime to the "
    "order w of a quotient, and let t be a power of each prime of d, modulo the quotient's exponent, unless "
    "-1 is. Then t is a multiplier of the set's counts in the cosets if d > ΛN/w, or if no sum X of group "
    "elements with X X* = (n/d)² has several terms."
)
MULTIPLIER_REFERENCE = (
    'M. Hall, "A survey of difference sets", Proceedings of the American Mathematical Society 7 (1956), as '
    "extended by Menon (1960) and McFarland (1970). adsrepo's docs/proofs.md has the proofs."
)


def proved_multipliers(cell: Cell, quotient: Shape) -> list[dict]:
    """Return generators of the known multipliers in a quotient, as a certificate holds them."""
    return [multiplier.to_dict() for multiplier in theorems.proved_generators(cell, quotient)]


def name_multipliers(multipliers: list[dict]) -> str:
    """Say which numbers are multipliers, as in `2 and 5 would be multipliers`."""
    *others, last = dict.fromkeys(str(multiplier["t"]) for multiplier in multipliers)
    if not others:
        return f"{last} would be a multiplier"
    return f"{', '.join(others)} and {last} would be multipliers"


def _explain_mann(cell: Cell, prime: int, quotient: list[int], multipliers: list[dict]) -> str:
    power = multiplicity(prime, cell.order)
    if power % 2 == 1:
        conflict = (
            f"So {prime} would have to divide K - Λ = {cell.order} an even number of times, which it does not"
        )
    else:
        conflict = (
            "So the numbers of the set's elements in the cosets would differ by multiples of "
            f"{prime ** (power // 2)}, but a coset has only {cell.n // math.prod(quotient)} elements"
        )
    return (
        f"In the quotient group {name_quotient(quotient)}, {name_multipliers(multipliers)}, and some "
        f"multiplier times a power of {prime} is -1. {conflict}"
    )


MANN = Theorem(
    "mann-with-multipliers",
    "Mann's test with multipliers",
    "Let a multiplier times a power of a prime p be -1 in a quotient of order w > 1 that p does not divide. "
    f"Then p divides n an even number 2i of times, and p^i <= N/w. {MULTIPLIER_THEOREM}",
    MULTIPLIER_REFERENCE,
    _explain_mann,
)


def mann(cell: Cell) -> Obstruction | None:
    """Apply Mann's test to each prime p for which a multiplier times a power of p is -1 in a quotient.

    A character sum and its conjugate then share p evenly. So p divides K - Λ to an even power 2j, and p^j
    divides the difference of the set's counts in any two cosets.
    """
    for quotient, multipliers in theorems.multipliers_by_quotient(cell).items():
        if len(multipliers) == 1:
            continue
        exponent = quotient.exponent
        for p, power in factorint(cell.order).items():
            if exponent % p == 0 or (power % 2 == 0 and p ** (power // 2) <= cell.n // quotient.n):
                continue
            negated_powers = -theorems.generate_group([p], exponent) % exponent
            if np.intersect1d(negated_powers, multipliers).size:
                proved = proved_multipliers(cell, quotient)
                numbers = {"prime": p, "quotient": list(quotient.sides), "multipliers": proved}
                return Obstruction(MANN, cell, numbers)
    return None


def _explain_orbits(cell: Cell, multipliers: list[dict], sizes: list[list[int]]) -> str:
    exponent = cell.shape.exponent
    reached_order = math.lcm(*(element_order for element_order, _ in sizes))
    if reached_order < exponent:
        conflict = (
            f"an orbit either has more than {cell.k} elements or repeats a difference more than Λ = "
            f"{cell.lambda_} times, unless the order of its elements divides {reached_order}, and those "
            "orbits do not generate the group"
        )
    else:
        listed = ", ".join(map(str, sorted({size for _, size in sizes})))
        conflict = (
            f"the orbits that could be part of the set have the sizes {listed}, and no union of them has "
            f"{cell.k} elements"
        )
    return (
        f"By the multiplier theorems, {name_multipliers(multipliers)}, so a shift of the set would be a "
        f"union of orbits under multiplication. But {conflict}"
    )


ORBITS = Theorem(
    "orbits",
    "a test on the orbits of its multipliers",
    "Some shift of the set is a union of its multipliers' orbits. None of those has a difference more than Λ "
    f"times, they generate the group, and their sizes add up to K. {MULTIPLIER_THEOREM}",
    MULTIPLIER_REFERENCE,
    _explain_orbits,
)


def orbits(cell: Cell) -> Obstruction | None:
    """Check that the orbits of the multipliers can make up a difference set.

    For Λ = 1 this includes the test of Evans and Mann. The numbers have a row for each order of elements
    whose orbits could be part of a set, with the size of those orbits.
    """
    exponent = cell.shape.exponent
    multipliers = theorems.fixing_multipliers(cell, cell.shape)
    if len(multipliers) == 1:
        return None
    # All the elements of one order have orbits of the same size and with the same differences.
    orbit_sizes = {}
    for element_order in divisors(exponent):
        orbit = np.unique(multipliers % element_order)
        if _orbit_fits(orbit, element_order, cell):
            orbit_sizes[element_order] = len(orbit)
    if math.lcm(*orbit_sizes) == exponent and _can_add_up_to_k(orbit_sizes, cell):
        return None
    sizes = [list(row) for row in orbit_sizes.items()]
    return Obstruction(ORBITS, cell, {"multipliers": proved_multipliers(cell, cell.shape), "sizes": sizes})


def _orbit_fits(orbit: Ints, element_order: int, cell: Cell) -> bool:
    """Return whether an orbit, given modulo the order of its elements, can be part of a difference set."""
    size = len(orbit)
    if size > cell.k or size * (size - 1) > cell.lambda_ * (element_order - 1):
        return False
    if size > _MAX_COUNTED_ORBIT:
        return True
    differences = (orbit[:, None] - orbit).ravel() % element_order
    return bool(np.bincount(differences)[1:].max(initial=0) <= cell.lambda_)


def _can_add_up_to_k(orbit_sizes: dict[int, int], cell: Cell) -> bool:
    """Return whether some orbits have K elements in all, given their size for each order of elements."""
    reachable = 1  # Bit i is set if some union of orbits has i elements.
    bits_up_to_k = (2 << cell.k) - 1
    for element_order, size in orbit_sizes.items():
        for _ in range(min(_count_of_order(cell.shape, element_order), cell.k) // size):
            reachable |= (reachable << size) & bits_up_to_k
    return bool(reachable >> cell.k)


def _count_of_order(group: Shape, element_order: int) -> int:
    """Count the elements of a group that have this order, one prime at a time."""
    count = 1
    for prime, power in factorint(element_order).items():
        dividing, lower = (
            math.prod(math.gcd(side, prime**exponent) for side in group.sides)
            for exponent in (power, power - 1)
        )
        count *= dividing - lower
    return count
