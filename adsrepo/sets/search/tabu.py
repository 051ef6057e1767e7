"""Tabu search over swaps (one element out, one in), with every swap priced in O(1).

Let w be the set's indicator, a its autocorrelation, r = w*w the counts of its sums, and
g(x) = 2(a*w)(x) + r(2x). The defect is half of Σa² = Σr² less a constant, so taking i out and putting
j in changes it by

    g(j) - g(i) + 2r(2i) + 4K - 3 - 2r(i+j) - 4a(j-i) + 2w(2i-j) - 2w(2j-i) + [2i = 2j].

After a swap, a, r and g are updated in O(N). A step therefore costs K*N additions, not the K*N² of pricing
each swap by its autocorrelation, and they are done 16 at a time.

These functions are held in tables of one size, which lie end to end in the flat array `tables`. A slot's
*position* is its index in a table. A table holds the group three times over along each axis, so that the
position of a sum is the sum of the positions, and each term above is a contiguous run of one table as j
varies. For w(2j-i) that takes a table of w(2x-c) for each coset c of the doubles, which is read from -h on,
where i = c + 2h.

Positions are unsigned wherever they index an array, so that Numba does not test them for a negative sign.
"""

from functools import lru_cache
from typing import NamedTuple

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
    round_up,
    store,
)
from adsrepo.sets.shape import Ints, Shape
from adsrepo.sets.subset import Subset, half_dft, integer_inverse_dft

_SWAPS_PER_STEP = 2**12
"""If a set has more swaps than this, only the elements most worth removing are paired with the gaps."""
_INT16_LIMIT = 4000
"""Tables that start below this fit 16 bits with all their sums, as a walk only lowers the autocorrelation."""
_EXTRA_TENURE = 2
"""A swapped slot is tabu for one step, and for up to this many more. Longer bans found sets more slowly."""
_INFINITE_PRICE = 2**62
# Knuth's linear congruential generator. Only its high bits are random enough to use.
_LCG_MULTIPLIER = np.uint64(6364136223846793005)
_LCG_INCREMENT = np.uint64(1442695040888963407)

# The tables, in their order in `tables`. The first two are addressed by the offsets 0 and `table_size`.
_W = 0  # w(x)
_W_REVERSED = 1  # w(-x)
_A = 2  # a(x)
_R = 3  # r(x)
_G = 4  # g(x)
_WAIT = 5  # the number of steps until the slot may enter again
_IS_COPY = 6  # 0 at the first copy of each slot, and 1 at the other copies and in the padding
_PRICE = 7  # the price of the cheapest swap in which the slot enters
_W_DOUBLED = 8  # w(2x-c); there is one such table for each coset c of the doubles

# The columns of `_TableLayout.positions`, for the slot x = c + 2h.
_POSITION = 0  # the position of x
_NEGATIVE = 1  # the position of -x
_DOUBLE = 2  # the position of 2x
_NEGATIVE_DOUBLE = 3  # the position of -2x
_DOUBLED_RUN = 4  # the index in `tables` at which the run of w(2j-x) starts
_DOUBLED_TABLE = 5  # the index in `tables` at which the table of w(2j-c) starts
_FIRST_HALF = 6  # this column and the rest: the positions of the slots y with 2y - c = x

# The columns of `removals`, which has a row for each element i that may leave in this step.
_MEMBER_INDEX = 0  # the index of i in `members`
_BASE_PRICE = 1  # the terms of the price that do not depend on the entering slot j
_A_RUN = 2  # the index in `tables` at which the run of a(j-i) starts
_R_RUN = 3  # the same for r(i+j)
_W_REVERSED_RUN = 4  # the same for w(2i-j)
_W_DOUBLED_RUN = 5  # the same for w(2j-i)
_REMOVAL_COLUMNS = 6


class _TableLayout(NamedTuple):
    """Where the slots of a shape lie in the tables."""

    table_size: int
    positions: NDArray[np.uint64]
    """A row for each slot, with the columns that are listed above."""
    group_vectors: NDArray[np.uint64]
    """The starts of the vectors that cover the first copy of the group."""
    sum_vectors: NDArray[np.uint64]
    """The starts of the vectors that cover every sum of two positions."""
    copy_offsets: NDArray[np.uint64]
    """The distance from a slot's position to each copy of the slot."""
    slot_at: NDArray[np.int64]
    """The slot at each index of a table."""


def step_ns(n: int, k: int) -> int:
    """Estimate the nanoseconds that a step takes. Work is measured by this estimate, and never by a clock."""
    additions_per_ns = 11 if n <= 2000 else 5
    return 60 + 4 * k + n * (12 + _removals_per_step(n, k)) // additions_per_ns


def _removals_per_step(n: int, k: int) -> int:
    """Return the number of elements whose swaps are priced in one step."""
    return min(k, max(6, _SWAPS_PER_STEP // n))


def improve(start: Subset, steps: int, seed: int) -> tuple[Subset, int]:
    """Return the best set that is met in this many steps from `start`, and its defect."""
    shape = start.shape
    k = start.k
    slots = np.arange(shape.n)
    w = start.mask
    spectrum = half_dft(w, shape)
    power = abs(spectrum) ** 2
    a, r, a_times_w = integer_inverse_dft(np.array([power, spectrum**2, power * spectrum]), shape)
    # A constant in g cancels in g(j) - g(i), so the mean of a*w is taken off to keep the numbers small.
    g = 2 * (a_times_w - k**3 // shape.n) + r[shape.scale(slots, 2)]

    dtype = np.int16 if max(abs(g).max(), 4 * k) < _INT16_LIMIT else np.int32
    layout, doubled_slots = _table_layout(shape, VECTOR_BYTES // np.dtype(dtype).itemsize)
    by_slot = np.zeros((_W_DOUBLED + len(doubled_slots), shape.n), dtype)
    by_slot[_W] = w
    by_slot[_W_REVERSED] = w[shape.scale(slots, -1)]
    by_slot[_A] = a
    by_slot[_R] = r
    by_slot[_G] = g
    by_slot[_W_DOUBLED:] = w[doubled_slots]
    tables = by_slot.take(layout.slot_at, axis=1)
    tables[_IS_COPY] = 1
    tables[_IS_COPY, layout.positions[:, _POSITION]] = 0

    excess = a[1:] - start.cell.lambda_
    best = start.indices.astype(np.uint64)
    defect = _walk(
        tables.ravel(),
        layout,
        best,
        defect=int(excess @ (excess - 1)) // 2,
        steps=steps,
        removal_count=_removals_per_step(shape.n, k),
        tenure=min(min(k, shape.n - k) // 2, _EXTRA_TENURE),
        max_price=int(np.iinfo(dtype).max),
        seed=seed,
    )
    return Subset.of(shape, best), defect


@lru_cache(maxsize=8)
def _table_layout(shape: Shape, vector_length: int) -> tuple[_TableLayout, Ints]:
    """Return the tables' layout, and the slot 2x - c for each coset c of the doubles and each slot x."""
    p, q = shape.p, shape.q
    slots = np.arange(shape.n)
    # A row of a table runs along the first axis of the group, which is the long one.
    width = round_up(p, vector_length) + round_up(2 * p, vector_length)
    height = 1 if shape.is_line else 3 * q
    position = slots % q * width + slots // q

    # The doubles have two cosets along an axis of even length, and one along an axis of odd length.
    doubles = shape.scale(slots, 2)
    leader_of = shape.index(slots // q % (2 - p % 2), slots % q % (2 - q % 2))
    coset_leaders, coset_of = np.unique(leader_of, return_inverse=True)
    # Each row of `preimages` holds the slots that share a double. If d is a double, `halves[d]` is its row.
    preimages = np.argsort(doubles, kind="stable").reshape(-1, len(coset_leaders))
    halves = preimages[np.searchsorted(doubles[preimages[:, 0]], slots).clip(max=len(preimages) - 1)]
    h = halves[shape.add(slots, leader_of, -1), 0]
    doubled_table = (_W_DOUBLED + coset_of) * height * width
    positions = np.column_stack(
        [
            position,
            position[shape.scale(slots, -1)],
            position[doubles],
            position[shape.scale(slots, -2)],
            doubled_table + position[shape.scale(h, -1)],
            doubled_table,
            position[halves[shape.add(slots, leader_of)]],
        ]
    )

    def vectors_covering_sums_of(terms: int) -> NDArray[np.uint64]:
        row_starts = width * np.arange(terms * (q - 1) + 1)
        return np.add.outer(row_starts, np.arange(0, terms * p, vector_length)).ravel().astype(np.uint64)

    copy_offsets = np.add.outer(np.arange(0, height, q) * width, np.arange(3) * p).ravel()
    y, x = np.divmod(np.arange(height * width), width)
    layout = _TableLayout(
        table_size=height * width,
        positions=positions.astype(np.uint64),
        group_vectors=vectors_covering_sums_of(1),
        sum_vectors=vectors_covering_sums_of(2),
        copy_offsets=copy_offsets.astype(np.uint64),
        slot_at=shape.index(x, y),
    )
    return layout, shape.add(doubles, coset_leaders[:, None], -1)


@kernel
def _walk(
    tables: NDArray,
    layout: _TableLayout,
    best: NDArray,
    defect: int,
    steps: int,
    removal_count: int,
    tenure: int,
    max_price: int,
    seed: int,
) -> int:
    """Make the cheapest swap that is not tabu in each step, and return the lowest defect that was met.

    `best` holds the elements of the starting set, whose defect is `defect`, and receives those of the best
    set. `max_price` is the largest number of the tables' type.
    """
    members = best.copy()
    lowest_defect = defect
    tabu_until = np.zeros(len(members), np.int64)
    removals = np.empty((removal_count, _REMOVAL_COLUMNS), np.int64)
    random_state = np.uint64(seed)
    for step in range(steps):
        if lowest_defect == 0:
            break
        row_count = _choose_removals(tables, layout, members, tabu_until, step, removals)
        position = _best_entering_position(tables, layout, removals, row_count, max_price)
        if position < 0:
            continue
        entering = np.uint64(layout.slot_at[position])
        member_index, change = _best_removal(tables, layout, removals, row_count, position)
        defect += change
        leaving = members[member_index]
        members[member_index] = entering

        # What an element contributes is computed from the tables of the set without that element.
        _update_indicators(tables, layout, leaving, -1)
        _update_correlations(tables, layout, leaving, -1)
        _update_g(tables, layout, leaving, -1)
        _update_g(tables, layout, entering, 1)
        _update_correlations(tables, layout, entering, 1)
        _update_indicators(tables, layout, entering, 1)

        # Two draws of 16 bits each give the extra steps for which the two slots are tabu.
        random_state = random_state * _LCG_MULTIPLIER + _LCG_INCREMENT
        first_draw = np.int64(random_state >> np.uint64(48))
        second_draw = np.int64(random_state >> np.uint64(32)) & 0xFFFF
        tabu_until[member_index] = step + 2 + ((first_draw * (tenure + 1)) >> 16)
        wait_index = _WAIT * layout.table_size + np.int64(layout.positions[leaving, _POSITION])
        tables[wait_index] = 1 + ((second_draw * (tenure + 1)) >> 16)

        if defect < lowest_defect:
            lowest_defect = defect
            for index in range(len(members)):
                best[index] = members[index]
    return lowest_defect


@inlined
def _choose_removals(
    tables: NDArray, layout: _TableLayout, members: NDArray, tabu_until: NDArray, step: int, removals: NDArray
) -> int:
    """Fill the rows of `removals` with elements that may leave, and return the number of rows filled.

    The elements are dealt into one group for each row, and each group offers its cheapest that is not tabu.
    """
    size = np.uint64(layout.table_size)
    positions = layout.positions
    a_start = np.uint64(_A) * size
    r_start = np.uint64(_R) * size
    g_start = np.uint64(_G) * size
    row_count = 0
    for group in range(len(removals)):
        lowest_price = _INFINITE_PRICE
        cheapest = -1
        index = group
        while index < len(members):
            i = members[np.uint64(index)]
            price = 2 * tables[r_start + positions[i, _DOUBLE]] - tables[g_start + positions[i, _POSITION]]
            if (price < lowest_price) & (tabu_until[np.uint64(index)] <= step):
                lowest_price = price
                cheapest = index
            index += len(removals)
        # The row is written even if the whole group is tabu, and is then overwritten or ignored.
        i = members[cheapest]
        row = np.uint64(row_count)
        removals[row, _MEMBER_INDEX] = cheapest
        removals[row, _BASE_PRICE] = lowest_price + 4 * len(members) - 3
        removals[row, _A_RUN] = a_start + positions[i, _NEGATIVE]
        removals[row, _R_RUN] = r_start + positions[i, _POSITION]
        removals[row, _W_REVERSED_RUN] = size + positions[i, _NEGATIVE_DOUBLE]
        removals[row, _W_DOUBLED_RUN] = positions[i, _DOUBLED_RUN]
        if cheapest >= 0:
            row_count += 1
    return row_count


@inlined
def _best_entering_position(
    tables: NDArray, layout: _TableLayout, removals: NDArray, row_count: int, max_price: int
) -> int:
    """Return the position of the slot that enters in the cheapest swap, or -1 if no swap is allowed.

    The rare term [2i = 2j] is left out of the prices here. This also counts down the table `_WAIT`.
    """
    size = layout.table_size
    zero = broadcast(tables, 0)
    one = broadcast(tables, 1)
    forbidden = broadcast(tables, max_price)
    lowest_prices = forbidden
    for index in range(len(layout.group_vectors)):
        x = np.int64(layout.group_vectors[index])
        prices = forbidden
        for row in range(row_count):
            a = load(tables, removals[row, _A_RUN] + x)
            r = load(tables, removals[row, _R_RUN] + x)
            w_reversed = load(tables, removals[row, _W_REVERSED_RUN] + x)
            w_doubled = load(tables, removals[row, _W_DOUBLED_RUN] + x)
            half = w_reversed - w_doubled - r - a - a
            prices = minimum(prices, broadcast(tables, removals[row, _BASE_PRICE]) + half + half)
        wait = load(tables, _WAIT * size + x)
        store(tables, _WAIT * size + x, maximum(wait - one, zero))
        # A slot is barred if it is tabu, an element already, or a copy. The floor is ± the highest price.
        is_barred = minimum(wait + load(tables, x) + load(tables, _IS_COPY * size + x), one)
        floor = (is_barred + is_barred - one) * forbidden
        prices = maximum(prices + load(tables, _G * size + x), floor)
        store(tables, _PRICE * size + x, prices)
        lowest_prices = minimum(lowest_prices, prices)

    lowest_price = reduce_min(lowest_prices)
    vector_length = VECTOR_BYTES // tables.itemsize
    position = -1
    for index in range(len(layout.group_vectors)):
        x = np.int64(layout.group_vectors[index])
        offset = first_equal(load(tables, _PRICE * size + x), broadcast(tables, lowest_price))
        if offset < vector_length:
            position = x + offset
    if row_count == 0 or lowest_price >= max_price:
        return -1
    return position


@inlined
def _best_removal(
    tables: NDArray, layout: _TableLayout, removals: NDArray, row_count: int, position: int
) -> tuple[int, int]:
    """Return the index of the member to swap for the slot at this position, and the change in the defect."""
    entering = np.uint64(layout.slot_at[position])
    # An element i has 2i = 2j just when its run of w(2i-j) starts here.
    same_double_run = layout.table_size + np.int64(layout.positions[entering, _NEGATIVE_DOUBLE])
    lowest_price = _INFINITE_PRICE
    member_index = 0
    for row in range(row_count):
        a = tables[np.uint64(removals[row, _A_RUN] + position)]
        r = tables[np.uint64(removals[row, _R_RUN] + position)]
        w_reversed = tables[np.uint64(removals[row, _W_REVERSED_RUN] + position)]
        w_doubled = tables[np.uint64(removals[row, _W_DOUBLED_RUN] + position)]
        price = removals[row, _BASE_PRICE] + 2 * (w_reversed - w_doubled - r - 2 * a)
        if removals[row, _W_REVERSED_RUN] == same_double_run:
            price += 1
        if price < lowest_price:
            lowest_price = price
            member_index = removals[row, _MEMBER_INDEX]
    return member_index, lowest_price + tables[_G * layout.table_size + position]


@inlined
def _add_to_copies(tables: NDArray, copy_offsets: NDArray, index: np.uint64, change: int) -> None:
    """Add to every copy of the entry whose first copy is at this index."""
    for copy in range(len(copy_offsets)):
        tables[index + copy_offsets[copy]] += change


@inlined
def _update_indicators(tables: NDArray, layout: _TableLayout, j: np.uint64, sign: int) -> None:
    """Add the element j to the tables of w (sign 1), or remove it from them (sign -1)."""
    size = np.uint64(layout.table_size)
    positions = layout.positions
    _add_to_copies(tables, layout.copy_offsets, positions[j, _POSITION], sign)
    _add_to_copies(tables, layout.copy_offsets, size + positions[j, _NEGATIVE], sign)
    for column in range(_FIRST_HALF, positions.shape[1]):
        _add_to_copies(tables, layout.copy_offsets, positions[j, _DOUBLED_TABLE] + positions[j, column], sign)


@inlined
def _update_correlations(tables: NDArray, layout: _TableLayout, j: np.uint64, sign: int) -> None:
    """Add or remove what the element j contributes to a and r.

    That is w(x+j) + w(j-x) + [x = 0] for a(x), and 2w(x-j) + [x = 2j] for r(x).
    """
    size = np.uint64(layout.table_size)
    a_start = np.uint64(_A) * size
    r_start = np.uint64(_R) * size
    plus_j = layout.positions[j, _POSITION]
    minus_j = layout.positions[j, _NEGATIVE]
    signs = broadcast(tables, sign)
    for index in range(len(layout.sum_vectors)):
        x = layout.sum_vectors[index]
        a_change = signs * (load(tables, x + plus_j) + load(tables, size + x + minus_j))
        store(tables, a_start + x, load(tables, a_start + x) + a_change)
        r_change = (signs + signs) * load(tables, x + minus_j)
        store(tables, r_start + x, load(tables, r_start + x) + r_change)
    _add_to_copies(tables, layout.copy_offsets, a_start, sign)
    _add_to_copies(tables, layout.copy_offsets, r_start + layout.positions[j, _DOUBLE], sign)


@inlined
def _update_g(tables: NDArray, layout: _TableLayout, j: np.uint64, sign: int) -> None:
    """Add or remove what the element j contributes to g.

    That is 2(r(x+j) + 2a(x-j) + 2w(x) + w(2j-x) + w(2x-j) + [x = j]) + [2x = 2j] for g(x).
    """
    size = np.uint64(layout.table_size)
    positions = layout.positions
    g_start = np.uint64(_G) * size
    a_run = np.uint64(_A) * size + positions[j, _NEGATIVE]
    r_run = np.uint64(_R) * size + positions[j, _POSITION]
    w_reversed_run = size + positions[j, _NEGATIVE_DOUBLE]
    w_doubled_run = positions[j, _DOUBLED_RUN]
    factor = broadcast(tables, 2 * sign)
    for index in range(len(layout.group_vectors)):
        x = layout.group_vectors[index]
        counted_twice = load(tables, a_run + x) + load(tables, x)
        counted_once = (
            load(tables, r_run + x) + load(tables, w_reversed_run + x) + load(tables, w_doubled_run + x)
        )
        change = factor * (counted_once + counted_twice + counted_twice)
        store(tables, g_start + x, load(tables, g_start + x) + change)
    tables[g_start + positions[j, _POSITION]] += 2 * sign
    double = np.uint64(layout.slot_at[positions[j, _DOUBLE]])
    for column in range(_FIRST_HALF, positions.shape[1]):
        tables[g_start + positions[double, column]] += sign
