"""Layouts drawn in characters. Every element shows, however many slots there are."""

import math
from collections.abc import Sequence

import numpy as np

from adsrepo.cli import terminal
from adsrepo.cli.terminal import say
from adsrepo.sets.shape import Ints
from adsrepo.vectors import Flags, Floats

_ROW = 70
_MOST_DRAWN = 10 * _ROW


def _signs(first: str, subarrays: int) -> str:
    """For an empty slot, for each subarray, for a slot that two share, and for one that cannot be used."""
    signs = terminal.glyphs(first, ".#o")
    return (signs if subarrays <= 2 else signs[0] + "123456789ABCDEFG") + "* "


def slots(
    shape: tuple[int, ...], subarrays: Sequence[Ints], usable: Flags | None = None, names: Sequence[str] = ()
) -> None:
    """A mark for each slot; or, where they are too many, the first subarray's density."""
    marks = np.zeros(shape, int) if usable is None else np.where(usable, 0, -1)
    for number, elements in enumerate(subarrays, 1):
        own = tuple(elements.reshape(len(elements), -1).T)
        marks[own] = np.where(marks[own] > 0, -2, number)
    signs = _signs("·█░", len(subarrays))
    if len(shape) == 1 and marks.size <= _MOST_DRAWN:
        width = 10 * -(-marks.size // (10 * -(-marks.size // _ROW)))
        lines = [
            (at, "".join(signs[mark] for mark in marks[at : at + width]))
            for at in range(0, marks.size, width)
        ]
    elif len(shape) == 2 and max(shape) <= _ROW:
        wide = shape[1] <= _ROW // 2
        signs = _signs("·■□", len(subarrays))
        lines = [(x, (" " * wide).join(signs[mark] for mark in row)) for x, row in enumerate(marks)]
    else:
        shades, rows = terminal.glyphs("·▁▂▃▄▅▆▇█", ".:-=+*%#@"), np.atleast_2d(np.isin(marks, (1, -2)))
        bands = np.array_split(np.arange(len(rows)), min(len(rows), 24))
        columns = min(_ROW, rows.shape[1])
        shares = [[part.mean() for part in np.array_split(rows[band], columns, axis=1)] for band in bands]
        if np.count_nonzero(rows) < np.size(shares):  # so few that each is drawn in full
            shares = np.ceil(shares).tolist()
        inside = [
            [part.any() for part in np.array_split(np.atleast_2d(marks != -1)[band], columns, axis=1)]
            for band in bands
        ]
        lines = [
            (
                band[0],
                "".join(shades[math.ceil(8 * s - 1e-9)] if has else " " for s, has in zip(*row, strict=True)),
            )
            for band, *row in zip(bands, shares, inside, strict=True)
        ]
        whose, subarrays = f" of {names[0]}" if len(subarrays) > 1 else "", subarrays[:1]
        say(
            f"Where the elements{whose} are; a mark stands for about {rows.size / np.size(shares):.0f} slots:"
        )
    terminal.write("".join(f"{start:>5}  {line}".rstrip() + "\n" for start, line in lines))
    if len(subarrays) > 1:
        keys = [f"{signs[n]} {name}" for n, name in enumerate(names[: len(subarrays)], 1)]
        keys += ["* both"] * bool((marks == -2).any())
        for at in range(0, len(keys), 4):
            say("       " + "   ".join(keys[at : at + 4]))


def positions(places: Floats) -> None:
    """From above, x across and y upward; a digit counts the elements that share a mark."""
    low, spans = places[:, :2].min(axis=0), np.ptp(places[:, :2], axis=0)
    cell = max(spans[0] / (_ROW - 1), spans[1] / 46, 1e-9)  # a character is twice as high as wide
    columns, rows = np.rint((places[:, :2] - low) / [cell, 2 * cell]).astype(int).T
    counts = np.zeros((rows.max() + 1, columns.max() + 1), int)
    np.add.at(counts, (rows, columns), 1)
    signs = terminal.glyphs("·■23456789", ".#23456789")
    if counts.max() > 9:
        signs, counts = (
            terminal.glyphs("·▁▂▃▄▅▆▇█", ".:-=+*%#@"),
            np.ceil(8 * counts / counts.max()).astype(int),
        )
    terminal.write("".join(f"  {''.join(signs[count] for count in row)}\n" for row in counts[::-1]))
