"""A set in short: the gaps between its elements, the lengths of its runs, or its bits in hexadecimal."""

import re

import numpy as np

from adsrepo import limits
from adsrepo.errors import InputError, excerpt
from adsrepo.io.item import NEEDS_SHAPE
from adsrepo.io.meanings.grid import Grid, numbers_in
from adsrepo.runtime import progress
from adsrepo.sets.shape import Ints, Shape
from adsrepo.sets.subset import Subset


def _each(grid: Grid) -> list[list[str]]:
    return grid.rows if grid.bracketed else [grid.tokens]


def _line(total: int, shape: Shape | None, what: str) -> Shape:
    if shape and shape.n != total:
        raise InputError(f"the {what} add up to {total}, but shape {shape} has {shape.n} slots")
    return shape or Shape.parse(total)


def _lengths(tokens: list[str], what: str, least: int) -> Ints:
    lengths = numbers_in(tokens)
    if lengths[0] < least or (lengths[1:] < 1).any() or lengths.max() > limits.SET_SLOTS:
        raise InputError(f"each of the {what} must be from 1 to {limits.SET_SLOTS:,}")
    return lengths


def as_gaps(grid: Grid, shape: Shape | None) -> list[Subset]:
    """From an element at 0. The last gap leads back to it, unless the shape has room for one more element."""
    found = []
    for tokens in _each(grid):
        ends = np.cumsum([0, *_lengths(tokens, "gaps", 1)])
        is_open = shape is not None and ends[-1] < shape.n
        own = shape if shape and is_open else _line(int(ends[-1]), shape, "gaps")
        if not shape:
            progress.note(
                f"The last gap closes a cycle of {own}; with --shape {own.n + 1} it ends at an element."
            )
        found.append(Subset.of(own, ends if is_open else ends[:-1]))
    return found


def as_runs(grid: Grid, shape: Shape | None) -> list[Subset]:
    """Active and empty in turn, from an active run that may be 0 long. Written together, A is 10."""
    found = []
    for tokens in grid.rows if all(len(row) == 1 and len(row[0]) > 2 for row in grid.rows) else _each(grid):
        if len(tokens) == 1 and re.fullmatch("[0-9A-Z]+", letters := tokens[0].removeprefix("0x")):
            tokens = [str(int(letter, 36)) for letter in letters]
        runs = _lengths(tokens, "runs", 0)
        own = _line(int(runs.sum()), shape, "runs")
        if not runs[::2].any():
            raise InputError("the sequence has no active slot")
        found.append(Subset(own, np.repeat(np.arange(len(runs)) % 2 == 0, runs)))
    return found


def as_hex(grid: Grid, shape: Shape | None) -> list[Subset]:
    """The first slot is the highest bit, after any padding on the left."""
    if shape is None:
        raise InputError(NEEDS_SHAPE)
    pieces = [token.lower().removeprefix("0x") for token in grid.tokens]
    if wrong := [piece for piece in pieces if not re.fullmatch("[0-9a-f]+", piece)]:
        raise InputError(f"{excerpt(wrong[0])} is not hexadecimal")
    found = []
    for digits in pieces if 4 * max(map(len, pieces)) >= shape.n else ["".join(pieces)]:
        value = int(digits, 16)
        if not 0 < value.bit_length() <= shape.n:
            raise InputError(
                f"{excerpt(digits)} has {value.bit_length()} bits, but shape {shape} has {shape.n} slots"
            )
        found.append(Subset(shape, np.frombuffer(f"{value:0{shape.n}b}".encode(), np.uint8) == ord("1")))
    return found
