"""Counting conditions that hold for every exact set, almost difference sets included.

Each rule returns the reason why a cell has no exact set, or None.
"""

import math
from collections.abc import Iterator

from adsrepo.sets.cell import Cell

_QUOTIENTS = [(2, 1), (3, 1), (4, 1), (2, 2), (5, 1), (6, 1), (7, 1), (8, 1), (4, 2), (9, 1), (3, 3)]
"""The sides of the quotient groups that are tried, the smallest group first."""
_MAX_WORK = 10**5
"""A quotient of order m is tried only if K^(m-2), which bounds the vectors of counts, is at most this."""
_MAX_WORK_FOR_DIFFERENCE_SET = 10**7


def involutions(cell: Cell) -> str | None:
    """Check that there are enough shifts with an even autocorrelation for all the shifts of order 2.

    At such a shift the differences come in pairs, so it takes whichever of Λ and Λ + 1 is even.
    """
    even_sides = sum(side % 2 == 0 for side in cell.shape.sides)
    involution_count = 2**even_sides - 1
    if cell.lambda_ % 2 == 0:
        even_value = cell.lambda_
        even_shifts = cell.t
    else:
        even_value = cell.lambda_ + 1
        even_shifts = cell.n - 1 - cell.t
    if involution_count > even_shifts:
        return (
            f"Parity: the autocorrelation is even at each shift of order 2, of which there are "
            f"{involution_count}, but an exact set has the value {even_value} at only {even_shifts}"
        )
    return None


def intersection_numbers(cell: Cell) -> str | None:
    """Check that the elements can be shared among the cosets of a subgroup as an exact set requires.

    The counts in the cosets have an autocorrelation in the quotient group, which the set's autocorrelation
    bounds. Only small quotients are tried, and only if few shifts have the rarer of the two values, because
    with many the equations always have solutions. The exhaustive search carries the same idea to the end.
    """
    rare_shifts = min(cell.t, cell.n - 1 - cell.t)
    max_work = _MAX_WORK_FOR_DIFFERENCE_SET if rare_shifts == 0 else _MAX_WORK
    for rows, columns in _QUOTIENTS:
        coset_count = rows * columns
        if rare_shifts > _max_rare_shifts(cell.k, coset_count):
            break
        is_quotient = cell.shape.p % rows == 0 and cell.shape.q % columns == 0
        is_affordable = cell.k ** (coset_count - 2) <= max_work
        if is_quotient and is_affordable and not _has_coset_counts(cell, rows, columns):
            quotient = f"Z_{rows} x Z_{columns}" if columns > 1 else f"Z_{rows}"
            return (
                f"Intersection numbers: no {coset_count} counts with sum {cell.k} have the autocorrelation "
                f"that the set's image in {quotient} would need"
            )
    return None


def _max_rare_shifts(k: int, coset_count: int) -> int:
    """Return the most shifts with the rarer value for which a quotient of this order is worth trying."""
    if coset_count == 2:
        return 4 * math.isqrt(k) + 4
    return 64 // coset_count**2


def _has_coset_counts(cell: Cell, rows: int, columns: int) -> bool:
    """Return whether some counts on the quotient Z_rows x Z_columns have an allowed autocorrelation."""
    coset_count = rows * columns
    coset_size = cell.n // coset_count
    # The subgroup holds the shift 0, where the autocorrelation is K. Its other shifts are nonzero.
    subgroup_low, subgroup_high = _autocorrelation_sum_range(cell, coset_size - 1)
    low, high = _autocorrelation_sum_range(cell, coset_size)

    def add(coset: int, shift: int) -> int:
        row = (coset // columns + shift // columns) % rows
        return row * columns + (coset + shift) % columns

    def autocorrelation(counts: tuple[int, ...], shift: int) -> int:
        return sum(counts[coset] * counts[add(coset, shift)] for coset in range(coset_count))

    for counts in _count_vectors(
        coset_count, cell.k, cell.k + subgroup_low, cell.k + subgroup_high, coset_size
    ):
        if all(low <= autocorrelation(counts, shift) <= high for shift in range(1, coset_count)):
            return True
    return False


def _autocorrelation_sum_range(cell: Cell, shift_count: int) -> tuple[int, int]:
    """Return the least and greatest sum of an exact set's autocorrelation over so many nonzero shifts."""
    fewest_high_shifts = max(0, shift_count - cell.t)
    most_high_shifts = min(shift_count, cell.n - 1 - cell.t)
    base = shift_count * cell.lambda_
    return base + fewest_high_shifts, base + most_high_shifts


def _count_vectors(
    length: int, total: int, min_squares: int, max_squares: int, max_entry: int
) -> Iterator[tuple[int, ...]]:
    """Yield every vector of entries 0 to `max_entry` with this total and a sum of squares in this range."""
    slack = length * max_squares - total**2
    if slack < 0:
        return
    # The sum of squares is least if the other entries are equal. So the first entry x must satisfy
    # (length*x - total)² <= (length - 1)*slack.
    reach = math.isqrt((length - 1) * slack)
    highest = min(max_entry, total, (total + reach) // length)
    lowest = max(0, -((reach - total) // length))
    for first in range(highest, lowest - 1, -1):
        remainder = total - first
        if length > 2:
            square = first * first
            for rest in _count_vectors(
                length - 1, remainder, min_squares - square, max_squares - square, max_entry
            ):
                yield (first, *rest)
        elif first * first + remainder * remainder < min_squares:
            break  # The pairs that follow are more even still, or mirror those that were yielded.
        elif remainder <= max_entry:
            yield first, remainder
            yield remainder, first
