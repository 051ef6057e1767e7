"""Deciding what rows of numbers mean: indices, bits, pairs or a matrix; one set or several.

Each reading that the text and the shape allow is tried. One that fits is taken; two are an error.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from adsrepo.base import limits, progress
from adsrepo.base.errors import InputError, excerpt
from adsrepo.formats.item import NEEDS_SHAPE, Hints, checked_subset
from adsrepo.sets.shape import Ints, Shape
from adsrepo.sets.subset import Subset

Rows = list[list[str]]


@dataclass(frozen=True)
class Grid:
    rows: Rows
    bracketed: bool = False
    """Each row has brackets of its own, so rows are not just wrapped lines."""
    braces: bool = False
    """Written as a set in braces, and so not a sequence of bits."""
    has_gaps: bool = False
    """A cell between two others is empty."""

    @cached_property
    def tokens(self) -> list[str]:
        return [token for row in self.rows for token in row]


def _whole(token: str) -> int:
    try:
        value = float(token)
    except ValueError:
        raise InputError(f"{excerpt(token)} is not a number") from None
    if not abs(value) < 1e15:
        raise InputError(f"{excerpt(token)} is out of the range of any shape")
    if value % 1:
        raise InputError(f"{excerpt(token)} is not a whole number")
    return int(value)


def _numbers(tokens: list[str]) -> Ints:
    padded = [token for token in tokens if len(token) > 1 and token[0] == "0" and token.isdigit()]
    if padded and len(set(map(len, tokens))) > 1:
        raise InputError(f"{excerpt(padded[0])} has a leading zero; remove any separator of thousands")
    return np.array(
        [int(token) if len(token) < 15 and token.isdecimal() else _whole(token) for token in tokens]
    )


def _bit_rows(grid: Grid) -> list[list[bool]] | None:
    """The rows as flags, if they are written in 0 and 1, in -1 and 1, or in - and +."""
    letters = set("".join(grid.tokens))
    if letters <= set("01") or letters <= set("+-"):
        if sum(map(len, grid.tokens)) > 4 * limits.SET_SLOTS:
            raise InputError(f"the sequence is past the limit of {limits.SET_SLOTS:,} slots for a set")
        return [[letter in "1+" for letter in "".join(row)] for row in grid.rows]
    values = {}
    for token in set(grid.tokens):
        try:
            values[token] = float(token)
        except ValueError:
            return None
        if values[token] not in (-1, 0, 1):
            return None
    if set(values.values()) <= {0, 1} or set(values.values()) <= {-1, 1}:
        return [[values[token] > 0 for token in row] for row in grid.rows]
    return None


def _of_bits(shape: Shape, flags: object) -> Subset:
    subset = Subset(shape, np.array(flags))
    if not subset.k:
        raise InputError("the sequence has no active slot")
    return subset


def _as_bits(grid: Grid, rows: list[list[bool]] | None, shape: Shape | None) -> list[Subset]:
    if rows is None:
        raise InputError("a sequence of bits holds only 0 and 1, -1 and 1, or - and +")
    if grid.has_gaps:
        raise InputError("a cell among the bits is empty; write 0 for an empty slot")
    widths, flat = [len(row) for row in rows], [flag for row in rows for flag in row]
    is_matrix = len(rows) > 1 and len(set(widths)) == 1 and widths[0] > 1
    if shape is None:
        if is_matrix:
            shape = Shape.parse((len(rows), widths[0]))
            if not grid.bracketed:
                progress.note(f"Read as a {shape} plane; for one wrapped line, give --shape {shape.n}.")
        elif len(rows) > 1 and (grid.bracketed or len(set(widths[:-1])) > 1 or widths[-1] > widths[0]):
            raise InputError("the rows of bits differ in length; if they are one wrapped line, give --shape")
        elif len(flat) < 2:
            raise InputError(NEEDS_SHAPE)
        elif widths[0] > 1 and len(rows) > 1:
            progress.note(f"Read as one wrapped line of {len(flat)} slots, since the last row is shorter.")
        return [_of_bits(shape or Shape.parse(len(flat)), flat)]
    if is_matrix and widths[0] == shape.n and shape.is_line:
        return [_of_bits(shape, row) for row in rows]
    if len(flat) != shape.n:
        raise InputError(f"there are {len(flat)} bits, but shape {shape} has {shape.n} slots")
    if is_matrix and (len(rows), widths[0]) != shape.sides and (grid.bracketed or not shape.is_line):
        raise InputError(f"the matrix is {len(rows)}x{widths[0]}, but the shape is {shape}")
    return [_of_bits(shape, flat)]


def _as_indices(grid: Grid, shape: Shape | None, one_based: bool, *, stated: bool) -> list[Subset]:
    numbers = _numbers(grid.tokens)
    if shape is None:
        raise InputError(NEEDS_SHAPE)
    if grid.bracketed and len(grid.rows) > 1:
        return [checked_subset(shape, _numbers(row), one_based=one_based) for row in grid.rows]
    several = len(grid.rows) > 1 and len(grid.rows[0]) > 1
    if not stated and several and {*map(len, grid.rows)} == {2} and (np.diff(numbers) < 0).any():
        raise InputError("two columns are pairs on a plane; for the indices of a line, add --read-as indices")
    try:
        subset = checked_subset(shape, numbers, one_based=one_based)
    except InputError as error:
        advice = "; if each line is a set of its own, add --read-as rows"
        raise InputError(f"{error}{advice * (several and 'repeated' in str(error))}") from None
    if several:
        progress.note(f"Read {len(grid.rows)} lines as one set; --read-as rows reads a set from each.")
    return [subset]


def _as_pairs(grid: Grid, shape: Shape | None, one_based: bool) -> list[Subset]:
    if any(len(row) != 2 for row in grid.rows):
        raise InputError("the elements of a set on a plane are pairs, such as (0,1), (2,3), or two columns")
    numbers = _numbers(grid.tokens)
    if shape is None:
        raise InputError(NEEDS_SHAPE)
    return [checked_subset(shape, numbers.reshape(-1, 2), one_based=one_based)]


def _without_row_numbers(grid: Grid, shape: Shape | None) -> Grid:
    """A line's column beside a column that only counts the rows, as data frames write it."""
    rows = grid.rows
    if len(rows) == 2 and len(rows[0]) == len(rows[1]) > 2 and set(rows[1]) <= {"0", "1"}:
        rows = [list(pair) for pair in zip(*rows, strict=True)]  # slot numbers above their bits
    if grid.bracketed or len(rows) < 3 or not (shape and shape.is_line) or any(len(row) != 2 for row in rows):
        return grid
    start = rows[0][0] == "1"
    if any(row[0] != str(index + start) for index, row in enumerate(rows)):
        return grid
    progress.note("The first row or column only counts, so the set was read from the second.")
    return Grid([row[1:] for row in rows])


def subsets(grid: Grid, shape: Shape | None, hints: Hints) -> list[Subset]:
    if not grid.tokens:
        raise InputError("the set has no elements")
    if hints.read_as == "rows" and len(grid.rows) > 1:
        return [one for row in grid.rows for one in subsets(Grid([row]), shape, hints)]
    grid = _without_row_numbers(grid, shape)
    bits, tokens = _bit_rows(grid), grid.tokens
    readings: dict[str, Callable[[], list[Subset]]] = {
        "bits": lambda: _as_bits(grid, bits, shape),
        "indices": lambda: _as_indices(grid, shape, hints.one_based, stated=bool(hints.read_as)),
        "pairs": lambda: _as_pairs(grid, shape, hints.one_based),
    }
    if hints.read_as in readings:
        return readings[hints.read_as]()
    paired = not shape.is_line if shape else len(grid.rows) > 1 and all(len(row) == 2 for row in grid.rows)
    other = "pairs" if paired else "indices"
    if bits is None:
        return readings[other]()
    # Elements are never repeated, signed or of uneven width with a leading zero; bits often are.
    keys = list(map(tuple, grid.rows)) if paired else tokens
    only_bits = len(set(keys)) < len(keys) or any(
        token[0] in "+-" or len(token) > 6 or (token[:2] in ("00", "01") and token.isdigit())
        for token in tokens
    )
    only_bits |= paired and any(len(row) != 2 for row in grid.rows)
    only_bits &= not (paired and grid.bracketed and shape is not None and len(tokens) != shape.n)
    if grid.braces and not only_bits:
        return readings[other]()
    if only_bits or (shape is None and len(tokens) == 1):
        return readings["bits"]()
    fitting, errors = [], []
    for name in (other, "bits") if shape else ():
        try:
            fitting.append(readings[name]())
        except InputError as error:
            errors.append(error)
    if len(errors) == 2:
        raise errors[any(len(token) > 2 and token.isdigit() for token in tokens)]
    if fitting and fitting[0] == fitting[-1]:
        return fitting[0]
    what = "a matrix of bits or a list of pairs" if paired else "bits or indices"
    more = "" if shape else " and --shape"
    raise InputError(f"this could be {what}; say which with --read-as bits, or --read-as {other}{more}")
