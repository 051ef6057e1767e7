"""The group algebra over GF(2) of a group of odd order, and its units u with u·ū = 1.

The bar sends each slot to its negative. The algebra is a product of fields; the bar either keeps a
field of 2^d elements, which then has 2^(d/2) + 1 such units, or swaps two, which have 2^d - 1 between them.
"""

import random
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from adsrepo.sets.automorphisms import primes_of
from adsrepo.sets.search.exhaustive import words
from adsrepo.sets.shape import Shape


@dataclass(frozen=True)
class Block:
    """A field that the bar keeps, or two that it swaps. Its units form a cyclic group."""

    halves: tuple[int, ...]
    """The identities of the two swapped fields; none for a single one."""
    generator: int
    """It is 1 in every other block."""
    order: int
    shifts: int
    """How many of its units are shifts."""


class Algebra:
    def __init__(self, shape: Shape) -> None:
        self.shape, self.moves = shape, words.moves_of(shape)

    def times(self, first: int, second: int) -> int:
        return int(words.product(np.uint64(first), np.uint64(second), self.moves))

    def power(self, word: int, exponent: int) -> int:
        return int(words.power(np.uint64(word), exponent, self.moves))

    def bar(self, word: int) -> int:
        negatives = self.shape.scale(words.subset_of(self.shape, word).indices, -1)
        return sum(1 << int(slot) for slot in negatives)

    def identities(self) -> list[int]:
        """Of the fields. The sum of an orbit under doubling is its own square; such sums part them all."""
        parts = [1]
        for slot in range(self.shape.n):
            orbit = {
                int(self.shape.scale(np.array(slot), pow(2, i, self.shape.n))) for i in range(self.shape.n)
            }
            inside = [self.times(part, sum(1 << member for member in orbit)) for part in parts]
            parts = [
                piece for part, own in zip(parts, inside, strict=True) for piece in (own, part ^ own) if piece
            ]
        return parts

    def block(self, identity: int) -> Block:
        """The quotient of x̄ by x is a unit for any x that is invertible; some are of the full order."""
        shifts = len({self.times(1 << slot, identity) for slot in range(self.shape.n)})
        degree = next(d for d in range(1, self.shape.n + 1) if (2**d - 1) % shifts == 0)
        other = self.bar(identity)
        whole = identity if other == identity else identity ^ other
        order = 2 ** (degree // 2) + 1 if other == identity else 2**degree - 1
        draws, primes = random.Random(0), list(primes_of(order))
        while True:
            x = self.times(draws.getrandbits(self.shape.n), whole) ^ whole ^ 1
            unit = self.times(self.bar(x), self.power(x, 2**degree - 2))
            if self.times(unit, self.bar(unit)) == 1 and all(
                self.power(unit, order // p) != 1 for p in primes
            ):
                return Block(() if other == identity else (identity, other), unit, order, shifts)


@lru_cache(maxsize=8)
def blocks_of(shape: Shape) -> list[Block]:
    """All but GF(2) itself, where the sum of all slots lives. The largest comes first."""
    algebra = Algebra(shape)
    firsts = [one for one in algebra.identities() if one <= algebra.bar(one) and one != 2**shape.n - 1]
    return sorted(map(algebra.block, firsts), key=lambda block: -block.order)
