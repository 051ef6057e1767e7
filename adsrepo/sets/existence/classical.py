"""The classical conditions on n = K - Λ, which is called the order of a difference set.

Each rule returns the reason why a cell has no difference set, or None. A prime is *self-conjugate* modulo w
if some power of it is -1, modulo the part of w that the prime does not divide.
"""

import math

from sympy import divisors, factorint, isprime, legendre_symbol, n_order, primefactors, totient

from adsrepo.sets.cell import Cell
from adsrepo.sets.multiplier_theorems import is_self_conjugate, quotients


def schutzenberger(cell: Cell) -> str | None:
    """Apply Schützenberger's theorem: if N is even, then K - Λ is a square."""
    order = cell.k - cell.lambda_
    if cell.n % 2 == 0 and math.isqrt(order) ** 2 != order:
        return f"Schützenberger: N is even, so K - Λ = {order} would have to be a square"
    return None


def bruck_ryser_chowla(cell: Cell) -> str | None:
    """Apply the Bruck-Ryser-Chowla theorem: if N is odd, then x² = ay² + bz² has a nonzero solution.

    Here a = K - Λ and b = (-1)^((N-1)/2) Λ. There is a solution if and only if every Hilbert symbol (a, b)_p
    is 1. Only the odd primes need a test: a > 0 settles the infinite one, and the product formula
    then settles 2.
    """
    if cell.n % 2 == 0:
        return None
    a = cell.k - cell.lambda_
    b = cell.lambda_ * (-1) ** (cell.n // 2)
    if all(_hilbert_symbol(a, b, p) == 1 for p in primefactors(a * b) if p > 2):
        return None
    sign = "+" if b > 0 else "-"
    return f"Bruck-Ryser-Chowla: x² = {a}y² {sign} {abs(b)}z² has no solution in integers but zero"


def _hilbert_symbol(a: int, b: int, p: int) -> int:
    """Return the Hilbert symbol (a, b)_p for an odd prime p and a positive a."""
    power_in_a = factorint(a).get(p, 0)
    power_in_b = factorint(abs(b)).get(p, 0)
    unit_of_a = a // p**power_in_a
    unit_of_b = b // p**power_in_b
    unit = (-1) ** (power_in_a * power_in_b) * unit_of_a ** (power_in_b % 2) * unit_of_b ** (power_in_a % 2)
    return int(legendre_symbol(unit % p, p))


def mann(cell: Cell) -> str | None:
    """Apply Mann's test: a prime that is self-conjugate modulo another prime of N has an even power in n."""
    order = cell.k - cell.lambda_
    for p, power in factorint(order).items():
        if power % 2 == 0:
            continue
        for modulus in primefactors(cell.n):
            if modulus != p and is_self_conjugate(p, modulus):
                return (
                    f"Mann: {p} is self-conjugate modulo {modulus}, which divides N, "
                    f"yet divides K - Λ = {order} to an odd power"
                )
    return None


def turyn(cell: Cell) -> str | None:
    """Apply Turyn's exponent bound to each quotient of the group.

    If m² divides K - Λ, and m is self-conjugate modulo the exponent of a quotient of order w, then
    m <= 2^(r-1) N/w. Here r is the number of primes that m and w share, or 1 if they share none. For each
    shared prime, that prime's part of the quotient must be cyclic, as Ma's lemma needs.
    """
    order_factors = factorint(cell.k - cell.lambda_)
    nontrivial_quotients = quotients(cell.shape)[1:]
    # The cyclic quotients come first, because they give the simplest reason.
    for a, b in sorted(nontrivial_quotients, key=lambda quotient: (quotient[1], quotient[0])):
        m = 1
        for p, power in order_factors.items():
            if b % p != 0 and is_self_conjugate(p, a):
                m *= p ** (power // 2)
        r = max(1, len(primefactors(math.gcd(m, a))))
        bound = 2 ** (r - 1) * cell.n // (a * b)
        if m > bound:
            in_quotient = f"with the quotient Z_{a} x Z_{b} " if b > 1 else ""
            return (
                f"Turyn: {m} is self-conjugate modulo {a} and its square divides K - Λ, "
                f"so {in_quotient}it could be at most {bound}"
            )
    return None


def field_descent(cell: Cell) -> str | None:
    """Apply Schmidt's field descent: for a character of order w, K - Λ <= (N/w)² F² / 4φ(F)."""
    order = cell.k - cell.lambda_
    for character_order in divisors(cell.shape.p)[1:]:
        field_order = _descended_field_order(character_order, order)
        bound = (cell.n // character_order * field_order) ** 2 // (4 * int(totient(field_order)))
        if order > bound:
            return (
                f"Schmidt's field descent: a character sum of order {character_order} lies in the field of "
                f"order F = {field_order}, so K - Λ = {order} could be at most {bound}"
            )
    return None


def _descended_field_order(character_order: int, order: int) -> int:
    """Return Schmidt's F. Up to a root of unity, a character sum lies in the F-th cyclotomic field.

    F has the same primes as the character's order. Each has the least power that satisfies a condition for
    every prime q of K - Λ, or else its whole power.
    """
    factors = factorint(character_order)
    field_order = 1
    for p, max_power in factors.items():
        power = 1
        for q in primefactors(order):
            modulus = math.prod(4 if prime == 2 else prime for prime in factors if prime != q)
            order_of_q = int(n_order(q, modulus)) if modulus > 1 else 1
            while power < max_power and not _is_enough_for_descent(p, power, q, order_of_q):
                power += 1
        field_order *= p**power
    return field_order


def _is_enough_for_descent(p: int, power: int, q: int, order_of_q: int) -> bool:
    """Return whether this power of p in F satisfies Schmidt's condition for the prime q."""
    if q == p:
        return (p, power) != (2, 1)
    return pow(q, order_of_q, p ** (power + 1)) != 1


def mcfarland(cell: Cell) -> str | None:
    """Apply McFarland's theorem: a group of order 4p², for a prime p, has a Menon set only if p is 2 or 3."""
    p = math.isqrt(cell.n // 4)
    has_menon_parameters = cell.n == 4 * p * p and cell.k == 2 * p * p - p
    if has_menon_parameters and p > 3 and isprime(p):
        return f"McFarland: N = 4p² and K = 2p² - p for the prime p = {p}, which is above 3"
    return None
