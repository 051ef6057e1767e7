"""Conditions on a difference set that follow from the multipliers that it must have.

Each rule returns the reason why a cell has no difference set, or None.
"""

import math

import numpy as np
from sympy import divisors, factorint

from adsrepo.sets import multiplier_theorems as theorems
from adsrepo.sets.cell import Cell
from adsrepo.sets.shape import Ints

_MAX_COUNTED_ORBIT = 2000
"""The differences of a longer orbit are not counted, and the orbit is assumed to fit."""


def mann(cell: Cell) -> str | None:
    """Apply Mann's test to each prime p for which a multiplier times a power of p is -1 in a quotient.

    A character sum and its conjugate then share p evenly. So p divides K - Λ to an even power 2j, and p^j
    divides the difference of the set's counts in any two cosets.
    """
    order = cell.k - cell.lambda_
    for (exponent, other_side), multipliers in theorems.multipliers_by_quotient(cell).items():
        if len(multipliers) == 1:
            continue
        quotient_order = exponent * other_side
        coset_size = cell.n // quotient_order
        for p, power in factorint(order).items():
            if exponent % p == 0:
                continue
            if power % 2 == 1:
                conflict = "to an odd power"
            elif p ** (power // 2) > coset_size:
                conflict = f"to the power {power}, and {p}^{power // 2} > {coset_size}"
            else:
                continue
            negated_powers = -theorems.generate_group([p], exponent) % exponent
            witnesses = np.intersect1d(negated_powers, multipliers)
            if witnesses.size:
                return (
                    f"Mann, with multipliers: {witnesses[0]} is a multiplier in a quotient of order "
                    f"{quotient_order} and times a power of {p} is -1 modulo {exponent}, yet {p} divides "
                    f"K - Λ = {order} {conflict}"
                )
    return None


def orbits(cell: Cell) -> str | None:
    """Check that the orbits of the multipliers can make up a difference set.

    Some shift of the set is a union of orbits, none of which repeats a difference more than Λ times. Those
    orbits must generate the group, and their sizes must add up to K. For Λ = 1 this includes the test of
    Evans and Mann.
    """
    exponent = cell.shape.p
    multipliers = theorems.fixing_multipliers(cell, (exponent, cell.shape.q))
    if len(multipliers) == 1:
        return None
    # All the elements of one order have orbits of the same size and with the same differences.
    orbit_sizes = {}
    for element_order in divisors(exponent):
        orbit = np.unique(multipliers % element_order)
        if _orbit_fits(orbit, element_order, cell):
            orbit_sizes[element_order] = len(orbit)

    reached_order = math.lcm(*orbit_sizes)
    if reached_order < exponent:
        conflict = (
            "an orbit has over K elements, or a difference over Λ times, unless the order of "
            f"its elements divides {reached_order}"
        )
    elif not _can_add_up_to_k(orbit_sizes, cell):
        sizes = ", ".join(map(str, sorted(set(orbit_sizes.values()))))
        conflict = f"the orbits that fit have the sizes {sizes}, and no union of them has {cell.k}"
    else:
        return None
    generators = ", ".join(map(str, theorems.generators(multipliers, exponent)))
    return (
        f"Orbits: a shift of the set is fixed by the multipliers that {generators} generate "
        f"modulo {exponent}, but {conflict}"
    )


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
        max_elements = element_order * math.gcd(element_order, cell.shape.q)
        for _ in range(min(max_elements, cell.k) // size):
            reachable |= (reachable << size) & bits_up_to_k
    return bool(reachable >> cell.k)
