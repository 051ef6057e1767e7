"""Layouts drawn in characters. Every element shows, however many slots there are."""

import math
from collections.abc import Iterable, Sequence

import numpy as np

from adsrepo.cli import terminal
from adsrepo.cli.terminal import print_text
from adsrepo.sets.shape import Ints
from adsrepo.vectors import Flags, Floats

_MAX_COLUMNS = 70
_MAX_ROWS = 24
_MAX_SLOTS_OF_A_LINE = 10 * _MAX_COLUMNS
_LEGEND_ENTRIES_PER_LINE = 4
_DARKEST_SHADE = 8

# The state of a slot is the number of its subarray, counted from 1, or else one of these.
_EMPTY = 0
_UNUSABLE = -1
_SHARED = -2


def _shades() -> str:
    """Return the glyphs for the densities from 0 to _DARKEST_SHADE."""
    return terminal.choose_glyphs("·▁▂▃▄▅▆▇█", ".:-=+*%#@")


def _glyphs_by_state(unicode_glyphs: str, subarray_count: int) -> dict[int, str]:
    """Return the glyph for each state of a slot.

    Args:
        unicode_glyphs: The glyphs for an empty slot, the first subarray and the second.
        subarray_count: The number of subarrays. More than two are drawn as digits and letters.
    """
    glyphs = terminal.choose_glyphs(unicode_glyphs, ".#o")
    if subarray_count > 2:
        glyphs = glyphs[_EMPTY] + "123456789ABCDEFG"
    return dict(enumerate(glyphs)) | {_SHARED: "*", _UNUSABLE: " "}


def _slot_states(usable: Flags, subarrays: Sequence[Ints]) -> Ints:
    """Return the state of each slot, in an array of the lattice's shape."""
    states = np.where(usable, _EMPTY, _UNUSABLE)
    for number, elements in enumerate(subarrays, 1):
        indices = tuple(elements.reshape(len(elements), -1).T)
        is_taken = states[indices] > _EMPTY
        states[indices] = np.where(is_taken, _SHARED, number)
    return states


def _print_row(first_index: int, glyphs: Iterable[str], separator: str = "") -> None:
    """Print one row of a drawing, after the index of its first slot."""
    terminal.write(f"{first_index:>5}  {separator.join(glyphs)}".rstrip() + "\n")


def _draw_line(states: Ints, glyphs: dict[int, str]) -> None:
    """Draw a line of slots in rows of about equal length, each of which begins at a multiple of ten."""
    row_count = math.ceil(states.size / _MAX_COLUMNS)
    row_length = 10 * math.ceil(states.size / (10 * row_count))
    for start in range(0, states.size, row_length):
        _print_row(start, (glyphs[state] for state in states[start : start + row_length]))


def _draw_plane(states: Ints, glyphs: dict[int, str]) -> None:
    """Draw a plane of slots. Where there is room, spaces between the columns make the lattice look square."""
    separator = " " if states.shape[1] <= _MAX_COLUMNS // 2 else ""
    for index, row in enumerate(states):
        _print_row(index, (glyphs[state] for state in row), separator)


def _draw_density(states: Ints, subject: str) -> None:
    """Draw the density of the first subarray, with one glyph for each block of slots."""
    is_element = np.atleast_2d(np.isin(states, (1, _SHARED)))
    is_usable = np.atleast_2d(states != _UNUSABLE)
    height, width = is_element.shape
    row_groups = np.array_split(np.arange(height), min(height, _MAX_ROWS))
    column_groups = np.array_split(np.arange(width), min(width, _MAX_COLUMNS))
    block_count = len(row_groups) * len(column_groups)
    # With fewer elements than blocks, any block that has one is drawn at full strength.
    is_sparse = np.count_nonzero(is_element) < block_count
    shades = _shades()

    def glyph_for(rows: Ints, columns: Ints) -> str:
        block = np.ix_(rows, columns)
        if not is_usable[block].any():
            return " "
        density = is_element[block].mean()
        if is_sparse:
            density = math.ceil(density)
        # Rounding up keeps a single element visible. The small margin absorbs rounding errors.
        return shades[math.ceil(_DARKEST_SHADE * density - 1e-9)]

    print_text(f"Where {subject} are; a mark stands for about {states.size / block_count:.0f} slots:")
    for rows in row_groups:
        _print_row(rows[0], (glyph_for(rows, columns) for columns in column_groups))


def _print_legend(states: Ints, glyphs: dict[int, str], names: Sequence[str]) -> None:
    """Say which glyph stands for each subarray."""
    entries = [f"{glyphs[number]} {name}" for number, name in enumerate(names, 1)]
    if (states == _SHARED).any():
        entries.append(f"{glyphs[_SHARED]} both")
    for start in range(0, len(entries), _LEGEND_ENTRIES_PER_LINE):
        print_text("       " + "   ".join(entries[start : start + _LEGEND_ENTRIES_PER_LINE]))


def draw_slots(
    shape: tuple[int, ...], subarrays: Sequence[Ints], usable: Flags | None = None, names: Sequence[str] = ()
) -> None:
    """Draw a glyph for each slot of a lattice or, if they are too many, the first subarray's density.

    Args:
        shape: The number of slots along each side.
        subarrays: The slots of each subarray's elements: indices on a line, or pairs on a plane.
        usable: Which slots lie within the aperture. The default is all.
        names: The name of each subarray. They are needed only if there are several.
    """
    if usable is None:
        usable = np.ones(shape, bool)
    states = _slot_states(usable, subarrays)
    has_several = len(subarrays) > 1
    if len(shape) == 1 and states.size <= _MAX_SLOTS_OF_A_LINE:
        glyphs = _glyphs_by_state("·█░", len(subarrays))
        _draw_line(states, glyphs)
    elif len(shape) == 2 and max(shape) <= _MAX_COLUMNS:
        glyphs = _glyphs_by_state("·■□", len(subarrays))
        _draw_plane(states, glyphs)
    else:
        _draw_density(states, f"the elements of {names[0]}" if has_several else "the elements")
        return
    if has_several:
        _print_legend(states, glyphs, names[: len(subarrays)])


def draw_positions(positions: Floats) -> None:
    """Draw elements from above, with x across and y upward.

    A digit counts the elements that share a character. If any count is above 9, shades replace the digits.
    """
    xy = positions[:, :2]
    x_span, y_span = np.ptp(xy, axis=0)
    # A character is twice as high as it is wide. The last term is for elements that all coincide.
    character_width = max(x_span / (_MAX_COLUMNS - 1), y_span / (2 * (_MAX_ROWS - 1)), 1e-9)
    in_characters = (xy - xy.min(axis=0)) / [character_width, 2 * character_width]
    columns, rows = np.rint(in_characters).astype(int).T
    counts = np.zeros((rows.max() + 1, columns.max() + 1), int)
    np.add.at(counts, (rows, columns), 1)

    glyphs = terminal.choose_glyphs("·■23456789", ".#23456789")
    levels = counts
    if counts.max() >= len(glyphs):
        glyphs = _shades()
        levels = np.ceil(_DARKEST_SHADE * counts / counts.max()).astype(int)
    for row in levels[::-1]:
        terminal.write("  " + "".join(glyphs[level] for level in row) + "\n")
