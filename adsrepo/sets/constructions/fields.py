"""Finite fields GF(p^m), as vectors over GF(p) in the powers of a fixed primitive element α."""

import itertools
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from sympy import ZZ, factorint, primefactors, primitive_root
from sympy.polys.galoistools import gf_irreducible_p, gf_pow_mod

from adsrepo.errors import InputError
from adsrepo.sets.constructions.family import require, sized
from adsrepo.sets.shape import Ints, Shape


@lru_cache(maxsize=4096)
def prime_power(number: int) -> tuple[int, int] | None:
    """(p, m) with number = p^m, or None."""
    factors = factorint(number) if number > 1 else {}
    return next((int(p), int(m)) for p, m in factors.items()) if len(factors) == 1 else None


def additive_shape(order: int) -> Shape | None:
    """The additive group of GF(order), if there is such a field and it fits on two axes."""
    power = prime_power(order)
    return Shape(power[0], order // power[0]) if power and power[1] <= 2 else None


def planar_field(order: int) -> tuple["Field", Shape]:
    """GF(p) on a line, or GF(p²) on p x p; an element's code is its index there."""
    sized(order)
    shape = additive_shape(order)
    if shape is None:
        raise InputError(f"{order} is neither a prime nor the square of one")
    return field(order), shape


@lru_cache(maxsize=8)
def field(order: int, degree: int = 1) -> "Field":
    """GF(order^degree)."""
    power = prime_power(order)
    if power is None:
        raise InputError(f"{order} is not a prime power")
    return Field(power[0], power[1] * degree)


@dataclass(frozen=True)
class Field:
    """An element's *code* is its vector of coefficients read as a number in base p."""

    p: int
    m: int

    @property
    def order(self) -> int:
        return int(self.p**self.m)

    @cached_property
    def generator(self) -> Ints:
        """The matrix that multiplies a row vector by α.

        α is a root of the first primitive polynomial whose norm is the least primitive root of p.
        The ids of constructed sets depend on this choice.
        """
        p, m, units = self.p, self.m, self.order - 1
        constant = (-1) ** m * int(primitive_root(p)) % p
        cofactors = [units // prime for prime in primefactors(units)]
        for middle in itertools.product(range(p), repeat=m - 1):
            modulus = [1, *middle, constant]
            if gf_irreducible_p(modulus, p, ZZ) and all(
                gf_pow_mod([1, 0], cofactor, modulus, p, ZZ) != [1] for cofactor in cofactors
            ):
                break
        companion = np.eye(m, k=1, dtype=np.int64)
        companion[-1] = -np.array(modulus[:0:-1]) % p
        return companion

    def multiplier(self, exponent: int) -> Ints:
        """The matrix that multiplies by α^exponent."""
        result, square = np.eye(self.m, dtype=np.int64), self.generator
        for bit in reversed(f"{exponent % (self.order - 1):b}"):
            if bit == "1":
                result = result @ square % self.p
            square = square @ square % self.p
        return result

    def powers(self, count: int, step: int = 1, through: Ints | None = None) -> Ints:
        """The codes of α^(step*i) for i < count, each first sent `through` a linear map."""
        rows, jump = np.eye(1, self.m, dtype=np.int64), self.multiplier(step)
        while len(rows) < min(count, 4096):
            rows, jump = np.vstack([rows, rows @ jump % self.p]), jump @ jump % self.p
        linear = np.eye(self.m, dtype=np.int64) if through is None else through
        places, exact_floats = self.p ** np.arange(self.m), rows.astype(float)
        blocks = []
        for _ in range(0, count, len(rows)):
            blocks.append((exact_floats @ linear).astype(np.int64) % self.p @ places)
            linear = jump @ linear % self.p
        return np.concatenate(blocks)[:count]

    def trace(self, subfield: int, over: int | None = None) -> Ints:
        """The matrix of the trace onto GF(subfield), from the whole field or from GF(over)."""
        require(subfield > 1, "a field has at least 2 elements")
        codes = self.powers(self.m, subfield)
        frobenius = codes[:, None] // self.p ** np.arange(self.m) % self.p
        total, term, size = np.zeros_like(frobenius), np.eye(self.m, dtype=np.int64), 1
        while size < (over or self.order):
            total, term, size = (total + term) % self.p, term @ frobenius % self.p, size * subfield
        return total

    @cached_property
    def exp(self) -> Ints:
        """The code of α^i, for every i."""
        return self.powers(self.order - 1)

    @cached_property
    def log(self) -> Ints:
        """The logarithm of every code, with -1 for zero."""
        table = np.full(self.order, -1)
        table[self.exp] = np.arange(self.order - 1)
        return table

    def plus_one(self, codes: Ints) -> Ints:
        return codes - codes % self.p + (codes + 1) % self.p

    @property
    def quadratic_character(self) -> Ints:
        """1 for each non-zero square, -1 for each non-square and 0 for zero."""
        return np.where(self.log < 0, 0, 1 - 2 * (self.log % 2))
