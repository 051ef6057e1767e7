"""Modular Golomb rulers of any length, made by repairing runs of marks from the algebraic Sidon sets.

A run of K consecutive marks of a Sidon set is a Golomb ruler: it repeats no difference. Modulo another length
N, the only faults are the few pairs of differences that add up to N. So the search drops a few marks from a
run, and looks for other slots to take their place.
"""

import math
from collections.abc import Callable, Iterator

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray
from sympy import isprime

from adsrepo.runtime.jit import kernel
from adsrepo.sets.constructions import sidon, singer
from adsrepo.sets.constructions.fields import prime_power
from adsrepo.sets.shape import Ints, Shape
from adsrepo.sets.subset import Subset

_FIELD_ORDERS_ABOVE_K = 14
"""Runs come from the fields whose order is at least K - 1, and below K plus this."""
_MAX_MARKS_PER_SET = 2**22
"""The most marks in all the runs that are taken from the multiples of one Sidon set."""
_CHOICES_PER_BATCH = 200_000
"""About this many choices of marks to keep are tried between two checks of whether to stop."""


def repair_runs(
    n: int, k: int, dropped: int, is_stopped: Callable[[], bool] = lambda: False
) -> Subset | None:
    """Return a Sidon set of K marks modulo N that differs from some run in at most `dropped` marks.

    Return None if no run can be repaired, or if `is_stopped` returns true first.
    """
    runs = _short_runs(n, k)
    marks = np.zeros(k, np.int64)
    batch_size = max(1, _CHOICES_PER_BATCH // math.comb(k, dropped))
    for start in range(0, len(runs), batch_size):
        if _repair_any_run(runs[start : start + batch_size], n, dropped, marks):
            return Subset.of(Shape(n), marks)
        if is_stopped():
            break
    return None


def _sidon_sets(q: int) -> Iterator[Subset]:
    """Yield the cyclic Sidon sets of about q marks that come from the field of order q."""
    yield singer.singer(q)
    yield sidon.bose(q)
    if q > 3 and isprime(q):
        yield sidon.ruzsa(q)


def _short_runs(n: int, k: int) -> Ints:
    """Return the distinct runs of K marks that are shorter than N, each starting at 0, the shortest first."""
    blocks = [np.zeros((0, k), np.int64)]
    for q in range(max(2, k - 1), k + _FIELD_ORDERS_ABOVE_K):
        if not prime_power(q):
            continue
        for sidon_set in _sidon_sets(q):
            if sidon_set.k >= k:
                blocks.append(_runs_in_multiples(sidon_set, n, k, _MAX_MARKS_PER_SET // (k * q)))
    runs = np.unique(np.vstack(blocks), axis=0)
    return np.asarray(runs[np.argsort(runs[:, -1], kind="stable")])


def _runs_in_multiples(sidon_set: Subset, n: int, k: int, max_multiples: int) -> Ints:
    """Return the runs of K marks that are shorter than N in the multiples of one set, each starting at 0."""
    period = sidon_set.shape.n
    # The units above half the period would give only the mirror images of these multiples.
    units = np.flatnonzero(np.gcd(np.arange(period // 2 + 1), period) == 1)[:max_multiples]
    multiples = np.sort(units[:, None] * sidon_set.indices % period)
    two_periods = np.hstack([multiples, multiples + period])
    runs = sliding_window_view(two_periods, k, axis=1)[:, : sidon_set.k]
    lengths = runs[:, :, -1] - multiples
    short_runs = runs[lengths < n]
    return np.asarray(short_runs - short_runs[:, :1])


# In the kernels, the ruler so far is `marks[:count]`, and `is_used` says which of the N differences it has.


@kernel
def _try_mark(marks: NDArray, count: int, mark: int, is_used: NDArray) -> bool:
    """Append a mark and record its differences. If one would be repeated, change nothing and return False."""
    n = len(is_used)
    for earlier in range(count):
        difference = abs(mark - marks[earlier])
        if is_used[difference] or 2 * difference == n:
            _erase_differences(marks, earlier, mark, is_used)
            return False
        is_used[difference] = True
        is_used[n - difference] = True
    marks[count] = mark
    return True


@kernel
def _erase_differences(marks: NDArray, count: int, mark: int, is_used: NDArray) -> None:
    """Erase the differences between a mark and the first `count` marks."""
    for earlier in range(count):
        difference = abs(mark - marks[earlier])
        is_used[difference] = False
        is_used[len(is_used) - difference] = False


@kernel
def _repair_any_run(runs: NDArray, n: int, dropped: int, marks: NDArray) -> bool:
    """Try each row of `runs` in turn. Return True, with the result in `marks`, as soon as one is repaired.

    The search backtracks over a list of candidate slots. The list begins with the K marks of the run, of
    which all but `dropped` are kept. Once those are placed, the slots that are still free follow in the list,
    and the remaining marks are chosen among them.
    """
    k = len(marks)
    kept = k - dropped
    is_used = np.zeros(n, np.bool_)
    is_used[0] = True  # This keeps a slot from being taken twice.
    candidates = np.zeros(k + n, np.int64)
    position_of_mark = np.zeros(k + 1, np.int64)
    for run in runs:
        candidates[:k] = run
        candidate_count = k
        count = 0
        position = 0
        while count < k:
            # Enough candidates must be left after this one for the marks that are still to come.
            last_position = dropped + count if count < kept else candidate_count - k + count
            if position > last_position:
                if count == 0:
                    break
                count -= 1
                _erase_differences(marks, count, marks[count], is_used)
                position = position_of_mark[count] + 1
                continue

            position_of_mark[count] = position
            is_placed = _try_mark(marks, count, candidates[position], is_used)
            position += 1
            if not is_placed:
                continue
            count += 1
            if count == kept and dropped > 0:
                position = k
                candidate_count = k
                for slot in range(n):
                    checked = 0
                    while checked < count and not is_used[abs(slot - marks[checked])]:
                        checked += 1
                    if checked == count:
                        candidates[candidate_count] = slot
                        candidate_count += 1
        if count == k:
            return True
    return False
