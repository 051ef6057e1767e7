"""Each theorem beside its plain statement. In the whole chain, one rule hides the faults of the next."""

import itertools
import math
import re

import numpy as np
import pytest

from adsrepo.sets.cell import Cell
from adsrepo.sets.existence import classical, counting, rules
from adsrepo.sets.shape import Shape


def groups(n):
    return [Shape(n // q, q) for q in range(1, math.isqrt(n) + 1) if n % (q * q) == 0]


def primes_of(n):
    return [p for p in range(2, n + 1) if n % p == 0 and all(p % d for d in range(2, p))]


def parameters(n, k):
    """Λ, and how many nonzero shifts have Λ and Λ + 1."""
    low, higher = divmod(k * (k - 1), n - 1)
    return low, n - 1 - higher, higher


def cells(largest):
    return [(shape, k) for n in range(4, largest + 1) for shape in groups(n) for k in range(2, n // 2 + 1)]


DIFFERENCE_SETS = [
    (Cell(shape, k), k * (k - 1) // (shape.n - 1))
    for shape, k in cells(450)
    if k * (k - 1) % (shape.n - 1) == 0
]


def numbers(reason):
    return tuple(map(int, re.findall(r"[0-9]+", reason)))


def is_self_conjugate(p, w):
    while w % p == 0:
        w //= p
    return any((pow(p, j, w) + 1) % w == 0 for j in range(w))


def test_schutzenberger_denies_the_even_groups_whose_order_is_no_square():
    squares = {i * i for i in range(30)}
    for cell, lambda_ in DIFFERENCE_SETS:
        reason, order = classical.schutzenberger(cell), cell.k - lambda_
        denied = cell.n % 2 == 0 and order not in squares
        assert (reason and numbers(reason)) == ((order,) if denied else None), cell


def test_bruck_ryser_chowla_denies_just_the_equations_with_no_solution():
    """By Holzer's theorem, a solvable equation has a solution far inside the range that is tried."""
    for cell, lambda_ in DIFFERENCE_SETS:
        order, sign = cell.k - lambda_, 1 if cell.n % 4 == 1 else -1
        y, z = np.indices((lambda_ + 1, order + 1)).reshape(2, -1)[:, 1:]
        values = order * y * y + sign * lambda_ * z * z
        solvable = (np.sqrt(abs(values)).round() ** 2 == values).any()
        reason = classical.bruck_ryser_chowla(cell)
        assert bool(reason) == (cell.n % 2 == 1 and not solvable), cell
        assert not reason or f"x² = {order}y² {'+' if sign > 0 else '-'} {lambda_}z² " in reason


def test_bruck_and_ryser_leave_the_planes_whose_order_is_a_sum_of_two_squares():
    denied = [q for q in range(2, 50) if classical.bruck_ryser_chowla(Cell(Shape(q * q + q + 1), q + 1))]
    assert denied == [6, 14, 21, 22, 30, 33, 38, 42, 46]


def test_mann_names_a_self_conjugate_prime_with_an_odd_power():
    for cell, lambda_ in DIFFERENCE_SETS:
        order = cell.k - lambda_
        witnesses = [
            (p, w, order)
            for p in primes_of(order)
            for w in primes_of(cell.n)
            if p != w and is_self_conjugate(p, w) and sum(order % p**i == 0 for i in range(1, 9)) % 2
        ]
        reason = classical.mann(cell)
        assert numbers(reason) in witnesses if reason else not witnesses, cell


def test_turyn_names_a_self_conjugate_divisor_above_its_bound():
    for cell, lambda_ in DIFFERENCE_SETS:
        p, q = cell.shape.p, cell.shape.q
        bounds = [
            (m, a, *(a, b) * (b > 1), 2 ** (max(1, len(primes_of(math.gcd(m, a)))) - 1) * cell.n // (a * b))
            for m in range(2, cell.k)
            if (cell.k - lambda_) % (m * m) == 0
            for a, b in itertools.product(range(2, p + 1), range(1, q + 1))
            if p % a == q % b == a % b == 0 and math.gcd(m, b) == 1
            if all(is_self_conjugate(own, a) for own in primes_of(m))
        ]
        witnesses = [own for own in bounds if own[0] > own[-1]]
        reason = classical.turyn(cell)
        assert numbers(reason) in witnesses if reason else not witnesses, cell


@pytest.mark.parametrize("d", [1, 2, 3, 4])
def test_turyn_is_sharp_for_groups_of_a_power_of_two(d):
    """Davis and Kraemer: a group of order 2^(2d+2) has a set just if its exponent is at most 2^(d+2)."""
    for shape in groups(4 ** (d + 1)):
        cell = Cell(shape, 2 ** (2 * d + 1) - 2**d)
        assert bool(classical.turyn(cell)) == bool(rules.obstruction(cell)) == (shape.p > 2 ** (d + 2))


def test_parity_counts_the_shifts_of_order_two():
    denied = 0
    for shape, k in cells(100):
        slots = itertools.product(range(shape.p), range(shape.q))
        count = sum(2 * x % shape.p == 2 * y % shape.q == 0 for x, y in slots) - 1
        low, lower, higher = parameters(shape.n, k)
        even, shifts = (low + 1, higher) if low % 2 else (low, lower)
        reason = counting.involutions(Cell(shape, k))
        assert (reason and numbers(reason)) == ((2, count, even, shifts) if count > shifts else None)
        assert not reason or rules.obstruction(Cell(shape, k))
        denied += bool(reason)
    assert denied > 5


def has_counts(n, k, rows, columns):
    """Whether any way to deal K elements to the cosets has an autocorrelation that an exact set allows."""
    m, (low, lower, higher) = rows * columns, parameters(n, k)
    bars = np.array(list(itertools.combinations(range(k + m - 1), m - 1)))
    counts = np.diff(bars, prepend=-1, append=k + m - 1) - 1
    counts = counts[counts.max(axis=1) <= n // m].reshape(-1, rows, columns)
    for shift in np.ndindex(rows, columns):
        shifts, peak = (n // m, 0) if any(shift) else (n // m - 1, k)
        allowed = [peak + shifts * low + j for j in range(shifts + 1) if j <= higher and shifts - j <= lower]
        counts = counts[np.isin((counts * np.roll(counts, shift, (1, 2))).sum(axis=(1, 2)), allowed)]
    return len(counts) > 0


def quotient_in(reason):
    return (*map(int, re.findall(r"Z_([0-9]+)", reason)), 1)[:2]


def test_intersection_numbers_agree_with_dealing_the_elements_in_every_way():
    """The rule may pass over a quotient above Z_2 where many shifts are free to take either value."""
    for shape, k in cells(80):
        reason = counting.intersection_numbers(Cell(shape, k))
        if not reason:
            is_tight = min(parameters(shape.n, k)[1:]) <= 4
            for rows, columns in [(2, 1), *[(3, 1), (4, 1), (2, 2)] * is_tight]:
                fits = shape.p % rows == shape.q % columns == 0
                assert not fits or has_counts(shape.n, k, rows, columns), (shape, k, rows, columns)
            continue
        rows, columns = quotient_in(reason)
        assert shape.p % rows == shape.q % columns == 0, (shape, k)
        assert numbers(reason)[:2] == (rows * columns, k)
        assert not has_counts(shape.n, k, rows, columns), (shape, k)


@pytest.mark.parametrize(
    ("sides", "k", "quotient"), [((25,), 9, (5, 1)), ((56,), 11, (7, 1)), ((20, 2), 13, (4, 2))]
)
def test_larger_quotients_are_tried_for_a_difference_set(sides, k, quotient):
    cell = Cell(Shape(*sides), k)
    assert not has_counts(cell.n, k, *quotient)
    assert quotient_in(counting.intersection_numbers(cell)) == quotient
    assert rules.obstruction(cell)


def test_a_cell_has_the_answer_of_its_complement_and_of_its_group():
    """Z_2 x Z_11 is Z_22, and Z_2 x Z_32 is Z_32 x Z_2."""
    for sides, k, reason in [((2, 11), 15, "K - Λ = 5 "), ((2, 32), 28, "Turyn"), ((22,), 17, "sum 5 ")]:
        assert reason in rules.obstruction(Cell(Shape(*sides), k))
    assert [k for k in (1, 21, 22) if rules.obstruction(Cell(Shape(22), k))] == []


def test_the_smallest_cells_are_judged_too():
    """Every shift of Z_2 x Z_2 has order 2, so a pair has one difference twice."""
    assert rules.obstruction(Cell(Shape(2, 2), 2)).startswith("Parity")


@pytest.mark.parametrize("length", [2, 3, 4])
def test_no_vector_of_counts_is_passed_over(length):
    """One that is missed could be a false no, though as a rule a shift of it makes up for it."""
    for top, total, least, slack in itertools.product((2, 4), range(9), range(0, 30, 2), (0, 1, 5)):
        expected = {
            counts
            for counts in itertools.product(range(top + 1), repeat=length)
            if sum(counts) == total and least <= sum(x * x for x in counts) <= least + slack
        }
        assert set(counting._vectors(length, total, least, least + slack, top)) == expected
