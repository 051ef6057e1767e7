"""Compiled searches over unions of orbits.

The autocorrelation of a union is constant on each class of shifts. `pairs[i, j, c]` counts the
differences between orbits i and j, in both orders, that equal one shift of class c; `own[i, c]`
those within orbit i. With e = a - Λ, twice the defect is Σ weight*e*(e-1). The caller recomputes the
defect of whatever it keeps.
"""

import numpy as np
from numpy.typing import NDArray

from adsrepo.runtime.jit import inlined, kernel
from adsrepo.sets.search.simd import (
    BYTES,
    capped_sum,
    first_equal,
    greater,
    least,
    lesser,
    load,
    spread,
    store,
)


@kernel
def walk(
    pairs: NDArray,
    own: NDArray,
    weight: NDArray,
    sizes: NDArray,
    level: int,
    best: NDArray,
    steps: int,
    top: int,
    seed: int,
) -> int:
    """Tabu search over swaps of two orbits of one size. Leaves the best union in `best`.

    Here the tables are `pairs[i, c, j]` and `own[c, j]`, so that a vector prices many entering orbits.
    """
    np.random.seed(seed)
    count, (classes, width) = len(best), own.shape
    chosen, excess = best.copy(), np.full(classes, -level, np.int64)
    brings = own.copy().ravel()  # what each orbit adds to the union of the other chosen ones
    for i in range(count):
        if chosen[i]:
            _switch(pairs, brings, excess, i, 1)
    free_from, closed = np.zeros(count, np.int64), np.ones(width, own.dtype)
    caps, tenure, lowest = (top // weight).astype(own.dtype), min(5, 1 + count // 8), _cost(weight, excess)
    for step in range(steps):
        if lowest == 0:
            break
        for j in range(count):
            closed[j] = chosen[j] | (free_from[j] > step)
        cheapest, out, into = top, -1, -1
        for i in range(count):
            if chosen[i] and free_from[i] <= step:
                price, j = _best_partner(pairs, brings, excess, weight, caps, sizes, closed, i, top)
                if price < cheapest:
                    cheapest, out, into = price, i, j
        if out < 0:
            continue
        for i, sign in ((out, -1), (into, 1)):
            _switch(pairs, brings, excess, i, sign)
            chosen[i] = sign > 0
            free_from[i] = step + 2 + np.random.randint(tenure + 1)
        cost = _cost(weight, excess)
        if cost < lowest:
            lowest = cost
            for i in range(count):
                best[i] = chosen[i]
    return lowest


@inlined
def _cost(weight: NDArray, excess: NDArray) -> int:
    total = 0
    for c in range(len(excess)):
        total += weight[c] * excess[c] * (excess[c] - 1)
    return total // 2


@inlined
def _best_partner(
    pairs: NDArray,
    brings: NDArray,
    excess: NDArray,
    weight: NDArray,
    caps: NDArray,
    sizes: NDArray,
    closed: NDArray,
    i: int,
    top: int,
) -> tuple[int, int]:
    """The least Σ weight*e² with i swapped out, and the orbit that enters. Σ weight*e never changes."""
    _, classes, width = pairs.shape
    cheapest, into, one = top, -1, spread(brings, 1)
    for j in range(0, width, BYTES // brings.itemsize):
        unlike = load(sizes, j) - spread(sizes, sizes[i])
        price = lesser(load(closed, j) + greater(unlike, spread(sizes, 0) - unlike), one) * spread(
            brings, top
        )
        if least(price) == top:
            continue
        for c in range(classes):
            at = c * width + j
            e = spread(brings, excess[c] - brings[np.uint64(c * width + i)]) + load(brings, at)
            e = e - load(pairs, i * classes * width + at)
            price = capped_sum(price, lesser(e * e, spread(caps, caps[c])) * spread(weight, weight[c]))
        low = least(price)
        if low < cheapest:
            cheapest, into = low, j + first_equal(price, spread(brings, low))
    return cheapest, into


@inlined
def _switch(pairs: NDArray, brings: NDArray, excess: NDArray, i: int, sign: int) -> None:
    width = pairs.shape[2]
    for c in range(len(excess)):
        excess[c] += sign * brings[np.uint64(c * width + i)]
    for at in range(0, len(brings), BYTES // brings.itemsize):
        store(brings, at, load(brings, at) + spread(brings, sign) * load(pairs, i * len(brings) + at))


@kernel
def enumerate_unions(
    pairs: NDArray, own: NDArray, weight: NDArray, sizes: NDArray, level: int, ways: NDArray, best: NDArray
) -> float:
    """Try every union of the wanted size; `ways[i, s]` counts the unions of size s of orbits i onward."""
    count, classes = own.shape
    excess = np.full((count + 1, classes), -level, np.float32)
    path = np.full(count + 1, -1, np.int64)
    lowest, depth, missing = np.inf, 0, ways.shape[1] - 1
    while depth >= 0 and lowest > 0:
        path[depth] += 1
        i = path[depth]
        if i == count or ways[i, missing] == 0:
            depth -= 1
            missing += sizes[path[depth]] if depth >= 0 else 0
            continue
        if sizes[i] > missing or ways[i + 1, missing - sizes[i]] == 0:
            continue
        for c in range(classes):
            excess[depth + 1, c] = excess[depth, c] + own[i, c]
        for earlier in range(depth):
            for c in range(classes):
                excess[depth + 1, c] += pairs[i, path[earlier], c]
        if sizes[i] < missing:
            depth, missing = depth + 1, missing - sizes[i]
            path[depth] = i
            continue
        cost = 0.0
        for c in range(classes):
            cost += weight[c] * excess[depth + 1, c] * (excess[depth + 1, c] - 1)
        if cost < lowest:
            lowest = cost
            for j in range(count):
                best[j] = False
            for j in range(depth + 1):
                best[path[j]] = True
    return lowest / 2
