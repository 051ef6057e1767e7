"""The group Z_P x Z_Q in which a set lives. A line is the case Q = 1."""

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

_SHAPE_TEXT = r"\s*-?\d{1,30}(\s*[xX×]\s*-?\d{1,30})?\s*"
"""This matches one side or two. It lets a minus sign through, so that the error can name the real fault."""


@dataclass(frozen=True, order=True, slots=True)
class Shape:
    """A lattice of P x Q slots, which wraps around to form the group Z_P x Z_Q.

    The slot (x, y) has the index x*Q + y. A shape of 1 x N is stored as the line N x 1.
    """

    p: int
    q: int = 1

    def __post_init__(self) -> None:
        if self.p == 1:
            object.__setattr__(self, "p", self.q)
            object.__setattr__(self, "q", 1)

    @classmethod
    def parse(cls, value: ShapeLike) -> "Shape":
        """Return the shape that a user wrote as `109`, `"13x13"` or `(13, 13)`, after checking its size."""
        sides = cls.sides_of(value)
        if math.prod(sides) < 2:
            raise InputError("a shape needs at least 2 slots")
        return cls(*sides).check_size(limits.SET_SLOTS, "a set")

    @staticmethod
    def sides_of(value: ShapeLike) -> list[int]:
        """Return the one or two sides that a user wrote, in the order in which they were written."""
        sides: list[object]
        if isinstance(value, Shape):
            sides = list(value.sides)
        elif isinstance(value, str) and re.fullmatch(_SHAPE_TEXT, value):
            sides = [int(side) for side in re.split("[xX×]", value)]
        elif isinstance(value, numbers.Integral):
            sides = [value]
        elif isinstance(value, list | tuple | np.ndarray) and len(value) in (1, 2):
            sides = list(value)
        else:
            raise InputError(f"{excerpt(value)} is not a shape: write a line as 109, a plane as 13x13")
        return [limits.whole_number(side, "each side of a shape", 1, 10**30) for side in sides]

    def check_size(self, slots: int, what: str) -> "Shape":
        """Return this shape, or raise InputError if it has more than `slots`, the limit for `what`."""
        if self.n > slots:
            raise InputError(f"shape {self} is past the limit of {slots:,} slots for {what}")
        return self

    @property
    def n(self) -> int:
        """The number of slots, which is the order of the group."""
        return self.p * self.q

    @property
    def is_line(self) -> bool:
        """Whether the shape has only one axis."""
        return self.q == 1

    @property
    def sides(self) -> tuple[int, ...]:
        """The sides, which are (N,) for a line and (P, Q) for a plane."""
        return (self.p,) if self.is_line else (self.p, self.q)

    @property
    def group(self) -> "Shape":
        """The shape lcm(P, Q) x gcd(P, Q), which stands for all shapes with an isomorphic group."""
        gcd = math.gcd(self.p, self.q)
        if gcd == self.q:
            return self
        return Shape(self.n // gcd, gcd)

    def index(self, x: Ints | int, y: Ints | int) -> Ints:
        """Return the indices of the slots (x, y), after reducing each coordinate modulo its side."""
        return np.asarray((x % self.p) * self.q + y % self.q)

    def add(self, first: Ints, second: Ints, sign: int = 1) -> Ints:
        """Return first + sign*second in the group. The operands and the result are indices of slots."""
        if self.is_line:
            return np.asarray((first + sign * second) % self.p)
        x = first // self.q + sign * (second // self.q)
        y = first + sign * second  # An index is congruent to its y modulo Q.
        return self.index(x, y)

    def scale(self, indices: Ints, factor: int) -> Ints:
        """Return the indices of these slots after multiplying them by an integer in the group."""
        if self.is_line:
            return np.asarray(indices * factor % self.p)
        return self.index(indices // self.q * factor, indices * factor)

    def __str__(self) -> str:
        return "x".join(map(str, self.sides))


def coprime_part(number: int, other: int) -> int:
    """Return the largest divisor of `number` that shares no prime with `other`."""
    while (gcd := math.gcd(number, other)) > 1:
        number //= gcd
    return number


def embedding(shape: Shape) -> Ints:
    """Return an isomorphism from `shape.group` onto `shape`, as the image of each index.

    By the Chinese remainder theorem, each side splits into prime powers. For each prime, the long axis of the
    group takes the larger of the two powers, and the short axis takes the smaller. If the sides are coprime,
    the map is i -> (i mod P, i mod Q).
    """
    group = shape.group
    long_axis, short_axis = np.divmod(np.arange(group.n), group.q)
    long_part_of_p = coprime_part(shape.p, shape.q // group.q)
    long_part_of_q = group.p // long_part_of_p
    x = _chinese_remainder(long_axis, long_part_of_p, short_axis, shape.p // long_part_of_p)
    y = _chinese_remainder(long_axis, long_part_of_q, short_axis, shape.q // long_part_of_q)
    return shape.index(x, y)


def _chinese_remainder(a: Ints, a_modulus: int, b: Ints, b_modulus: int) -> Ints:
    """Return the residues that equal a modulo `a_modulus` and b modulo `b_modulus`, for coprime moduli."""
    a = a % a_modulus
    steps = (b - a) * pow(a_modulus, -1, b_modulus) % b_modulus
    return a + a_modulus * steps


def describe_group(shape: Sequence[int]) -> str:
    """Name the group of a shape: `the cyclic group of order 63` for 63 or 7x9, or `the group Z_8 x Z_8`."""
    group = Shape(*shape).group
    if group.is_line:
        return f"the cyclic group of order {group.n}"
    return f"the group Z_{group.p} x Z_{group.q}"
