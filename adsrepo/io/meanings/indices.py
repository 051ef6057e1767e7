"""Numbers as the active slots: single ones on a line, pairs on a plane."""

import numpy as np

from adsrepo.errors import InputError
from adsrepo.io.item import NEEDS_SHAPE, checked_subset
from adsrepo.io.meanings.grid import Grid, numbers_in
from adsrepo.runtime import progress
from adsrepo.sets.shape import Shape
from adsrepo.sets.subset import Subset


def as_indices(grid: Grid, shape: Shape | None, one_based: bool, *, stated: bool) -> list[Subset]:
    numbers = numbers_in(grid.tokens)
    if shape is None:
        raise InputError(NEEDS_SHAPE)
    if grid.bracketed and len(grid.rows) > 1:
        return [checked_subset(shape, numbers_in(row), one_based=one_based) for row in grid.rows]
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


def as_pairs(grid: Grid, shape: Shape | None, one_based: bool) -> list[Subset]:
    if any(len(row) != 2 for row in grid.rows):
        raise InputError("the elements of a set on a plane are pairs, such as (0,1), (2,3), or two columns")
    numbers = numbers_in(grid.tokens)
    if shape is None:
        raise InputError(NEEDS_SHAPE)
    return [checked_subset(shape, numbers.reshape(-1, 2), one_based=one_based)]
