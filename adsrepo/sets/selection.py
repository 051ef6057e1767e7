"""Which shapes and which K a user means."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeVar

from adsrepo import limits, units
from adsrepo.errors import InputError, excerpt
from adsrepo.sets.cell import Cell
from adsrepo.sets.shape import Shape, ShapeLike
from adsrepo.units import Amount, Amounts

T = TypeVar("T")

_PARAMETERS = re.compile(
    r"\s*\(?\s*\d{1,30}(?:\s*[,;]\s*\d{1,30}){1,3}\s*\)\s*(?:-?\s*A?DS)?|\d{1,30}(?:, ?\d{1,30}){2,3}"
)


def one_shape(
    shape: "ShapeLike | None",
    aperture: Amounts = None,
    frequency: Amount | units.Wave = None,
    spacing: Amounts = None,
) -> Shape:
    """The shape given, or the largest that fits the aperture: N slots span (N-1)d."""
    wave = frequency if isinstance(frequency, units.Wave) else units.Wave.parse(frequency)
    steps = units.spacings(spacing, wave)
    if (shape is None) == (aperture is None):
        raise InputError("give either a SHAPE, such as 109 or 13x13, or --aperture")
    if shape is not None:
        return Shape.parse(shape)
    lengths = units.wavelengths(aperture, "--aperture", wave)
    sides = [math.floor(length / step + 1e-9) + 1 for length, step in zip(lengths, steps * 2, strict=False)]
    if min(sides) < 2:
        raise InputError(f"--aperture {excerpt(aperture)} is shorter than one spacing")
    return Shape.parse(sides)


def _box(low: Sequence[int], high: Sequence[int]) -> list[Shape]:
    """Every shape with each side between the two, once."""
    ranges = [range(max(1, first), last + 1) for first, last in zip(low, high, strict=True)]
    slots = math.prod((side.start + side.stop - 1) * max(0, side.stop - side.start) // 2 for side in ranges)
    if slots > limits.RANGE_SLOTS:
        raise InputError(
            f"the range is past the limit of {limits.RANGE_SLOTS:,} slots in all its shapes; take it in parts"
        )
    shapes = (Shape(p, q) for p in ranges[0] for q in (ranges[1] if len(ranges) > 1 else [1]))
    return [shape.within(limits.SET_SLOTS, "a set") for shape in dict.fromkeys(shapes) if shape.n > 1]


def many_shapes(
    shape: "ShapeLike | range | None",
    aperture: Amounts = None,
    frequency: Amount = None,
    spacing: Amounts = None,
    within: float = 0,
) -> list[Shape]:
    """A shape or a range of them, each side widened by the fraction `within`."""
    if isinstance(shape, range):
        if shape.step != 1:
            raise InputError("a range of lengths must have a step of 1")
        shape = f"{shape.start}..{shape.stop - 1}"
    if isinstance(shape, str) and ".." in shape and aperture is None:
        low, high = (Shape.sides_of(end) for end in shape.split("..", 1))
        if len(low) != len(high) or any(a > b for a, b in zip(low, high, strict=True)):
            raise InputError(
                f"{excerpt(shape)} is not a range: write 100..200 or 8x8..16x16, the smaller first"
            )
        Shape.parse(high)
    else:
        low = high = list(one_shape(shape, aperture, frequency, spacing).sides)
    return _box(
        [math.ceil(side * (1 - within) - 1e-9) for side in low],
        [math.floor(side * (1 + within) + 1e-9) for side in high],
    )


@dataclass(frozen=True)
class Count:
    """The K that is asked for: a number, a share of the slots, or any."""

    k: int | None
    fill: float | None
    within: float = 0

    @classmethod
    def parse(cls, k: int | None, fill: Amount, within: float = 0) -> "Count":
        if k is not None and fill is not None:
            raise InputError("give either --k or --fill, not both")
        return cls(
            None if k is None else limits.whole_number(k, "--k", 1),
            None if fill is None else units.fraction(fill, "--fill"),
            within,
        )

    @property
    def is_given(self) -> bool:
        return self.k is not None or self.fill is not None

    def target(self, shape: Shape) -> float:
        return self.k or (self.fill or 0.5) * shape.n

    def matches(self, shape: Shape) -> range:
        if not self.is_given:
            return range(2, shape.n // 2 + 1)
        target = self.target(shape)
        slack = max(0.5, self.within * target) + 1e-9
        return range(max(1, math.ceil(target - slack)), min(shape.n, math.floor(target + slack)) + 1)

    def cell(self, shape: Shape) -> Cell:
        """The one cell nearest to what is asked for."""
        return Cell.checked(shape, self.k or max(1, math.ceil(self.target(shape) - 0.5 - 1e-9)))


def one_cell(shape: Shape, k: int | None, fill: Amount) -> Cell:
    count = Count.parse(k, fill)
    if not count.is_given:
        raise InputError("give the number of elements with --k, or their share with --fill")
    return count.cell(shape)


def cells_of(shapes: "ShapeLike | range") -> list[Cell]:
    """Every cell with 2 <= K <= N/2."""
    chosen = many_shapes(shapes)
    if sum(shape.n // 2 - 1 for shape in chosen) > limits.RANGE_CELLS:
        raise InputError(f"the range is past the limit of {limits.RANGE_CELLS:,} cells; take it in parts")
    return [Cell(shape, k) for shape in chosen for k in range(2, shape.n // 2 + 1)]


def query(shape: T, k: int | None, fill: Amount = None) -> "tuple[T | int, int | None]":
    """The shape and K, also from parameters as papers write them: `(21,5,1)` or `(109,27,6,54)`."""
    text = str(tuple(shape)) if isinstance(shape, tuple | list) and len(shape) in (3, 4) else shape
    if not isinstance(text, str) or not _PARAMETERS.fullmatch(text):
        return shape, k
    n, stated, *rest = map(int, re.findall(r"\d+", text))
    if fill is not None or k not in (None, stated):
        raise InputError(f"{excerpt(text)} already says that K = {stated}; leave out --k and --fill")
    cell = Cell.checked(Shape.parse(n), stated)
    allowed = [[], [cell.lambda_, cell.t]] + [[cell.lambda_], [cell.lambda_ - 1, 0]] * cell.is_difference_set
    if rest not in allowed:
        raise InputError(
            f"no set has the parameters {excerpt(text)}: counting differences, N = {n} and K = {stated} "
            f"force {cell.parameters}"
        )
    return n, stated
