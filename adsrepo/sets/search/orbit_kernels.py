"""The compiled searches over unions of orbits: a tabu search, and a complete enumeration.

The autocorrelation of a union is constant on each class of shifts, so it is held as one number for each
class. The kernels share these arrays:

- `between` counts, for orbits i and j and a class c, the differences between the two orbits, in both
  orders, that equal one shift of the class.
- `within` counts, for an orbit and a class, the same for the differences within the orbit.
- `class_sizes` holds the number of shifts in each class, and `sizes` the number of slots in each orbit.
- `excess` holds e = a - Λ for each class, where a is the union's autocorrelation.

The tabu search indexes the tables as `between[i, c, j]` and `within[c, j]`, with j padded to whole vectors,
so that one vector prices many entering orbits.

Twice the defect is Σ class_size * e * (e - 1). The caller recomputes the defect of whatever it keeps.
"""

import numpy as np
from numpy.typing import NDArray

from adsrepo.runtime.jit import inlined, kernel
from adsrepo.sets.search.simd import (
    VECTOR_BYTES,
    broadcast,
    first_equal,
    load,
    maximum,
    minimum,
    reduce_min,
    saturating_add,
    store,
)


@kernel
def tabu_search(
    between: NDArray,
    within: NDArray,
    class_sizes: NDArray,
    sizes: NDArray,
    lambda_: int,
    best: NDArray,
    steps: int,
    max_price: int,
    seed: int,
) -> int:
    """Swap orbits of equal size by tabu search, and return the lowest defect that was met.

    `best` flags the starting orbits, and receives the best. `max_price` is the top of the tables' type.
    """
    np.random.seed(seed)
    orbit_count = len(best)
    class_count, width = within.shape
    chosen = best.copy()
    excess = np.full(class_count, -lambda_, np.int64)
    # What each orbit adds to the autocorrelation of the other chosen orbits, at [c * width + j].
    gains = within.copy().ravel()
    for orbit in range(orbit_count):
        if chosen[orbit]:
            _add_orbit(between, gains, excess, orbit, 1)

    tabu_until = np.zeros(orbit_count, np.int64)
    tenure = min(5, 1 + orbit_count // 8)
    barred = np.ones(width, within.dtype)
    max_squares = (max_price // class_sizes).astype(within.dtype)
    lowest_defect = _defect(class_sizes, excess)
    for step in range(steps):
        if lowest_defect == 0:
            break
        for orbit in range(orbit_count):
            barred[orbit] = chosen[orbit] | (tabu_until[orbit] > step)
        lowest_price = max_price
        leaving = entering = -1
        for orbit in range(orbit_count):
            if chosen[orbit] and tabu_until[orbit] <= step:
                price, partner = _best_partner(
                    between, gains, excess, class_sizes, max_squares, sizes, barred, orbit, max_price
                )
                if price < lowest_price:
                    lowest_price = price
                    leaving = orbit
                    entering = partner
        if leaving < 0:
            continue
        for orbit, sign in ((leaving, -1), (entering, 1)):
            _add_orbit(between, gains, excess, orbit, sign)
            chosen[orbit] = sign > 0
            tabu_until[orbit] = step + 2 + np.random.randint(tenure + 1)
        defect = _defect(class_sizes, excess)
        if defect < lowest_defect:
            lowest_defect = defect
            for orbit in range(orbit_count):
                best[orbit] = chosen[orbit]
    return lowest_defect


@inlined
def _defect(class_sizes: NDArray, excess: NDArray) -> int:
    total = 0
    for c in range(len(excess)):
        total += class_sizes[c] * excess[c] * (excess[c] - 1)
    return total // 2


@inlined
def _best_partner(
    between: NDArray,
    gains: NDArray,
    excess: NDArray,
    class_sizes: NDArray,
    max_squares: NDArray,
    sizes: NDArray,
    barred: NDArray,
    leaving: int,
    max_price: int,
) -> tuple[int, int]:
    """Return the price of the cheapest swap in which this orbit leaves, and the orbit that enters.

    The price is Σ class_size * e² after the swap; the rest of the defect, Σ class_size * e, never changes.
    `barred` is 1 for the orbits that may not enter. Each e² is capped at `max_squares`, so that its product
    with the class's size cannot overflow.
    """
    _, class_count, width = between.shape
    zero = broadcast(gains, 0)
    one = broadcast(gains, 1)
    lowest_price = max_price
    entering = -1
    for first in range(0, width, VECTOR_BYTES // gains.itemsize):
        # Orbits that are barred, or of another size, start at the highest price, and the others at 0.
        size_difference = load(sizes, first) - broadcast(sizes, sizes[leaving])
        size_mismatch = maximum(size_difference, zero - size_difference)
        prices = minimum(load(barred, first) + size_mismatch, one) * broadcast(gains, max_price)
        if reduce_min(prices) == max_price:
            continue
        for c in range(class_count):
            index = c * width + first
            excess_without = excess[c] - gains[np.uint64(c * width + leaving)]
            new_excess = broadcast(gains, excess_without) + load(gains, index)
            new_excess = new_excess - load(between, leaving * class_count * width + index)
            squares = minimum(new_excess * new_excess, broadcast(max_squares, max_squares[c]))
            prices = saturating_add(prices, squares * broadcast(class_sizes, class_sizes[c]))
        price = reduce_min(prices)
        if price < lowest_price:
            lowest_price = price
            entering = first + first_equal(prices, broadcast(gains, price))
    return lowest_price, entering


@inlined
def _add_orbit(between: NDArray, gains: NDArray, excess: NDArray, orbit: int, sign: int) -> None:
    """Update `excess` and `gains` for an orbit that joins the union (sign 1) or leaves it (sign -1)."""
    width = between.shape[2]
    for c in range(len(excess)):
        excess[c] += sign * gains[np.uint64(c * width + orbit)]
    for index in range(0, len(gains), VECTOR_BYTES // gains.itemsize):
        change = broadcast(gains, sign) * load(between, orbit * len(gains) + index)
        store(gains, index, load(gains, index) + change)


@kernel
def enumerate_unions(
    between: NDArray,
    within: NDArray,
    class_sizes: NDArray,
    sizes: NDArray,
    lambda_: int,
    union_counts: NDArray,
    best: NDArray,
) -> float:
    """Try every union of K elements, flag the orbits of the best in `best`, and return its defect.

    The tables are indexed as `between[i, j, c]` and `within[i, c]`. `union_counts[i, s]` counts the unions
    of s elements of the orbits from i onward, for s up to K; it prunes the branches that cannot reach K.
    """
    orbit_count, class_count = within.shape
    # path[d] is the orbit being tried at depth d, and excess[d] belongs to the union of the d before it.
    path = np.full(orbit_count + 1, -1, np.int64)
    excess = np.full((orbit_count + 1, class_count), -lambda_, np.float32)
    missing = union_counts.shape[1] - 1
    lowest_cost = np.inf
    depth = 0
    while depth >= 0 and lowest_cost > 0:
        path[depth] += 1
        orbit = path[depth]
        if orbit == orbit_count or union_counts[orbit, missing] == 0:
            depth -= 1
            if depth >= 0:
                missing += sizes[path[depth]]
            continue
        if sizes[orbit] > missing or union_counts[orbit + 1, missing - sizes[orbit]] == 0:
            continue

        for c in range(class_count):
            excess[depth + 1, c] = excess[depth, c] + within[orbit, c]
        for earlier in range(depth):
            for c in range(class_count):
                excess[depth + 1, c] += between[orbit, path[earlier], c]
        if sizes[orbit] < missing:
            missing -= sizes[orbit]
            depth += 1
            path[depth] = orbit
            continue

        cost = 0.0
        for c in range(class_count):
            cost += class_sizes[c] * excess[depth + 1, c] * (excess[depth + 1, c] - 1)
        if cost < lowest_cost:
            lowest_cost = cost
            for other in range(orbit_count):
                best[other] = False
            for level in range(depth + 1):
                best[path[level]] = True
    return lowest_cost / 2
