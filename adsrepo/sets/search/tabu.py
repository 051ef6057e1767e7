"""Tabu search over swaps (one element out, one in), with every swap priced in O(1).

Let w be the set's indicator, a its autocorrelation, r = w*w the counts of its sums, and
g(x) = 2(a*w)(x) + r(2x). The defect is half of Σa² = Σr² less a constant, so taking i out and putting
j in changes it by

    g(j) - g(i) + 2r(2i) + 4K - 3 - 2r(i+j) - 4a(j-i) + 2w(2i-j) - 2w(2j-i) + [2i = 2j].

a, r and g follow a swap in O(N). A step therefore costs K*N additions, not the K*N² of pricing each
swap by its autocorrelation, and they are done 16 at a time.

The tables hold the group three times over along each axis, so that the position of a sum is the sum
of the positions, and each term above is a plain run of one table as j varies. For w(2j-i) that takes a
table of w(2x-c) for each coset c of the doubles, which is read from -h on, where i = c + 2h.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from adsrepo.runtime.jit import inlined, kernel
from adsrepo.sets.search.simd import BYTES, first_equal, greater, least, lesser, load, spread, store
from adsrepo.sets.shape import Shape
from adsrepo.sets.subset import Subset, transform, whole_inverse

_FULL_STEP = 2**12
"""Swaps priced in a step. Past this, only the elements most worth removing are paired with the gaps."""
_NARROW = 4000
"""Tables that start below this fit 16 bits with all their sums: a walk only lowers the autocorrelation."""
_W, _REVERSE, _A, _R, _G, _WAIT, _OUTSIDE, _PRICE, _HALVED = range(9)
"""The tables, end to end in one array. `_WAIT` counts the steps until a slot may enter again."""
_AT, _MINUS, _TWICE, _MINUS_TWICE, _FROM_HALF, _COSET, _HALVES = range(7)
"""The columns of `Geometry.places`: x, -x, 2x, -2x, where w(2j-x) starts, its table, and its x/2."""
_TENURE = 2
"""A slot stays as it is for one step, and up to so many more. Longer bans found sets more slowly."""


class Geometry(NamedTuple):
    size: int
    """Of one table."""
    places: NDArray[np.uint64]
    once: NDArray[np.uint64]
    """The vectors that cover the group."""
    twice: NDArray[np.uint64]
    """Those that cover every sum of two positions."""
    copies: NDArray[np.uint64]
    slot_at: NDArray[np.int64]


def removals_per_step(n: int, k: int) -> int:
    return min(k, max(6, _FULL_STEP // n))


def step_cost(n: int, k: int) -> int:
    """About the nanoseconds that a step takes. Budgets are counted in these, never read off a clock."""
    return 60 + 4 * k + n * (12 + removals_per_step(n, k)) // (11 if n <= 2000 else 5)


@lru_cache(maxsize=8)
def _geometry(shape: Shape, lanes: int) -> tuple[Geometry, NDArray[np.int64]]:
    """With it, for each coset c of the doubles, the slot 2x - c for each slot x."""
    p, q, slots = shape.p, shape.q, np.arange(shape.n)
    width, rows = sum(-(-side // lanes) * lanes for side in (p, 2 * p)), 1 if shape.is_line else 3 * q
    position, doubles = slots % q * width + slots // q, shape.scale(slots, 2)
    leaders, coset = np.unique(
        shape.index(slots // q % (2 - p % 2), slots % q % (2 - q % 2)), return_inverse=True
    )
    halves = np.argsort(doubles, kind="stable").reshape(-1, len(leaders))
    half_of = np.searchsorted(doubles[halves[:, 0]], slots)
    below, above = (halves[half_of[shape.add(slots, leaders[coset], sign)]] for sign in (-1, 1))
    table = (_HALVED + coset) * rows * width
    columns = [position[shape.scale(slots, factor)] for factor in (1, -1, 2, -2)]
    columns += [table + position[shape.scale(below[:, 0], -1)], table, position[above]]

    def cover(times: int) -> NDArray:
        return np.add.outer(width * np.arange(times * (q - 1) + 1), np.arange(0, times * p, lanes)).ravel()

    copies = np.add.outer(np.arange(0, rows, q) * width, np.arange(3) * p).ravel()
    places, once, twice, copies = (
        own.astype(np.uint64) for own in (np.column_stack(columns), cover(1), cover(2), copies)
    )
    y, x = np.divmod(np.arange(rows * width), width)
    return Geometry(rows * width, places, once, twice, copies, shape.index(x, y)), shape.add(
        doubles, leaders[:, None], -1
    )


def improve(start: Subset, steps: int, seed: int) -> tuple[Subset, int]:
    """The best set met in `steps` steps from `start`, and its defect."""
    shape, k, w, slots = start.shape, start.k, start.mask, np.arange(start.shape.n)
    spectrum = transform(w, shape)
    power = abs(spectrum) ** 2
    a, r, triples = whole_inverse(np.array([power, spectrum**2, power * spectrum]), shape)
    g = 2 * (triples - k**3 // shape.n) + r[shape.scale(slots, 2)]
    kind = np.dtype(np.int16 if max(abs(g).max(), 4 * k) < _NARROW else np.int32)
    geometry, halved = _geometry(shape, BYTES // kind.itemsize)
    by_slot = np.zeros((_HALVED + len(halved), shape.n), kind)
    by_slot[:_WAIT], by_slot[_HALVED:] = (w, w[shape.scale(slots, -1)], a, r, g), w[halved]
    tables = by_slot.take(geometry.slot_at, axis=1)
    tables[_OUTSIDE] = 1
    tables[_OUTSIDE, geometry.places[:, _AT]] = 0
    excess, best = a[1:] - start.cell.lambda_, start.indices.astype(np.uint64)
    defect = _walk(
        tables.ravel(),
        geometry,
        best,
        int(excess @ (excess - 1)) // 2,
        steps,
        removals_per_step(shape.n, k),
        min(min(k, shape.n - k) // 2, _TENURE),
        2 ** (8 * kind.itemsize - 1) - 1,
        seed,
    )
    return Subset.of(shape, best), defect


@inlined
def _put(tables: NDArray, copies: NDArray, at: np.uint64, change: int) -> None:
    """Add to every copy of one slot."""
    for copy in range(len(copies)):
        tables[at + copies[copy]] += change


@inlined
def _mark(tables: NDArray, geometry: Geometry, j: np.uint64, sign: int) -> None:
    size, places = np.uint64(geometry.size), geometry.places
    _put(tables, geometry.copies, places[j, _AT], sign)
    _put(tables, geometry.copies, size + places[j, _MINUS], sign)
    for column in range(_HALVES, places.shape[1]):
        _put(tables, geometry.copies, places[j, _COSET] + places[j, column], sign)


@inlined
def _correlate(tables: NDArray, geometry: Geometry, j: np.uint64, sign: int) -> None:
    """A new element j brings w(x+j) + w(j-x) + [x = 0] to a, and 2w(x-j) + [x = 2j] to r."""
    size, places, once, twice = (
        np.uint64(geometry.size),
        geometry.places,
        spread(tables, sign),
        geometry.twice,
    )
    a, r, at, minus = np.uint64(_A) * size, np.uint64(_R) * size, places[j, _AT], places[j, _MINUS]
    for index in range(len(twice)):
        x = twice[index]
        store(
            tables,
            a + x,
            load(tables, a + x) + once * (load(tables, x + at) + load(tables, size + x + minus)),
        )
        store(tables, r + x, load(tables, r + x) + (once + once) * load(tables, x + minus))
    _put(tables, geometry.copies, a, sign)
    _put(tables, geometry.copies, r + places[j, _TWICE], sign)


@inlined
def _reprice(tables: NDArray, geometry: Geometry, j: np.uint64, sign: int) -> None:
    """And to g: 2(r(x+j) + 2a(x-j) + 2w(x) + w(2j-x) + w(2x-j) + [x = j]) + [2x = 2j]."""
    size, places, twice = np.uint64(geometry.size), geometry.places, spread(tables, 2 * sign)
    a, r = np.uint64(_A) * size + places[j, _MINUS], np.uint64(_R) * size + places[j, _AT]
    g, reverse, halved = np.uint64(_G) * size, size + places[j, _MINUS_TWICE], places[j, _FROM_HALF]
    for index in range(len(geometry.once)):
        x = geometry.once[index]
        doubled = load(tables, a + x) + load(tables, x)
        single = load(tables, r + x) + load(tables, reverse + x) + load(tables, halved + x)
        store(tables, g + x, load(tables, g + x) + twice * (single + doubled + doubled))
    tables[g + places[j, _AT]] += 2 * sign
    double = np.uint64(geometry.slot_at[places[j, _TWICE]])
    for column in range(_HALVES, places.shape[1]):
        tables[g + places[double, column]] += sign


@inlined
def _choose_rows(
    tables: NDArray, geometry: Geometry, members: NDArray, free_from: NDArray, step: int, rows: NDArray
) -> int:
    """Deal the members out, and give a row to the cheapest of each hand that may leave. Returns how many.

    A row has the member's place, its own part of the price, and where the four runs of the rest start.
    """
    size, places, count = np.uint64(geometry.size), geometry.places, 0
    a, r, g = np.uint64(_A) * size, np.uint64(_R) * size, np.uint64(_G) * size
    for hand in range(len(rows)):
        lowest, picked, m = 2**62, -1, hand
        while m < len(members):
            i = members[np.uint64(m)]
            price = 2 * tables[r + places[i, _TWICE]] - tables[g + places[i, _AT]]
            if (price < lowest) & (free_from[np.uint64(m)] <= step):
                lowest, picked = price, m
            m += len(rows)
        i, row = members[picked], np.uint64(count)
        rows[row, 0], rows[row, 1] = picked, lowest + 4 * len(members) - 3
        rows[row, 2], rows[row, 3] = a + places[i, _MINUS], r + places[i, _AT]
        rows[row, 4], rows[row, 5] = size + places[i, _MINUS_TWICE], places[i, _FROM_HALF]
        count += picked >= 0
    return count


@inlined
def _best_gap(tables: NDArray, geometry: Geometry, rows: NDArray, count: int, top: int) -> int:
    """The position that enters in the cheapest swap, or -1. The rare term [2i = 2j] is left out."""
    size, zero, one, barred = geometry.size, spread(tables, 0), spread(tables, 1), spread(tables, top)
    lowest = barred
    for index in range(len(geometry.once)):
        x, price = np.int64(geometry.once[index]), barred
        for row in range(count):
            a = load(tables, rows[row, 2] + x)
            half = load(tables, rows[row, 4] + x) - load(tables, rows[row, 5] + x)
            half = half - load(tables, rows[row, 3] + x) - a - a
            price = lesser(price, spread(tables, rows[row, 1]) + half + half)
        wait = load(tables, _WAIT * size + x)
        store(tables, _WAIT * size + x, greater(wait - one, zero))
        closed = lesser(wait + load(tables, x) + load(tables, _OUTSIDE * size + x), one)
        price = greater(price + load(tables, _G * size + x), (closed + closed - one) * barred)
        store(tables, _PRICE * size + x, price)
        lowest = lesser(lowest, price)
    best, found, lanes = least(lowest), -1, BYTES // tables.itemsize
    for index in range(len(geometry.once)):
        x = np.int64(geometry.once[index])
        lane = first_equal(load(tables, _PRICE * size + x), spread(tables, best))
        found = x + lane if lane < lanes else found
    return found if count and best < top else -1


@kernel
def _walk(
    tables: NDArray,
    geometry: Geometry,
    best: NDArray,
    defect: int,
    steps: int,
    removals: int,
    tenure: int,
    top: int,
    seed: int,
) -> int:
    members, lowest, places = best.copy(), defect, geometry.places
    free_from, rows = np.zeros(len(members), np.int64), np.empty((removals, 6), np.int64)
    draw = np.uint64(seed)
    for step in range(steps):
        if lowest == 0:
            break
        count = _choose_rows(tables, geometry, members, free_from, step, rows)
        x = _best_gap(tables, geometry, rows, count, top)
        if x < 0:
            continue
        j, change, out = np.uint64(geometry.slot_at[x]), 2**62, 0
        for row in range(count):
            half = tables[np.uint64(rows[row, 4] + x)] - tables[np.uint64(rows[row, 5] + x)]
            half -= tables[np.uint64(rows[row, 3] + x)] + 2 * tables[np.uint64(rows[row, 2] + x)]
            twins = rows[row, 4] - geometry.size == np.int64(places[j, _MINUS_TWICE])
            price = rows[row, 1] + 2 * half + twins
            if price < change:
                change, out = price, rows[row, 0]
        defect += change + tables[_G * geometry.size + x]
        i, members[out] = members[out], j
        # What an element brings is reckoned from the tables without it.
        _mark(tables, geometry, i, -1)
        _correlate(tables, geometry, i, -1)
        _reprice(tables, geometry, i, -1)
        _reprice(tables, geometry, j, 1)
        _correlate(tables, geometry, j, 1)
        _mark(tables, geometry, j, 1)
        # Knuth's linear congruence; its high bits are the random ones.
        draw = draw * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
        first, second = np.int64(draw >> np.uint64(48)), np.int64(draw >> np.uint64(32)) & 0xFFFF
        free_from[out] = step + 2 + (first * (tenure + 1) >> 16)
        tables[_WAIT * geometry.size + np.int64(places[i, _AT])] = 1 + (second * (tenure + 1) >> 16)
        if defect < lowest:
            lowest = defect
            for m in range(len(members)):
                best[m] = members[m]
    return lowest
