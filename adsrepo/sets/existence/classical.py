"""Conditions on the order n = K - Λ of a difference set. Cells are in normal form, with K >= 2."""

import math

from sympy import divisors, factorint, isprime, legendre_symbol, n_order, primefactors, totient

from adsrepo.sets.cell import Cell
from adsrepo.sets.multiplier_theorems import is_self_conjugate, quotients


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


def mann(cell: Cell) -> str | None:
    """A prime that is self-conjugate modulo the order of a character divides n to an even power."""
    for p, power in factorint(cell.k - cell.lambda_).items():
        for w in primefactors(cell.n) if power % 2 else ():
            if w != p and is_self_conjugate(p, w):
                return (
                    f"Mann: {p} is self-conjugate modulo {w}, which divides N, "
                    f"yet divides K - Λ = {cell.k - cell.lambda_} to an odd power"
                )
    return None


def turyn(cell: Cell) -> str | None:
    """If m² divides n and m is self-conjugate modulo the exponent of a quotient of order w, m <= 2^(r-1)*N/w.

    r is the number of primes that m and w share, or 1 if they share none. The quotient's part for each of
    those must be cyclic, as Ma's lemma needs.
    """
    factors = factorint(cell.k - cell.lambda_)
    for a, b in sorted(quotients(cell.shape)[1:], key=lambda pair: pair[::-1]):
        powers = (p ** (power // 2) for p, power in factors.items() if b % p and is_self_conjugate(p, a))
        largest = math.prod(powers)
        bound = 2 ** max(0, len(primefactors(math.gcd(largest, a))) - 1) * cell.n // (a * b)
        if largest > bound:
            return (
                f"Turyn: {largest} is self-conjugate modulo {a} and its square divides K - Λ, "
                f"so {f'with the quotient Z_{a} x Z_{b} ' * (b > 1)}it could be at most {bound}"
            )
    return None


def _descended(modulus: int, order: int) -> int:
    """Schmidt's F: up to a root of unity, a character sum lies in the field of the F-th roots."""
    factors, found = factorint(modulus), 1
    for p, most in factors.items():
        least = 1
        for q in primefactors(order):
            rest = math.prod(4 if own == 2 else own for own in factors if own != q)
            power = int(n_order(q, rest)) if rest > 1 else 1
            while least < most and (least + p == 3 if q == p else pow(q, power, p ** (least + 1)) == 1):
                least += 1
        found *= p**least
    return found


def field_descent(cell: Cell) -> str | None:
    """For a character of order w, n <= (N/w)² F² / 4φ(F)."""
    order = cell.k - cell.lambda_
    for w in divisors(cell.shape.p)[1:]:
        field = _descended(w, order)
        if order > (bound := (cell.n // w * field) ** 2 // (4 * int(totient(field)))):
            return (
                f"Schmidt's field descent: a character sum of order {w} lies in the field of order "
                f"F = {field}, so K - Λ = {order} could be at most {bound}"
            )
    return None


def mcfarland(cell: Cell) -> str | None:
    """An abelian group of order 4p², for a prime p, has a set with Menon's parameters only if p is 2 or 3."""
    p = math.isqrt(cell.n // 4)
    if (cell.n, cell.k) == (4 * p * p, 2 * p * p - p) and p > 3 and isprime(p):
        return f"McFarland: N = 4p² and K = 2p² - p for the prime p = {p}, which is above 3"
    return None
