"""Modular Golomb rulers of any length, mended from runs of the marks of the algebraic Sidon sets.

A run of K marks repeats no difference as a plain ruler, so modulo N only the few pairs of differences that
add up to N are at fault. Some marks are dropped, and others sought in their place.
"""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray
from sympy import isprime

from adsrepo.runtime.jit import kernel
from adsrepo.sets.constructions import sidon, singer
from adsrepo.sets.constructions.fields import prime_power
from adsrepo.sets.shape import Ints, Shape
from adsrepo.sets.subset import Subset

_ORDERS_ABOVE = 14
_SLICE = 200_000
"""Choices of marks to keep, between two looks at the clock."""


def _runs(n: int, k: int) -> Ints:
    """Those shorter than N in every multiple of the sets of about K marks, the shortest first."""
    found = [np.zeros((0, k), np.int64)]
    for q in filter(prime_power, range(max(2, k - 1), k + _ORDERS_ABOVE)):
        for whole in (singer.singer(q), sidon.bose(q), *([sidon.ruzsa(q)] if q > 3 and isprime(q) else [])):
            size = whole.shape.n
            units = np.flatnonzero(np.gcd(np.arange(size // 2 + 1), size) == 1)[: 2**22 // (k * q)]
            if whole.k >= k:
                marks = np.sort(units[:, None] * whole.indices % size)
                runs = np.lib.stride_tricks.sliding_window_view(np.hstack([marks, marks + size]), k, axis=1)
                runs = runs[:, : whole.k][runs[:, : whole.k, -1] - marks < n]
                found.append(runs - runs[:, :1])
    runs = np.unique(np.vstack(found), axis=0)
    return np.asarray(runs[np.argsort(runs[:, -1], kind="stable")])


@kernel
def _place(marks: NDArray, count: int, mark: int, used: NDArray) -> bool:
    """Add the mark's differences, unless one is there already."""
    n = len(used)
    for at in range(count):
        step = abs(mark - marks[at])
        if used[step] or 2 * step == n:
            _lift(marks, at, mark, used)
            return False
        used[step] = used[n - step] = True
    marks[count] = mark
    return True


@kernel
def _lift(marks: NDArray, count: int, mark: int, used: NDArray) -> None:
    for at in range(count):
        step = abs(mark - marks[at])
        used[step] = used[len(used) - step] = False


@kernel
def _mended(runs: NDArray, n: int, dropped: int, marks: NDArray) -> bool:
    """Backtracking over a list of slots: first the run's own, and then those that fit the marks that stay."""
    k, used = len(marks), np.zeros(n, np.bool_)
    slots, chosen, used[0] = np.zeros(k + n, np.int64), np.zeros(k + 1, np.int64), True
    for run in runs:
        slots[:k], count, at, end = run, 0, 0, k
        while count < k:
            last = dropped + count if count < k - dropped else end - k + count
            if at > last:
                if not count:
                    break
                count -= 1
                _lift(marks, count, marks[count], used)
                at = chosen[count] + 1
                continue
            is_placed, chosen[count] = _place(marks, count, slots[at], used), at
            count, at = count + is_placed, at + 1
            if is_placed and count == k - dropped:
                at = end = k
                for slot in range(n if dropped else 0):
                    free = 0
                    while free < count and not used[abs(slot - marks[free])]:
                        free += 1
                    slots[end], end = slot, end + (free == count)
        if count == k:
            return True
    return False


def mended(n: int, k: int, dropped: int, is_stopped: Callable[[], bool] = bool) -> Subset | None:
    runs, marks, step = _runs(n, k), np.zeros(k, np.int64), max(1, _SLICE // math.comb(k, dropped))
    for at in range(0, len(runs), step):
        if _mended(runs[at : at + step], n, dropped, marks):
            return Subset.of(Shape(n), marks)
        if is_stopped():
            break
    return None
