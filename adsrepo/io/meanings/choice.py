"""Deciding what rows of numbers mean: indices, bits, pairs or a matrix; one set or several.

Each reading that the text and the shape allow is tried. One that fits is taken; two are an error.
"""

from collections.abc import Callable

from adsrepo.errors import InputError
from adsrepo.io.item import Hints
from adsrepo.io.meanings import codes
from adsrepo.io.meanings.bits import as_bits, flags_of
from adsrepo.io.meanings.grid import Grid
from adsrepo.io.meanings.indices import as_indices, as_pairs
from adsrepo.runtime import progress
from adsrepo.sets.shape import Shape
from adsrepo.sets.subset import Subset

_CODES: dict[str | None, Callable[[Grid, Shape | None], list[Subset]]] = {
    "gaps": codes.as_gaps,
    "runs": codes.as_runs,
    "hex": codes.as_hex,
}


def _without_row_numbers(grid: Grid, shape: Shape | None) -> Grid:
    """A line's column beside a column that only counts the rows, as data frames and OEIS b-files have it."""
    rows = grid.rows
    if len(rows) == 2 and len(rows[0]) == len(rows[1]) > 2 and set(rows[1]) <= {"0", "1"}:
        rows = [list(pair) for pair in zip(*rows, strict=True)]  # slot numbers above their bits
    if grid.bracketed or len(rows) < 3 or not (shape and shape.is_line) or any(len(row) != 2 for row in rows):
        return grid
    start = int(rows[0][0]) if rows[0][0].isdecimal() and len(rows[0][0]) < 9 else 0
    if start > 1 and len(rows) < 4:
        return grid
    if any(row[0] != str(index + start) for index, row in enumerate(rows)):
        return grid
    progress.note("The first row or column only counts, so the set was read from the second.")
    return Grid([row[1:] for row in rows])


def subsets(grid: Grid, shape: Shape | None, hints: Hints) -> list[Subset]:
    if not grid.tokens:
        raise InputError("the set has no elements")
    if hints.read_as == "rows" and len(grid.rows) > 1:
        return [one for row in grid.rows for one in subsets(Grid([row]), shape, hints)]
    is_hex = not hints.read_as and all(token[:2] in ("0x", "0X") for token in grid.tokens)
    if decode := _CODES.get("hex" if is_hex else hints.read_as):
        return decode(grid, shape)
    grid = _without_row_numbers(grid, shape)
    bits, tokens = flags_of(grid), grid.tokens
    readings: dict[str, Callable[[], list[Subset]]] = {
        "bits": lambda: as_bits(grid, bits, shape),
        "indices": lambda: as_indices(grid, shape, hints.one_based, stated=bool(hints.read_as)),
        "pairs": lambda: as_pairs(grid, shape, hints.one_based),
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
