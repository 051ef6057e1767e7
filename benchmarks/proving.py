"""Exhaustive searches that end with no set, on all cores, beside plain backtracking on one core.

The backtracking knows nothing of multipliers, quotients or equivalence. It adds elements in rising order, and
turns back when a difference occurs more often than it could in an exact set. If it finishes, it also confirms
the proof.
"""

import time
from collections.abc import Iterator
from typing import Literal

import numba
import numpy as np
from numpy.typing import NDArray

from adsrepo.runtime.budget import Budget
from adsrepo.sets.cell import Cell
from adsrepo.sets.search import runner
from adsrepo.sets.shape import Shape
from benchmarks.measure import Row, speedup_row

EMPTY_CELLS = [(37, 11), (37, 14), (41, 13), (43, 20), (47, 22), (53, 17), (58, 14), (143, 12)]
"""Pairs of N and K that have no exact set."""
WARM_UP_CELLS = [(23, 10), (26, 9), (66, 26), (73, 8)]
"""Searching these loads every kernel of the exhaustive search."""
MAX_SECONDS = 20

_STEPS_BETWEEN_CLOCK_READINGS = 1_000_000


@numba.njit
def _count_differences(elements: NDArray, size: int, counts: NDArray, change: int) -> None:
    """Add `change` to the count of each difference between `elements[size]` and the elements before it."""
    for index in range(size):
        difference = elements[size] - elements[index]
        counts[difference] += change
        counts[len(counts) - difference] += change


@numba.njit
def _may_become_exact(counts: NDArray, k: int) -> bool:
    """Return whether no count exceeds Λ + 1, and no more counts reach it than do in an exact set."""
    lambda_, max_high_counts = divmod(k * (k - 1), len(counts) - 1)
    high_counts = 0
    highest = 0
    for count in counts:
        high_counts += count > lambda_
        highest = max(highest, count)
    return highest <= lambda_ + 1 and high_counts <= max_high_counts


@numba.njit
def _advance(elements: NDArray, size: int, fixed_size: int, counts: NDArray, steps: int) -> int:
    """Backtrack for some steps, and return the new size of the partial set.

    The partial set is `elements[:size]`, and `counts[d]` is how often d is a difference in it.
    `elements[size]` is the last candidate that was tried for the next element. The search has found a set
    when the size reaches K, and has tried everything when the size falls below `fixed_size`.
    """
    n = len(counts)
    k = len(elements)
    for _ in range(steps):
        if size == k or size < fixed_size:
            break
        elements[size] += 1
        if elements[size] + k - size > n:  # Too few slots are left for the other elements.
            size -= 1
            _count_differences(elements, size, counts, -1)
            continue
        _count_differences(elements, size, counts, 1)
        if _may_become_exact(counts, k):
            size += 1
            if size < k:
                elements[size] = elements[size - 1]
        else:
            _count_differences(elements, size, counts, -1)
    return size


def backtrack(n: int, k: int, max_seconds: float) -> Literal["yes", "no", "unknown"]:
    """Return whether a line of N slots has an exact set of K ≥ 3 elements, as far as the time allows."""
    elements = np.zeros(k, np.int64)
    counts = np.zeros(n, np.int64)
    # Some shift of any set holds 0. If Λ ≥ 1 then 1 is a difference, so some shift holds both 0 and 1.
    fixed_size = 1
    if k * (k - 1) >= n - 1:
        fixed_size = 2
        elements[1:] = 1
        _count_differences(elements, 1, counts, 1)

    size = fixed_size
    deadline = time.perf_counter() + max_seconds
    while True:
        size = _advance(elements, size, fixed_size, counts, _STEPS_BETWEEN_CLOCK_READINGS)
        if size == k:
            return "yes"
        if size < fixed_size:
            return "no"
        if time.perf_counter() > deadline:
            return "unknown"


def _prove_empty(n: int, k: int) -> bool:
    """Run adsrepo's exhaustive search, and return whether it ended with no set."""
    return runner.run(Cell(Shape(n), k), Budget(MAX_SECONDS), method="exhaustive").proved_empty


def _proof_row(n: int, k: int) -> Row:
    began = time.perf_counter()
    if not _prove_empty(n, k):
        raise RuntimeError(f"({n},{k}) was not proved empty")
    seconds = time.perf_counter() - began

    began = time.perf_counter()
    status = backtrack(n, k, MAX_SECONDS)
    baseline_seconds = time.perf_counter() - began
    if status == "yes":
        raise RuntimeError(f"({n},{k}) was proved empty, but backtracking found a set")
    stopped = status == "unknown"
    name = "plain backtracking, stopped unfinished" if stopped else "plain backtracking"
    return speedup_row(f"No ({n},{k})", seconds, name, baseline_seconds, stopped=stopped)


def rows() -> Iterator[Row]:
    """Yield a row for each proof."""
    for n, k in WARM_UP_CELLS:
        _prove_empty(n, k)
    backtrack(7, 3, MAX_SECONDS)  # This compiles the baseline.
    for n, k in EMPTY_CELLS:
        yield _proof_row(n, k)
