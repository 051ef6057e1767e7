"""Search among the skew-symmetric sets of a half-filled line of even length.

Written as signs (+1 for an element, -1 for a gap), such a set has s(-x) = (-1)^x s(x). The terms of its
autocorrelation then cancel in pairs at every odd shift, which leaves half as many values to get right with
half as many slots to choose. Golay's skew-symmetric sequences do the same for the aperiodic autocorrelation.
If N/2 is odd, the slot N/2 cannot obey the rule, and the odd shifts are left at ±2, which is as low as they
go.

The local search is a self-avoiding walk. It minimises an energy: the sum of the squared autocorrelations at
the even shifts, plus a penalty on the sum of the signs, which must be 0 for the set to have N/2 elements.
"""

import numpy as np
from numpy.typing import NDArray

from adsrepo.runtime.jit import inlined, kernel
from adsrepo.sets.cell import Cell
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
from adsrepo.sets.search.strategy import task_ns
from adsrepo.sets.subset import Subset, half_dft, integer_inverse_dft

_VECTOR_LENGTH = VECTOR_BYTES // 2
"""The number of 16-bit integers in a vector."""
_FORBIDDEN = 2**15 - 1
"""The price of a flip that may not be made, which is the largest 16-bit integer."""
_LINE_LENGTHS = range(40, 1025)
"""The lengths to which this search applies. Shorter lines need no help, and a step costs N²."""
_IMBALANCE_PENALTY = 2
"""The weight of the squared sum of the signs in the energy."""
_HASH_BITS = 22
"""A walk remembers the genomes that it has visited by a hash of this many bits."""
_MUTATION_RATE = 0.05


def applies(cell: Cell) -> bool:
    """Return whether the skew-symmetric sets of this cell are worth searching."""
    return cell.shape.is_line and 2 * cell.k == cell.n and cell.n in _LINE_LENGTHS


class SkewProblem:
    """The genetic operators for skew-symmetric sets.

    A genome holds the signs of the slots from 0 to N/2. Its first and last signs never change.

    Attributes:
        task_ns: How long a local search should take, in estimated nanoseconds.
    """

    def __init__(self, cell: Cell) -> None:
        self.cell = cell
        self.task_ns = task_ns(0)
        half = cell.n // 2
        self._width = round_up(half, _VECTOR_LENGTH)
        x = np.arange(self._width)
        even_shifts = 2 * np.arange(1, half // 2 + 1)[:, None]
        # Flipping x and -x together leaves their product, (-1)^x, as it was. It occurs at the shifts ±2x.
        occurrences = ((2 * x - even_shifts) % cell.n == 0).astype(int) + (
            (2 * x + even_shifts) % cell.n == 0
        )
        self._pair_products = (occurrences * (-1) ** x).astype(np.int16)

    def subset(self, genome: NDArray) -> Subset:
        """Return the set that a genome stands for."""
        return Subset(self.cell.shape, _all_signs(genome) > 0)

    def create(self, rng: np.random.Generator) -> NDArray:
        """Return a random genome."""
        return _balance(rng.choice([-1, 1], self.cell.n // 2 + 1), rng)

    def cross(self, first: NDArray, second: NDArray, rng: np.random.Generator) -> NDArray:
        """Take each sign from either parent at random."""
        return _balance(np.where(rng.random(len(first)) < 0.5, first, second), rng)

    def mutate(self, genome: NDArray, rng: np.random.Generator) -> NDArray:
        """Flip a few random signs."""
        return _balance(np.where(rng.random(len(genome)) < _MUTATION_RATE, -genome, genome), rng)

    def improve(self, genome: NDArray, seed: int) -> tuple[NDArray, float]:
        """Walk from the genome, and return the best genome that was met, with its defect."""
        n = self.cell.n
        signs = _all_signs(genome)
        if n % 4 != 0:
            signs[n // 2] = 0  # This slot breaks the symmetry, and adds nothing at an even shift.
        correlation = integer_inverse_dft(abs(half_dft(signs, self.cell.shape)) ** 2, self.cell.shape)
        half_correlation = correlation[2 : n // 2 + 1 : 2] // 2
        step_ns = 100 + self._pair_products.size // 14
        steps = max(n, self.task_ns // step_ns)
        hash_keys = np.random.default_rng(seed).integers(2**_HASH_BITS, size=self._width)
        best = genome.copy()
        _walk(
            np.tile(signs, 3).astype(np.int16), half_correlation, self._pair_products, best, steps, hash_keys
        )
        return best, self.subset(best).defect


def _all_signs(genome: NDArray) -> NDArray:
    """Return the signs of all N slots."""
    mirrored = genome * (-1) ** np.arange(len(genome))
    return np.append(genome, mirrored[-2:0:-1])


def _balance(genome: NDArray, rng: np.random.Generator) -> NDArray:
    """Change the genome in place until the signs of all slots sum to 0, and return it.

    The odd slots cancel their mirror images, so only even slots are flipped. Each changes the sum by 4.
    """
    even_slots = np.arange(2, len(genome) - 1, 2)
    genome[0] = 1
    genome[-1] = 1 if len(even_slots) % 2 else -1
    surplus = int(_all_signs(genome).sum())
    in_majority = even_slots[genome[even_slots] * surplus > 0]
    genome[rng.choice(in_majority, abs(surplus) // 4, replace=False)] *= -1
    return genome


@kernel
def _walk(
    signs: NDArray,
    half_correlation: NDArray,
    pair_products: NDArray,
    best: NDArray,
    steps: int,
    hash_keys: NDArray,
) -> None:
    """Repeatedly take the cheapest flip of a pair of slots x and -x that leads to a genome not yet visited.

    Args:
        signs: The signs of all the slots, three times over, so that an index needs no remainder.
        half_correlation: Half the autocorrelation of the signs at the shifts 2, 4, ..., up to N/2.
        pair_products: For each of those shifts and each x, what s(x)s(-x) adds to the autocorrelation.
        best: The starting genome, which is replaced by the balanced genome of the lowest energy.
        steps: The most flips to make.
        hash_keys: A random key for each x. A genome's hash is the XOR of the keys of its flipped slots.
    """
    n = len(signs) // 3
    shift_count, width = pair_products.shape
    prices = np.zeros(width, np.int16)
    is_even = np.zeros(width, np.int16)
    price_floors = np.full(width, _FORBIDDEN, np.int16)  # forbids the slots 0 and N/2, and the padding
    for x in range(1, n // 2):
        price_floors[x] = -_FORBIDDEN
        is_even[x] = 1 - x % 2

    visited = np.zeros(2**_HASH_BITS // 64, np.int64)  # one bit for each hash
    genome_hash = 0
    energy = lowest_energy = 0  # relative to the start
    imbalance = 0  # a quarter of the sum of the signs
    for _ in range(steps):
        visited[genome_hash >> 6] |= 1 << (genome_hash & 63)
        _price_flips(signs, half_correlation, pair_products, is_even, price_floors, imbalance, prices)
        while True:
            price, x = _cheapest_flip(prices)
            next_hash = genome_hash ^ hash_keys[x]
            is_visited = (visited[next_hash >> 6] >> (next_hash & 63)) & 1
            if price == _FORBIDDEN or not is_visited:
                break
            prices[x] = _FORBIDDEN
        if price == _FORBIDDEN:
            break

        for row in range(shift_count):
            shift = 2 * row + 2
            neighbours = signs[x + shift] + signs[n + x - shift]
            half_correlation[row] += 2 * (pair_products[row, x] - signs[x] * neighbours)
        genome_hash = next_hash
        energy += price
        imbalance -= is_even[x] * signs[x]
        for index in (x, n - x, n + x, 2 * n - x):
            signs[index] = -signs[index]
        if imbalance == 0 and energy < lowest_energy:
            lowest_energy = energy
            for slot in range(1, n // 2):
                best[slot] = signs[slot]


@inlined
def _price_flips(
    signs: NDArray,
    half_correlation: NDArray,
    pair_products: NDArray,
    is_even: NDArray,
    price_floors: NDArray,
    imbalance: int,
    prices: NDArray,
) -> None:
    """Write into `prices` the change in energy that flipping each pair x and -x would make.

    A flip changes the half correlation h at the shift τ by 2d, where d = -s(x)(s(x+τ) + s(x-τ)) apart from
    the pair's own product. So h² changes by 4d(h + d), and the energy counts a quarter of that.
    """
    n = len(signs) // 3
    shift_count, width = pair_products.shape
    zero = broadcast(signs, 0)
    for x in range(0, width, _VECTOR_LENGTH):
        flipped_signs = load(signs, x)
        total = term = zero
        for row in range(shift_count):
            shift = 2 * row + 2
            neighbours = load(signs, x + shift) + load(signs, n + x - shift)
            d = load(pair_products, row * width + x) - flipped_signs * neighbours
            term = d * (broadcast(signs, half_correlation[row]) + d)
            total = total + term
        # Each shift also stands for its negative, except N/2, which is the last shift if it is even.
        total = total + total
        if n % 4 == 0:
            total = total - term
        penalty = broadcast(signs, _IMBALANCE_PENALTY)
        penalty = penalty - broadcast(signs, 2 * _IMBALANCE_PENALTY * imbalance) * flipped_signs
        store(prices, x, maximum(total + load(is_even, x) * penalty, load(price_floors, x)))


@inlined
def _cheapest_flip(prices: NDArray) -> tuple[int, int]:
    """Return the lowest price and its slot. In a tie, it is the first slot of the last vector that has it."""
    lowest = broadcast(prices, _FORBIDDEN)
    for start in range(0, len(prices), _VECTOR_LENGTH):
        lowest = minimum(lowest, load(prices, start))
    price = reduce_min(lowest)
    slot = 0
    for start in range(0, len(prices), _VECTOR_LENGTH):
        offset = first_equal(load(prices, start), broadcast(prices, price))
        if offset < _VECTOR_LENGTH:
            slot = start + offset
    return price, slot
