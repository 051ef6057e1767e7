"""Conditions on a difference set that rest on its multipliers. Cells are in normal form, with K >= 2."""

import math

import numpy as np
from sympy import divisors, factorint

from adsrepo.sets import multiplier_theorems as theorems
from adsrepo.sets.cell import Cell
from adsrepo.sets.shape import Ints


def _named(group: Ints, modulus: int) -> str:
    return f"the multipliers that {', '.join(map(str, theorems.generators(group, modulus)))} generate"


def mann(cell: Cell) -> str | None:
    """If a multiplier times a power of p is -1, a character sum and its conjugate share p evenly.

    Then p divides K - Λ to an even power 2j, and p^j divides the difference of any two counts.
    """
    for (a, b), group in theorems.of_quotients(cell).items():
        for p, power in factorint(cell.k - cell.lambda_).items() if len(group) > 1 else ():
            most = cell.n // (a * b)
            if a % p == 0 or not (power % 2 or p ** (power // 2) > most):
                continue
            if (found := np.intersect1d(-theorems.generated([p], a) % a, group)).size:
                why = (
                    "to an odd power" if power % 2 else f"to the power {power}, and {p}^{power // 2} > {most}"
                )
                return (
                    f"Mann, with multipliers: {found[0]} is a multiplier in a quotient of order {a * b} and "
                    f"times a power of {p} is -1 modulo {a}, yet {p} divides "
                    f"K - Λ = {cell.k - cell.lambda_} {why}"
                )
    return None


def _fits(orbit: Ints, order: int, cell: Cell) -> bool:
    """Whether the orbit of an element of this order repeats no difference too often."""
    if len(orbit) > cell.k or len(orbit) * (len(orbit) - 1) > cell.lambda_ * (order - 1):
        return False
    return (
        len(orbit) > 2000
        or np.bincount((orbit[:, None] - orbit).ravel() % order)[1:].max(initial=0) <= cell.lambda_
    )


def orbits(cell: Cell) -> str | None:
    """A shift of the set is a union of orbits, none of which repeats a difference more than Λ times.

    They must reach every part of the group, and make up K. For Λ = 1 this holds Evans and Mann's test.
    """
    p, q = cell.shape.p, cell.shape.q
    if len(group := theorems.fixing(cell, (p, q))) == 1:
        return None
    each = {order: np.unique(group % order) for order in divisors(p)}
    sizes = {order: len(orbit) for order, orbit in each.items() if _fits(orbit, order, cell)}
    said = f"Orbits: a shift of the set is fixed by {_named(group, p)} modulo {p}"
    if (reached := math.lcm(*sizes)) < p:
        return (
            f"{said}, but an orbit has over K elements, or a difference over Λ times, unless the order of "
            f"its elements divides {reached}"
        )
    sums = 1
    for order, size in sizes.items():
        for _ in range(min(order * math.gcd(order, q), cell.k) // size):
            sums |= sums << size & (2 << cell.k) - 1
    if not sums >> cell.k:
        kinds = ", ".join(map(str, sorted(set(sizes.values()))))
        return f"{said}, but the orbits that fit have the sizes {kinds}, and no union of them has {cell.k}"
    return None
