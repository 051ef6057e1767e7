"""Numbers as a flag for each slot."""

import numpy as np

from adsrepo import limits
from adsrepo.errors import InputError
from adsrepo.io.item import NEEDS_SHAPE
from adsrepo.io.meanings.grid import Grid
from adsrepo.runtime import progress
from adsrepo.sets.shape import Shape
from adsrepo.sets.subset import Subset


def flags_of(grid: Grid) -> list[list[bool]] | None:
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


def as_bits(grid: Grid, rows: list[list[bool]] | None, shape: Shape | None) -> list[Subset]:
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
