"""Kernels on sets of at most 64 slots, each held in one machine word with slot i in bit i."""

from functools import lru_cache
from typing import Any

import numpy as np
from numba.extending import intrinsic
from numpy.typing import NDArray

from adsrepo.runtime.jit import inlined, kernel
from adsrepo.sets.shape import Shape
from adsrepo.sets.subset import Subset

BITS = 64
_ZERO, _ONE, _WIDTH = np.uint64(0), np.uint64(1), np.uint64(BITS)
_UNITS_AT_ONCE = 256
"""Their products with a basis then stay in the processor's nearest caches."""

Word = Any
"""A np.uint64. Numba would turn its sum with a signed number into a float."""
Move = tuple[Word, ...]


def subset_of(shape: Shape, word: int) -> Subset:
    return Subset.of(shape, [slot for slot in range(shape.n) if int(word) >> slot & 1])


@lru_cache(maxsize=8)
def moves_of(shape: Shape) -> NDArray[np.uint64]:
    """A row for each shift: it turns the whole word by some rows, then slides each row round."""
    p, q, n = shape.p, shape.q, shape.n
    table = []
    for rows, slide in np.ndindex(p, q):
        staying = sum(1 << slot for slot in range(n) if slot % q + slide < q)
        table.append((rows * q, n - 1 - rows * q, slide, q - slide, staying, (2**n - 1) ^ staying))
    return np.array(table, np.uint64)


@intrinsic
def _count(_: Any, word: Any) -> Any:
    """The number of elements."""
    return word(word), lambda _context, builder, _signature, values: builder.ctpop(values[0])


@kernel
def _lowest(word: Word) -> Word:
    return _count(~word & (word - _ONE))


@kernel
def _move(moves: NDArray, shift: int) -> Move:
    return (
        moves[shift, 0],
        moves[shift, 1],
        moves[shift, 2],
        moves[shift, 3],
        moves[shift, 4],
        moves[shift, 5],
    )


@kernel
def _shifted(word: Word, move: Move) -> Word:
    up, down, slide, back, staying, wrapping = move
    word = word << up | word >> _ONE >> down
    return (word & staying) << slide | (word & wrapping) >> back


@kernel
def _overlap(word: Word, move: Move) -> int:
    """The autocorrelation at one shift."""
    return int(np.int32(_count(word & _shifted(word, move))))


@kernel
def _sent(word: Word, places: NDArray) -> Word:
    """The word with each bit i moved to places[i]."""
    result = _ZERO
    while word:
        result |= _ONE << places[_lowest(word)]
        word &= word - _ONE
    return result


@kernel
def _next_alike(word: Word) -> Word:
    """The next larger word with as many bits set (Gosper); the empty word is followed by the largest."""
    if not word:
        return ~_ZERO
    carried = word + (word & (~word + _ONE))
    return carried | (word ^ carried) >> np.uint64(2) >> _lowest(word)


@kernel
def least_of_classes(size: int, tail: Word, tail_bits: int, maps: NDArray, moves: NDArray) -> NDArray:
    """The words of `size` elements, ending in `tail`, that no map and shift makes smaller.

    `maps` permutes the bits and holds the identity first. Every class has just one such word.
    """
    found, rest = [_ZERO][:0], size - np.int64(_count(tail))
    head = (_ONE << np.uint64(rest)) - _ONE if rest >= 0 else ~_ZERO
    while head < _ONE << np.uint64(maps.shape[1] - tail_bits):
        word, least = head << np.uint64(tail_bits) | tail, True
        for index in range(len(maps)):
            image = _sent(word, maps[index]) if index else word
            for shift in range(len(moves)):
                least = _shifted(image, _move(moves, shift)) >= word
                if not least:
                    break
            if not least:
                break
        if least:
            found.append(word)
        head = _next_alike(head)
    return np.array(found)


@kernel
def product(first: Word, second: Word, moves: NDArray) -> Word:
    """In the group algebra over GF(2), where a word is the sum of its slots."""
    total = _ZERO
    while first:
        total ^= _shifted(second, _move(moves, _lowest(first)))
        first &= first - _ONE
    return total


@kernel
def power(word: Word, exponent: int, moves: NDArray) -> Word:
    total = _ONE
    while exponent:
        if exponent & 1:
            total = product(total, word, moves)
        word, exponent = product(word, word, moves), exponent >> 1
    return total


@kernel
def products_of_powers(
    generators: NDArray, ranges: NDArray, start: int, stop: int, moves: NDArray
) -> NDArray:
    """Those numbered from start to stop, where the exponents are the digits of the number, lowest first."""
    words = np.empty(stop - start, np.uint64)
    for number in range(start, stop):
        if number > start and number % ranges[0]:
            words[number - start] = product(generators[0], words[number - start - 1], moves)
            continue
        word, rest = _ONE, number
        for place in range(len(ranges)):
            word = product(power(generators[place], rest % ranges[place], moves), word, moves)
            rest //= ranges[place]
        words[number - start] = word
    return words


@inlined
def _keep(source: NDArray, start: Word, flags: Word, target: NDArray, kept: Word) -> Word:
    """Append the flagged words. Testing 64 at a time and copying afterwards needs few branches."""
    while flags:
        target[kept] = source[start + _lowest(flags)]
        kept, flags = kept + _ONE, flags & (flags - _ONE)
    return kept


@kernel
def _exact_among(alive: NDArray, kept: Word, level: int, shifts: NDArray, moves: NDArray) -> Word:
    """Leave at the front of `alive` those of its first words that are exact, and count them."""
    for shift in shifts:
        move, left, kept = _move(moves, shift), kept, _ZERO
        for start in range(_ZERO, left, _WIDTH):
            flags = _ZERO
            for i in range(_WIDTH):
                flags |= np.uint64(np.uint64(_overlap(alive[start + i], move) - level) <= _ONE) << i
            kept = _keep(alive, start, flags & ~_ZERO >> (_WIDTH - min(_WIDTH, left - start)), alive, kept)
    return kept


@kernel
def exact_products(
    units: NDArray, basis: NDArray, roots: NDArray, k: int, level: int, shifts: NDArray, moves: NDArray
) -> NDArray:
    """The exact sets among the products of a root and a unit. A root flags the basis words that it sums.

    The product is linear in the root, so going on to the next root costs one XOR for each flag that changes.
    """
    found, used = [_ZERO][:0], _ZERO
    for root in roots:
        used |= root
    alive, kept = np.zeros(9 * _UNITS_AT_ONCE, np.uint64), _ZERO
    for first in range(0, len(units), _UNITS_AT_ONCE):
        rows, words = np.zeros((len(basis), _UNITS_AT_ONCE), np.uint64), np.zeros(_UNITS_AT_ONCE, np.uint64)
        for row in range(len(basis)):
            for at in range(min(_UNITS_AT_ONCE, len(units) - first) if used >> np.uint64(row) & _ONE else 0):
                rows[row, at] = product(basis[row], units[first + at], moves)
        for index in range(len(roots)):
            changed = roots[index] ^ (roots[index - 1] if index else _ZERO)
            while changed:
                flag = _lowest(changed)
                for i in range(np.uint64(_UNITS_AT_ONCE)):
                    words[i] ^= rows[flag, i]
                changed &= changed - _ONE
            for start in range(_ZERO, np.uint64(_UNITS_AT_ONCE), _WIDTH):
                flags = _ZERO
                for i in range(_WIDTH):
                    flags |= np.uint64(_count(words[start + i]) == np.uint64(k)) << i
                kept = _keep(words, start, flags, alive, kept)
            if kept > 8 * _UNITS_AT_ONCE or index == len(roots) - 1:
                for i in range(_exact_among(alive, kept, level, shifts, moves)):
                    found.append(alive[i])
                kept = _ZERO
    return np.array(found)


@kernel
def exact_lifts(
    singles: NDArray, doubles: int, low: NDArray, high: NDArray, shifts: NDArray, moves: NDArray
) -> NDArray:
    """The exact sets that have one of each pair {x, x + z} in a word of `singles`, and so many whole pairs.

    Adding z swaps the two halves of a word. The sum a(τ) + a(τ + z) does not depend on which of a pair
    is taken, so it is tested before any is chosen.
    """
    found, half = [_ZERO][:0], len(moves) // 2
    both, places = _ONE + (_ONE << np.uint64(half)), np.empty(half, np.uint64)
    for single in singles:
        free, size = 0, _overlap(single, _move(moves, 0))
        for slot in range(half):
            places[free] = slot
            free += not single >> np.uint64(slot) & _ONE
        choice = (_ONE << np.uint64(doubles)) - _ONE
        while choice < _ONE << np.uint64(free):
            word, fits = single | _sent(choice, places) * both, True
            choice = _next_alike(choice)
            for shift in shifts:
                total = _overlap(word, _move(moves, shift)) + _overlap(word, _move(moves, shift + half))
                fits = low[shift] + low[shift + half] <= total <= high[shift] + high[shift + half]
                if not fits:
                    break
            # Each part of `single` moves to the upper half in turn; adding z lets its first slot stay.
            movable = raised = single & (single - _ONE)
            for _ in range(1 << max(0, size - 1) if fits else 0):
                lifted, exact = word ^ raised * both, True
                for shift in range(1, 2 * half):
                    exact = low[shift] <= _overlap(lifted, _move(moves, shift)) <= high[shift]
                    if not exact:
                        break
                if exact:
                    found.append(lifted)
                raised = (raised - _ONE) & movable
    return np.array(found)
