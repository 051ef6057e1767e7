"""The group Z_P x Z_Q that a set lives in. A line is Q = 1."""

import math
import numbers
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from adsrepo import limits
from adsrepo.errors import InputError, excerpt

Ints: TypeAlias = NDArray[np.int64]
ShapeLike: TypeAlias = "Shape | int | str | Sequence[int]"


@dataclass(frozen=True, order=True, slots=True)
class Shape:
    """P x Q slots. The slot (x, y) has the index x*Q + y, and 1 x N is the line of N."""

    p: int
    q: int = 1

    def __post_init__(self) -> None:
        if self.p == 1:
            object.__setattr__(self, "p", self.q)
            object.__setattr__(self, "q", 1)

    @classmethod
    def parse(cls, value: ShapeLike) -> "Shape":
        """A shape from `109`, `"13x13"` or `(13, 13)`."""
        sides = cls.sides_of(value)
        if math.prod(sides) < 2:
            raise InputError("a shape needs at least 2 slots")
        return cls(*sides).within(limits.SET_SLOTS, "a set")

    @staticmethod
    def sides_of(value: ShapeLike) -> list[int]:
        """The one side or two, as they were written."""
        if isinstance(value, Shape):
            sides: list[object] = list(value.sides)
        elif isinstance(value, str) and re.fullmatch(r"\s*-?\d{1,30}(\s*[xX×]\s*-?\d{1,30})?\s*", value):
            sides = [int(side) for side in re.split("[xX×]", value)]
        elif isinstance(value, numbers.Integral):
            sides = [value]
        elif isinstance(value, list | tuple | np.ndarray) and len(value) in (1, 2):
            sides = list(value)
        else:
            raise InputError(f"{excerpt(value)} is not a shape: write a line as 109, a plane as 13x13")
        return [limits.whole_number(side, "each side of a shape", 1, 10**30) for side in sides]

    def within(self, slots: int, what: str) -> "Shape":
        if self.n > slots:
            raise InputError(f"shape {self} is past the limit of {slots:,} slots for {what}")
        return self

    @property
    def n(self) -> int:
        return self.p * self.q

    @property
    def is_line(self) -> bool:
        return self.q == 1

    @property
    def sides(self) -> tuple[int, ...]:
        """(N,) for a line, (P, Q) for a plane."""
        return (self.p,) if self.is_line else (self.p, self.q)

    @property
    def group(self) -> "Shape":
        """The one shape that stands for all shapes of the same group: lcm x gcd."""
        common = math.gcd(self.p, self.q)
        return self if common == self.q else Shape(self.n // common, common)

    def index(self, x: Ints | int, y: Ints | int) -> Ints:
        """The indices of the slots (x, y), each coordinate reduced by its side."""
        return np.asarray(x % self.p * self.q + y % self.q)

    def add(self, first: Ints, second: Ints, sign: int = 1) -> Ints:
        """first + sign*second in the group, on indices."""
        if self.is_line:
            return np.asarray((first + sign * second) % self.p)
        return self.index(first // self.q + sign * (second // self.q), first + sign * second)

    def scale(self, indices: Ints, factor: int) -> Ints:
        if self.is_line:
            return np.asarray(indices * factor % self.p)
        return self.index(indices // self.q * factor, indices * factor)

    def __str__(self) -> str:
        return "x".join(map(str, self.sides))


def coprime_part(number: int, other: int) -> int:
    """The largest divisor of `number` that shares no prime with `other`."""
    while (common := math.gcd(number, other)) > 1:
        number //= common
    return number


def embedding(shape: Shape) -> Ints:
    """An isomorphism from `shape.group` onto `shape`, as the index that each index goes to.

    By the Chinese remainder theorem the long axis takes, prime by prime, the larger of the two prime
    powers, and the short axis the smaller. For coprime sides this is i -> (i mod P, i mod Q).
    """
    group = shape.group
    long, short = np.divmod(np.arange(group.n), group.q)
    p_long = coprime_part(shape.p, shape.q // group.q)
    q_long = group.p // p_long
    return shape.index(
        _combine(long, p_long, short, shape.p // p_long), _combine(long, q_long, short, shape.q // q_long)
    )


def _combine(a: Ints, a_modulus: int, b: Ints, b_modulus: int) -> Ints:
    """The residues that are a modulo a_modulus and b modulo b_modulus."""
    a = a % a_modulus
    return a + a_modulus * ((b - a) * pow(a_modulus, -1, b_modulus) % b_modulus)
