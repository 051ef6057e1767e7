"""Modular Golomb rulers, by completing random beginnings.

A ruler has K φ(N) images under shifts and multipliers, and any K - 6 marks of any of them lead to it. So an
exhaustive search under each of many random beginnings meets one long before a single search of all would.
"""

from collections.abc import Callable, Iterator
from contextlib import closing
from functools import partial

import numpy as np
from numpy.typing import NDArray

from adsrepo.runtime.jit import inlined, kernel
from adsrepo.runtime.running import Workers
from adsrepo.sets.shape import Shape
from adsrepo.sets.subset import Subset

MOST_MARKS = 17
"""From 16 marks on, the runs of algebraic rulers mostly reach shorter lengths than this does."""
_SOUGHT = 6
"""Marks after a beginning. At 14 and 15 marks, one more or one fewer takes up to three times as long."""
_ROUND, _AT_ONCE = 1_000_000, 4
"""Marks that a round tries, in about 50 ms; and the rounds between two looks at the clock."""


@inlined
def _switch(marks: NDArray, depth: int, differences: NDArray, sums: NDArray, is_on: int) -> None:
    """What the mark at this depth adds. Both tables span two periods, so a look-up needs no remainder."""
    n, mark = len(sums) // 2, marks[depth]
    for at in range(depth + 1):
        step, total = abs(mark - marks[at]), mark + marks[at]
        total -= n * (total >= n)
        sums[total] = sums[total + n] = is_on
        if step:
            differences[step] = differences[n + step] = is_on
            differences[n - step] = differences[2 * n - step] = is_on


@inlined
def _sift(
    slots: NDArray, mark: int, differences: NDArray, sums: NDArray, is_placed: bool, out: NDArray
) -> int:
    """The slots that can join the mark. Before it is placed, only most of the others are struck out."""
    n, kept = np.uint64(len(sums) // 2), np.uint64(0)
    for slot in slots:
        x, y = np.uint64(mark), np.uint64(slot)  # unsigned, so that no index is tested for its sign
        out[kept] = slot
        kept += np.uint64(not differences[n + y - x] | sums[y + (y if is_placed else x)])
    return int(kept)


@kernel
def _complete(
    marks: NDArray, first: int, slots: NDArray, counts: NDArray, differences: NDArray, sums: NDArray
) -> int:
    """Backtracking from the depth `first`. It gives the marks that it tried, or -1 once all are in place."""
    k, depth, tried, places = len(marks), first, 0, np.zeros(len(marks) + 1, np.int64)
    while True:
        at, needed = places[depth], k - depth - 1
        if at + needed >= counts[depth]:
            if depth == first:
                return tried
            depth -= 1
            _switch(marks, depth, differences, sums, 0)
            continue
        mark = marks[depth] = slots[depth, at]
        if not needed:
            return -1
        places[depth], tried, out = at + 1, tried + 1, slots[depth + 1]
        kept = _sift(slots[depth, at + 1 : counts[depth]], mark, differences, sums, False, out)
        if kept >= needed:
            _switch(marks, depth, differences, sums, 1)
            depth += 1
            places[depth], counts[depth] = 0, _sift(out[:kept], mark, differences, sums, True, out)


@kernel
def _round(n: int, marks: NDArray, first: int, draws: NDArray, work: int) -> bool:
    """Each row of `draws` makes a beginning."""
    slots, counts = np.zeros((len(marks) + 1, n), np.int32), np.zeros(len(marks) + 1, np.int64)
    differences, sums = np.zeros(2 * n, np.uint8), np.zeros(2 * n, np.uint8)
    slots[0], counts[0] = np.arange(n), n
    for row in draws:
        differences[:], sums[:], depth = 0, 0, 0
        differences[n] = 1
        if n % 2 == 0:  # half the period is its own negative, and so would occur twice
            differences[n // 2] = differences[n + n // 2] = 1
        while depth < first and counts[depth]:
            mark, out = slots[depth, int(row[depth] * counts[depth])], slots[depth + 1]
            kept = _sift(slots[depth, : counts[depth]], mark, differences, sums, False, out)
            marks[depth] = mark
            _switch(marks, depth, differences, sums, 1)
            depth += 1
            counts[depth] = _sift(out[:kept], mark, differences, sums, True, out)
        tried = _complete(marks, first, slots, counts, differences, sums) if depth == first else 0
        work -= tried + 4 * len(marks)
        if tried < 0 or work < 0:
            return tried < 0
    return False


def one_round(n: int, k: int, seed: int, number: int) -> Subset | None:
    marks, first = np.zeros(k, np.int64), max(1, k - _SOUGHT)
    draws = np.random.default_rng([seed, number]).random((_ROUND // 200, first))
    return Subset.of(Shape(n), marks) if _round(n, marks, first, draws, _ROUND) else None


def rounds(
    n: int, k: int, seed: int, jobs: int | None, is_stopped: Callable[[], bool]
) -> Iterator[tuple[int, Subset | None]]:
    """Each with its number."""
    with Workers(jobs) as workers:
        numbers = range(0)
        while not is_stopped():
            numbers = range(numbers.stop, numbers.stop + _AT_ONCE * workers.jobs)
            with closing(workers.run(partial(one_round, n, k, seed, own) for own in numbers)) as found:
                yield from zip(numbers, found, strict=True)
