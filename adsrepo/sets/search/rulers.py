"""Search for modular Golomb rulers, by completing random beginnings.

A ruler of K marks modulo N repeats no difference. It has K φ(N) images under shifts and multipliers, and any
K - 6 marks of any image lead to it. So exhaustive searches under many random beginnings meet a ruler long
before a single search of everything would.

The kernels share these arrays:

- `marks[d]` is the mark chosen at depth d.
- `candidates[d, :counts[d]]` lists the slots that can join the first d marks.
- `differences` and `sums` flag the differences and the sums of the marks that are in place. Both span two
  periods, so that a look-up needs no remainder.
"""

import itertools
from collections.abc import Callable, Iterator
from contextlib import closing
from functools import partial

import numpy as np
from numpy.typing import NDArray

from adsrepo.runtime.jit import inlined, kernel
from adsrepo.runtime.threads import Workers
from adsrepo.sets.shape import Shape
from adsrepo.sets.subset import Subset

MAX_MARKS = 17
"""From 16 marks on, runs cut from algebraic rulers mostly reach shorter lengths than this search does."""
_SEARCHED_MARKS = 6
"""The marks after a beginning. At 14 and 15 marks, one more or one fewer takes up to 3 times as long."""
_TRIES_PER_ROUND = 1_000_000
"""The number of marks that a round tries, which takes about 50 ms."""
_BEGINNINGS_PER_ROUND = _TRIES_PER_ROUND // 200
_ROUNDS_PER_BATCH = 4
"""The number of rounds that each thread runs between two looks at the clock."""
_COMPLETED = -1


def run_rounds(
    n: int, k: int, seed: int, jobs: int | None, is_stopped: Callable[[], bool]
) -> Iterator[tuple[int, Subset | None]]:
    """Run rounds in threads until `is_stopped` returns True, and yield each round's number and result."""
    with Workers(jobs) as workers:
        batch_size = _ROUNDS_PER_BATCH * workers.jobs
        for first in itertools.count(0, batch_size):
            if is_stopped():
                return
            numbers = range(first, first + batch_size)
            tasks = (partial(run_round, n, k, seed, number) for number in numbers)
            with closing(workers.run(tasks)) as results:
                yield from zip(numbers, results, strict=True)


def run_round(n: int, k: int, seed: int, number: int) -> Subset | None:
    """Return a ruler of k marks modulo n, or None if the round with this seed and number finds none."""
    marks = np.zeros(k, np.int64)
    beginning_length = max(1, k - _SEARCHED_MARKS)
    draws = np.random.default_rng([seed, number]).random((_BEGINNINGS_PER_ROUND, beginning_length))
    if _try_beginnings(n, marks, draws, _TRIES_PER_ROUND):
        return Subset.of(Shape(n), marks)
    return None


@kernel
def _try_beginnings(n: int, marks: NDArray, draws: NDArray, tries_left: int) -> bool:
    """Try to complete one beginning after another, and return whether `marks` then holds a ruler.

    Each row of `draws` makes a beginning: its numbers, between 0 and 1, pick the marks from the candidates.
    """
    k = len(marks)
    beginning_length = draws.shape[1]
    candidates = np.zeros((k + 1, n), np.int32)
    counts = np.zeros(k + 1, np.int64)
    differences = np.zeros(2 * n, np.uint8)
    sums = np.zeros(2 * n, np.uint8)
    candidates[0] = np.arange(n)
    counts[0] = n
    for row in draws:
        sums[:] = 0
        differences[:] = 0
        differences[n] = 1  # the difference 0, so that no mark is chosen twice
        if n % 2 == 0:  # Half the period is its own negative, and so would occur twice.
            differences[n // 2] = differences[n + n // 2] = 1

        depth = 0
        while depth < beginning_length and counts[depth] > 0:
            mark = candidates[depth, int(row[depth] * counts[depth])]
            survivors = candidates[depth + 1]
            kept = _sift(candidates[depth, : counts[depth]], mark, differences, sums, False, survivors)
            marks[depth] = mark
            _flag_mark(marks, depth, differences, sums, 1)
            depth += 1
            counts[depth] = _sift(survivors[:kept], mark, differences, sums, True, survivors)

        if depth == beginning_length:
            tries = _complete(marks, depth, candidates, counts, differences, sums)
            if tries == _COMPLETED:
                return True
            tries_left -= tries
        tries_left -= 4 * k  # what making a beginning costs
        if tries_left < 0:
            break
    return False


@kernel
def _complete(
    marks: NDArray,
    first_depth: int,
    candidates: NDArray,
    counts: NDArray,
    differences: NDArray,
    sums: NDArray,
) -> int:
    """Backtrack over the marks from `first_depth` on.

    Return `_COMPLETED` once all the marks are in place, or else the number of marks that were tried.
    """
    k = len(marks)
    next_index = np.zeros(k + 1, np.int64)
    depth = first_depth
    tries = 0
    while True:
        index = next_index[depth]
        later_marks = k - depth - 1
        if index + later_marks >= counts[depth]:
            if depth == first_depth:
                return tries
            depth -= 1
            _flag_mark(marks, depth, differences, sums, 0)
            continue
        mark = candidates[depth, index]
        marks[depth] = mark
        if later_marks == 0:
            return _COMPLETED
        next_index[depth] = index + 1
        tries += 1
        survivors = candidates[depth + 1]
        kept = _sift(candidates[depth, index + 1 : counts[depth]], mark, differences, sums, False, survivors)
        if kept >= later_marks:
            _flag_mark(marks, depth, differences, sums, 1)
            depth += 1
            next_index[depth] = 0
            counts[depth] = _sift(survivors[:kept], mark, differences, sums, True, survivors)


@inlined
def _flag_mark(marks: NDArray, depth: int, differences: NDArray, sums: NDArray, value: int) -> None:
    """Set to `value` the flags of the differences and sums that the mark at this depth adds."""
    n = len(sums) // 2
    mark = marks[depth]
    for other in range(depth + 1):
        total = mark + marks[other]
        if total >= n:
            total -= n
        sums[total] = sums[total + n] = value
        distance = abs(mark - marks[other])
        if distance != 0:
            differences[distance] = differences[n + distance] = value
            differences[n - distance] = differences[2 * n - distance] = value


@inlined
def _sift(
    slots: NDArray, mark: int, differences: NDArray, sums: NDArray, is_flagged: bool, survivors: NDArray
) -> int:
    """Copy the slots that can join the mark to the front of `survivors`, and return their number.

    A first pass, before the mark is flagged in the tables, strikes out most of the slots that cannot join.
    A second pass, with `is_flagged`, strikes out the rest.
    """
    # The indices are unsigned, so that Numba does not test them for a negative sign.
    n = np.uint64(len(sums) // 2)
    x = np.uint64(mark)
    kept = np.uint64(0)
    for slot in slots:
        y = np.uint64(slot)
        total = y + y if is_flagged else y + x
        repeats = differences[n + y - x] | sums[total]
        # Always writing, and counting only a slot that fits, avoids a branch that could not be predicted.
        survivors[kept] = slot
        kept += np.uint64(not repeats)
    return int(kept)
