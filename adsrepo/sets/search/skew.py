"""Search among the skew-symmetric sets of a half-filled line of even length.

As signs, such a set has s(-x) = (-1)^x s(x). The terms of its autocorrelation then cancel in pairs at
every odd shift, which leaves half as many values to get right with half as many slots to choose.
Golay's skew-symmetric sequences do the same for the aperiodic autocorrelation. If N/2 is odd that one
slot cannot obey, and the odd shifts are left at ±2, which is as low as they go.
"""

import numpy as np
from numpy.typing import NDArray

from adsrepo.runtime.jit import inlined, kernel
from adsrepo.sets.cell import Cell
from adsrepo.sets.search.simd import BYTES, first_equal, greater, least, lesser, load, spread, store
from adsrepo.sets.search.strategy import task_ns
from adsrepo.sets.subset import Subset, transform, whole_inverse

_LANES = BYTES // 2
_TOP = 2**15 - 1
_LENGTHS = range(40, 1025)
"""Shorter lines need no help, and a step costs N²."""
_BALANCE = 2
"""The price of the squared sum of the signs, which must come to 0."""
_SEEN_BITS = 22
"""A walk flags each genome that it visits at the leading bits of a hash."""


def applies(cell: Cell) -> bool:
    return cell.shape.is_line and 2 * cell.k == cell.n and cell.n in _LENGTHS


class SkewProblem:
    """A genome is the signs of the slots from 0 to N/2. The first and the last never change."""

    def __init__(self, cell: Cell) -> None:
        self.cell, self.task_ns, half = cell, task_ns(0), cell.n // 2
        self._width = -(-half // _LANES) * _LANES
        x, shifts = np.arange(self._width), 2 * np.arange(1, half // 2 + 1)[:, None]
        # Flipping x and -x together leaves their own product as it was.
        apart = ((2 * x - shifts) % cell.n == 0).astype(int) + ((2 * x + shifts) % cell.n == 0)
        self._unchanged = (apart * (-1) ** x).astype(np.int16)

    def subset(self, genome: NDArray) -> Subset:
        return Subset(self.cell.shape, self._whole(genome) > 0)

    def _whole(self, genome: NDArray) -> NDArray:
        return np.append(genome, (genome * (-1) ** np.arange(len(genome)))[-2:0:-1])

    def _balanced(self, genome: NDArray, rng: np.random.Generator) -> NDArray:
        """The odd slots balance each other. Of the even ones, some are turned until the signs sum to 0."""
        even = np.arange(2, len(genome) - 1, 2)
        genome[0], genome[-1] = 1, 1 if len(even) % 2 else -1
        surplus = int(self._whole(genome).sum())
        turned = rng.choice(even[genome[even] * surplus > 0], abs(surplus) // 4, replace=False)
        genome[turned] *= -1
        return genome

    def create(self, rng: np.random.Generator) -> NDArray:
        return self._balanced(rng.choice([-1, 1], self.cell.n // 2 + 1), rng)

    def cross(self, first: NDArray, second: NDArray, rng: np.random.Generator) -> NDArray:
        return self._balanced(np.where(rng.random(len(first)) < 0.5, first, second), rng)

    def mutate(self, genome: NDArray, rng: np.random.Generator) -> NDArray:
        return self._balanced(np.where(rng.random(len(genome)) < 0.05, -genome, genome), rng)

    def improve(self, genome: NDArray, seed: int) -> tuple[NDArray, float]:
        n, best = self.cell.n, genome.copy()
        signs = self._whole(genome)
        signs[n // 2] *= n % 4 == 0  # the disobedient slot adds nothing at an even shift
        correlation = whole_inverse(abs(transform(signs, self.cell.shape)) ** 2, self.cell.shape)
        steps = max(n, self.task_ns // (100 + self._unchanged.size // 14))
        halved, thrice = correlation[2 : n // 2 + 1 : 2] // 2, np.tile(signs, 3).astype(np.int16)
        keys = np.random.default_rng(seed).integers(2**_SEEN_BITS, size=self._width)
        _walk(thrice, halved, self._unchanged, best, steps, keys)
        return best, self.subset(best).defect


@kernel
def _walk(
    signs: NDArray, halved: NDArray, unchanged: NDArray, best: NDArray, steps: int, keys: NDArray
) -> None:
    """Take the cheapest flip of x and -x that leads somewhere new, again and again.

    `halved` is half the autocorrelation of the signs at the shifts 2, 4, ... The balanced genome of
    least energy is left in `best`.
    """
    n, (classes, width) = len(signs) // 3, unchanged.shape
    even, fixed, prices = np.zeros(width, np.int16), np.full(width, _TOP, np.int16), np.zeros(width, np.int16)
    for x in range(1, n // 2):
        fixed[x], even[x] = -_TOP, 1 - x % 2
    seen, here = np.zeros(2**_SEEN_BITS // 64, np.int64), 0
    energy = lowest = surplus = 0
    for _ in range(steps):
        seen[here >> 6] |= 1 << (here & 63)
        _price_flips(signs, halved, unchanged, even, fixed, surplus, prices)
        while True:
            change, x = _cheapest(prices)
            there = here ^ keys[x]
            if change == _TOP or not seen[there >> 6] >> (there & 63) & 1:
                break
            prices[x] = _TOP
        if change == _TOP:
            break
        for c in range(classes):
            halved[c] += 2 * (unchanged[c, x] - signs[x] * (signs[x + 2 * c + 2] + signs[n + x - 2 * c - 2]))
        here, energy, surplus = there, energy + change, surplus - even[x] * signs[x]
        for at in (x, n - x, n + x, 2 * n - x):
            signs[at] = -signs[at]
        if surplus == 0 and energy < lowest:
            lowest = energy
            for slot in range(1, n // 2):
                best[slot] = signs[slot]


@inlined
def _price_flips(
    signs: NDArray,
    halved: NDArray,
    unchanged: NDArray,
    even: NDArray,
    fixed: NDArray,
    surplus: int,
    prices: NDArray,
) -> None:
    """A flip changes `halved` at τ by 2d, where d = -s(x)(s(x+τ) + s(x-τ)) but for the pair's own product."""
    n, (classes, width), zero = len(signs) // 3, unchanged.shape, spread(signs, 0)
    for x in range(0, width, _LANES):
        own, price, last = load(signs, x), zero, zero
        for c in range(classes):
            d = load(signs, x + 2 * c + 2) + load(signs, n + x - 2 * c - 2)
            d = load(unchanged, c * width + x) - own * d
            last = d * (spread(signs, halved[c]) + d)
            price = price + last
        # The shift N/2 is its own negative, so it counts once and the others twice.
        price = price + price - last * spread(signs, n % 4 == 0)
        imbalance = spread(signs, _BALANCE) - spread(signs, 2 * _BALANCE * surplus) * own
        store(prices, x, greater(price + load(even, x) * imbalance, load(fixed, x)))


@inlined
def _cheapest(prices: NDArray) -> tuple[int, int]:
    lowest, place = spread(prices, _TOP), 0
    for start in range(0, len(prices), _LANES):
        lowest = lesser(lowest, load(prices, start))
    price = least(lowest)
    for start in range(0, len(prices), _LANES):
        lane = first_equal(load(prices, start), spread(prices, price))
        place = start + lane if lane < _LANES else place
    return price, place
