"""Kernels on sets of at most 64 slots, each held in one machine word with slot i in bit i.

They serve `halving`, `parity` and `algebra`. They stand in one file because they call each other, and Numba's
cache would miss a change to a kernel in another file.

A *shift table* describes a group to the kernels: see `shift_table_of`. The idiom `word &= word - 1` clears
the lowest bit of a word.
"""

from functools import lru_cache
from typing import Any

import numpy as np
from numba.extending import intrinsic
from numpy.typing import NDArray

from adsrepo.runtime.jit import inlined, kernel
from adsrepo.sets.shape import Shape
from adsrepo.sets.subset import Subset

BITS = 64
UNITS_PER_BATCH = 256
"""With this many units at a time, their products with a basis stay in the processor's nearest caches."""
_BATCHES_PER_TEST = 8
"""Products of the right size are collected until they fill this many batches, and then tested together."""

# Numba would turn the sum of an unsigned word and a signed number into a float, so these are unsigned too.
_ZERO = np.uint64(0)
_ONE = np.uint64(1)
_WORD_BITS = np.uint64(BITS)

Word = Any
"""A np.uint64."""
ShiftRow = tuple[Word, ...]
"""A row of a shift table."""


def subset_of(shape: Shape, word: int) -> Subset:
    """Return the set that a word holds."""
    return Subset.of(shape, [slot for slot in range(shape.n) if (int(word) >> slot) & 1])


@lru_cache(maxsize=8)
def shift_table_of(shape: Shape) -> NDArray[np.uint64]:
    """Return a table with a row for each shift (x, y), which `_shift` applies to a word.

    A shift rotates the whole word by x rows of Q slots, and then rotates each of those rows by y. The table
    has the distances up and down for both rotations, and the masks of the slots that stay in their row or
    wrap round it.
    """
    n, q = shape.n, shape.q
    table = []
    for x, y in np.ndindex(shape.p, q):
        staying = sum(1 << slot for slot in range(n) if slot % q + y < q)
        wrapping = (2**n - 1) ^ staying
        table.append((x * q, n - 1 - x * q, y, q - y, staying, wrapping))
    return np.array(table, np.uint64)


@intrinsic
def _bit_count(_typing_context: Any, word: Any) -> Any:
    """Return the number of bits that are set, by the processor's instruction for it."""

    def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return builder.ctpop(arguments[0])

    return word(word), generate


@kernel
def _lowest_bit(word: Word) -> Word:
    """Return the index of the lowest bit that is set."""
    return _bit_count(~word & (word - _ONE))


@kernel
def _shift_row(table: NDArray, shift: int) -> ShiftRow:
    """Return a row of a shift table as a tuple, which can stay in registers."""
    return (
        table[shift, 0],
        table[shift, 1],
        table[shift, 2],
        table[shift, 3],
        table[shift, 4],
        table[shift, 5],
    )


@kernel
def _shift(word: Word, row: ShiftRow) -> Word:
    """Return the set shifted as a row of the shift table says."""
    word_up, word_down, row_up, row_down, staying, wrapping = row
    # The move down is made in two steps, since a single move by all 64 bits is undefined.
    word = (word << word_up) | (word >> _ONE >> word_down)
    return ((word & staying) << row_up) | ((word & wrapping) >> row_down)


@kernel
def _autocorrelation(word: Word, row: ShiftRow) -> int:
    """Return the set's autocorrelation at one shift."""
    return int(np.int32(_bit_count(word & _shift(word, row))))


@kernel
def _move_bits(word: Word, destinations: NDArray) -> Word:
    """Return the word with each bit i moved to `destinations[i]`."""
    result = _ZERO
    while word:
        result |= _ONE << destinations[_lowest_bit(word)]
        word &= word - _ONE
    return result


@kernel
def _next_combination(word: Word) -> Word:
    """Return the next larger word with as many bits set, by Gosper's method.

    The empty word is followed by the largest word, which ends any loop over combinations.
    """
    if not word:
        return ~_ZERO
    carried = word + (word & (~word + _ONE))
    return carried | ((word ^ carried) >> np.uint64(2) >> _lowest_bit(word))


@kernel
def class_representatives(
    size: int, tail: Word, tail_bits: int, maps: NDArray, shift_table: NDArray
) -> NDArray:
    """Return the words that no map and shift makes smaller. Every class has just one such word.

    Args:
        size: The number of bits that are set in each word.
        tail: The value of the lowest `tail_bits` bits of each word.
        tail_bits: The number of those bits.
        maps: Permutations of the bits, with the identity first.
        shift_table: The shifts.
    """
    representatives = []
    head_size = size - np.int64(_bit_count(tail))
    head = (_ONE << np.uint64(head_size)) - _ONE if head_size >= 0 else ~_ZERO
    head_limit = _ONE << np.uint64(maps.shape[1] - tail_bits)
    while head < head_limit:
        word = (head << np.uint64(tail_bits)) | tail
        is_least = True
        for index in range(len(maps)):
            image = _move_bits(word, maps[index]) if index > 0 else word
            for shift in range(len(shift_table)):
                is_least = _shift(image, _shift_row(shift_table, shift)) >= word
                if not is_least:
                    break
            if not is_least:
                break
        if is_least:
            representatives.append(word)
        head = _next_combination(head)
    return np.array(representatives)


@kernel
def product(first: Word, second: Word, shift_table: NDArray) -> Word:
    """Multiply two words in the group algebra over GF(2), where a word is the sum of its slots."""
    total = _ZERO
    while first:
        total ^= _shift(second, _shift_row(shift_table, _lowest_bit(first)))
        first &= first - _ONE
    return total


@kernel
def power(word: Word, exponent: int, shift_table: NDArray) -> Word:
    """Return a power of a word in the group algebra over GF(2)."""
    result = _ONE
    while exponent:
        if exponent & 1:
            result = product(result, word, shift_table)
        word = product(word, word, shift_table)
        exponent >>= 1
    return result


@kernel
def products_of_powers(
    generators: NDArray, exponent_counts: NDArray, start: int, stop: int, shift_table: NDArray
) -> NDArray:
    """Return the products of powers of the generators that have the numbers from `start` up to `stop`.

    The exponents are the digits of the number, the lowest first, in the mixed radix `exponent_counts`.
    """
    products = np.empty(stop - start, np.uint64)
    for number in range(start, stop):
        if number > start and number % exponent_counts[0] != 0:  # Only the first exponent has changed.
            products[number - start] = product(generators[0], products[number - start - 1], shift_table)
            continue
        word = _ONE
        higher_digits = number
        for index in range(len(generators)):
            exponent = higher_digits % exponent_counts[index]
            higher_digits //= exponent_counts[index]
            word = product(power(generators[index], exponent, shift_table), word, shift_table)
        products[number - start] = word
    return products


@inlined
def _append_flagged(source: NDArray, start: Word, flags: Word, target: NDArray, length: Word) -> Word:
    """Append `source[start + i]` to `target[:length]` for each bit i of `flags`, and return the new length.

    Testing 64 words at a time and copying afterwards needs few branches.
    """
    while flags:
        target[length] = source[start + _lowest_bit(flags)]
        length += _ONE
        flags &= flags - _ONE
    return length


@kernel
def _keep_exact(
    candidates: NDArray, length: Word, lambda_: int, shifts: NDArray, shift_table: NDArray
) -> Word:
    """Move the exact sets among `candidates[:length]` to the front, and return their number."""
    for shift in shifts:
        row = _shift_row(shift_table, shift)
        kept = _ZERO
        for start in range(_ZERO, length, _WORD_BITS):
            flags = _ZERO
            for i in range(_WORD_BITS):
                # As an unsigned number, a negative excess is huge, so one comparison tests both bounds.
                excess = np.uint64(_autocorrelation(candidates[start + i], row) - lambda_)
                flags |= np.uint64(excess <= _ONE) << i
            in_range = ~_ZERO >> (_WORD_BITS - min(_WORD_BITS, length - start))
            kept = _append_flagged(candidates, start, flags & in_range, candidates, kept)
        length = kept
    return length


@kernel
def exact_products(
    units: NDArray,
    basis: NDArray,
    roots: NDArray,
    k: int,
    lambda_: int,
    shifts: NDArray,
    shift_table: NDArray,
) -> NDArray:
    """Return the exact sets of k elements among the products of a root and a unit.

    Bit i of a root says whether `basis[i]` is in its sum. The product is linear in the root, so going on to
    the next root costs one XOR for each bit that changes. `shifts` has one of each two opposite shifts.
    """
    exact_sets = []
    used_bits = _ZERO
    for root in roots:
        used_bits |= root
    candidates = np.zeros((_BATCHES_PER_TEST + 1) * UNITS_PER_BATCH, np.uint64)
    candidate_count = _ZERO
    for first_unit in range(0, len(units), UNITS_PER_BATCH):
        basis_products = np.zeros((len(basis), UNITS_PER_BATCH), np.uint64)
        for row in range(len(basis)):
            if (used_bits >> np.uint64(row)) & _ONE:
                for unit in range(min(UNITS_PER_BATCH, len(units) - first_unit)):
                    basis_products[row, unit] = product(basis[row], units[first_unit + unit], shift_table)

        products = np.zeros(UNITS_PER_BATCH, np.uint64)
        previous_root = _ZERO
        for index in range(len(roots)):
            changed_bits = roots[index] ^ previous_root
            previous_root = roots[index]
            while changed_bits:
                bit = _lowest_bit(changed_bits)
                for i in range(np.uint64(UNITS_PER_BATCH)):
                    products[i] ^= basis_products[bit, i]
                changed_bits &= changed_bits - _ONE
            for start in range(_ZERO, np.uint64(UNITS_PER_BATCH), _WORD_BITS):
                has_size_k = _ZERO
                for i in range(_WORD_BITS):
                    has_size_k |= np.uint64(_bit_count(products[start + i]) == np.uint64(k)) << i
                candidate_count = _append_flagged(products, start, has_size_k, candidates, candidate_count)
            if candidate_count > _BATCHES_PER_TEST * UNITS_PER_BATCH or index == len(roots) - 1:
                for i in range(_keep_exact(candidates, candidate_count, lambda_, shifts, shift_table)):
                    exact_sets.append(candidates[i])
                candidate_count = _ZERO
    return np.array(exact_sets)


@kernel
def exact_lifts(
    single_choices: NDArray,
    full_count: int,
    low: NDArray,
    high: NDArray,
    quotient_shifts: NDArray,
    shift_table: NDArray,
) -> NDArray:
    """Return the exact sets with given single pairs {x, x + z}, and `full_count` full pairs.

    Adding z swaps the two halves of a word. The sum a(τ) + a(τ + z) does not depend on which slot of each
    single pair is taken, so it is tested before any is chosen.

    Args:
        single_choices: Words with a bit for each pair of which the set has just one slot.
        full_count: The number of pairs of which the set has both slots.
        low: The least autocorrelation that an exact set can have at each shift.
        high: The greatest autocorrelation that it can have.
        quotient_shifts: The shifts τ at which to test the sum.
        shift_table: The shifts of the whole group.
    """
    exact_sets = []
    half = len(shift_table) // 2
    both_halves = _ONE + (_ONE << np.uint64(half))  # Multiplying by this copies a lower half to the upper.
    free_pairs = np.empty(half, np.uint64)
    for singles in single_choices:
        free_count = 0
        for pair in range(half):
            free_pairs[free_count] = pair
            free_count += int(not (singles >> np.uint64(pair)) & _ONE)
        # Adding z to the set lets its first single pair keep its lower slot. The others may take the upper.
        movable = singles & (singles - _ONE)
        lift_count = 1 << np.int64(_bit_count(movable))

        combination = (_ONE << np.uint64(full_count)) - _ONE
        while combination < _ONE << np.uint64(free_count):
            word = singles | (_move_bits(combination, free_pairs) * both_halves)
            combination = _next_combination(combination)
            if not _fits_in_quotient(word, low, high, quotient_shifts, shift_table):
                continue
            moved = movable
            for _ in range(lift_count):
                lifted = word ^ (moved * both_halves)
                if _is_exact(lifted, low, high, shift_table):
                    exact_sets.append(lifted)
                moved = (moved - _ONE) & movable  # the next smaller subset of the movable pairs
    return np.array(exact_sets)


@inlined
def _fits_in_quotient(word: Word, low: NDArray, high: NDArray, shifts: NDArray, shift_table: NDArray) -> bool:
    """Return whether a(τ) + a(τ + z) is within its bounds at each of these shifts τ."""
    half = len(shift_table) // 2
    for shift in shifts:
        total = _autocorrelation(word, _shift_row(shift_table, shift))
        total += _autocorrelation(word, _shift_row(shift_table, shift + half))
        if not low[shift] + low[shift + half] <= total <= high[shift] + high[shift + half]:
            return False
    return True


@inlined
def _is_exact(word: Word, low: NDArray, high: NDArray, shift_table: NDArray) -> bool:
    """Return whether the set's autocorrelation is within its bounds at every non-zero shift."""
    for shift in range(1, len(shift_table)):
        if not low[shift] <= _autocorrelation(word, _shift_row(shift_table, shift)) <= high[shift]:
            return False
    return True
