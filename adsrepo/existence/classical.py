"""Conditions on the order n = K - Λ of a difference set. Cells are in normal form, with K >= 2."""

import math

from sympy import divisors, factorint, legendre_symbol, n_order, primefactors

from adsrepo.sets.cell import Cell
from adsrepo.sets.shape import coprime_part


def schutzenberger(cell: Cell) -> str | None:
    order = cell.k - cell.lambda_
    if cell.n % 2 == 0 and math.isqrt(order) ** 2 != order:
        return f"Schützenberger: N is even, so K - Λ = {order} would have to be a square"
    return None


def bruck_ryser_chowla(cell: Cell) -> str | None:
    """x² = a*y² + b*z² has a solution if and only if every Hilbert symbol (a, b)_p is 1.

    With a > 0 it is 1 at infinity, and then the product formula gives p = 2 from the odd primes.
    """
    a, b = cell.k - cell.lambda_, cell.lambda_ * (-1) ** (cell.n // 2)
    if cell.n % 2 and any(_hilbert(a, b, p) < 0 for p in primefactors(a * b) if p > 2):
        equation = f"x² = {a}y² {'+' if b > 0 else '-'} {abs(b)}z²"
        return f"Bruck-Ryser-Chowla: {equation} has no solution in integers but zero"
    return None


def _hilbert(a: int, b: int, p: int) -> int:
    i, j = factorint(a).get(p, 0), factorint(abs(b)).get(p, 0)
    unit = (-1) ** (i * j) * (a // p**i) ** (j % 2) * (b // p**j) ** (i % 2)
    return int(legendre_symbol(unit % p, p))


def _is_self_conjugate(p: int, modulus: int) -> bool:
    """Some power of p is -1 modulo the part of the modulus that p does not divide."""
    rest = coprime_part(modulus, p)
    return rest <= 2 or pow(p, int(n_order(p, rest)) // 2, rest) == rest - 1


def mann(cell: Cell) -> str | None:
    """A prime that is self-conjugate modulo the order of a character divides n to an even power."""
    for p, power in factorint(cell.k - cell.lambda_).items():
        for w in primefactors(cell.n) if power % 2 else ():
            if w != p and _is_self_conjugate(p, w):
                return (
                    f"Mann: {p} is self-conjugate modulo {w}, which divides N, "
                    f"yet divides K - Λ = {cell.k - cell.lambda_} to an odd power"
                )
    return None


def turyn(cell: Cell) -> str | None:
    """If m² divides n and m is self-conjugate modulo the order w of a character, m <= 2^(r-1)*N/w.

    r is the number of primes that m and w share, or 1 if they share none.
    """
    factors = factorint(cell.k - cell.lambda_)
    for w in divisors(cell.shape.p)[1:]:
        largest = math.prod(p ** (power // 2) for p, power in factors.items() if _is_self_conjugate(p, w))
        bound = 2 ** max(0, len(primefactors(math.gcd(largest, w))) - 1) * cell.n // w
        if largest > bound:
            return (
                f"Turyn: {largest} is self-conjugate modulo {w} and its square divides K - Λ, "
                f"so it could be at most {bound}"
            )
    return None
