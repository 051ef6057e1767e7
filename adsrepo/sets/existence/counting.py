"""Counting conditions that hold for every exact set. Cells are in normal form, with K >= 2."""

import math
from collections.abc import Iterator

from adsrepo.sets.cell import Cell

_QUOTIENTS = [(2, 1), (3, 1), (4, 1), (2, 2), (5, 1), (6, 1), (7, 1), (8, 1), (4, 2), (9, 1), (3, 3)]


def involutions(cell: Cell) -> str | None:
    """At a shift of order 2 the differences come in pairs, so it takes the even one of Λ and Λ + 1."""
    count = (2 - cell.shape.p % 2) * (2 - cell.shape.q % 2) - 1
    even = cell.lambda_ + cell.lambda_ % 2
    available = cell.n - 1 - cell.t if cell.lambda_ % 2 else cell.t
    if count > available:
        return (
            f"Parity: the autocorrelation is even at each shift of order 2, of which there are {count}, "
            f"but an exact set has the value {even} at only {available}"
        )
    return None


def intersection_numbers(cell: Cell) -> str | None:
    """The set's counts in the cosets of a subgroup have an autocorrelation that the set's own bounds.

    Only small quotients are tried, and only where few shifts are free to take the other value: with
    many the equations always have solutions. The exhaustive search carries the same idea to the end.
    """
    freedom = min(cell.t, cell.n - 1 - cell.t)
    for rows, columns in _QUOTIENTS:
        m = rows * columns
        if freedom > (4 * math.isqrt(cell.k) + 4 if m == 2 else 64 // m**2):
            break
        affordable = cell.k ** (m - 2) <= (10**7 if freedom == 0 else 10**5)
        fits = cell.shape.p % rows == 0 and cell.shape.q % columns == 0
        if fits and affordable and not _is_solvable(cell, rows, columns):
            quotient = f"Z_{rows}" + f" x Z_{columns}" * (columns > 1)
            return (
                f"Intersection numbers: no {m} counts with sum {cell.k} have the autocorrelation "
                f"that the set's image in {quotient} would need"
            )
    return None


def _is_solvable(cell: Cell, rows: int, columns: int) -> bool:
    m = rows * columns
    size = cell.n // m

    def bounds(shifts: int) -> tuple[int, int]:
        """On the sum of the autocorrelation over so many non-zero shifts."""
        base = shifts * cell.lambda_
        return base + max(0, shifts - cell.t), base + min(shifts, cell.n - 1 - cell.t)

    def plus(x: int, s: int) -> int:
        return (x // columns + s // columns) % rows * columns + (x + s) % columns

    (least, most), (low, high) = bounds(size - 1), bounds(size)
    return any(
        all(low <= sum(b[x] * b[plus(x, s)] for x in range(m)) <= high for s in range(1, m))
        for b in _vectors(m, cell.k, cell.k + least, cell.k + most, size)
    )


def _vectors(length: int, total: int, least: int, most: int, top: int) -> Iterator[tuple[int, ...]]:
    """All vectors with entries in 0..top, this total, and a sum of squares from least to most."""
    room = length * most - total**2
    if room < 0:
        return
    # With the others all equal, (length*x - total)² can be at most (length - 1)*room.
    reach = math.isqrt((length - 1) * room)
    for x in range(min(top, total, (total + reach) // length), max(0, -((reach - total) // length)) - 1, -1):
        if length > 2:
            rests = _vectors(length - 1, total - x, least - x * x, most - x * x, top)
            yield from ((x, *rest) for rest in rests)
        elif x * x + (total - x) ** 2 < least:
            break
        elif total - x <= top:
            yield from ((x, total - x), (total - x, x))
