"""The compiled screen of `exhaustive`. A layout is a whole number, with a bit for each slot."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from adsrepo.runtime.jit import inlined, kernel

LOW_BITS, LANES = 8, 8
SCALE = 2.0**18
"""Powers are compared as whole numbers, whose maximum vectorises."""


class Fences(NamedTuple):
    """Straight lines of directions, in families of parallel ones that run outward from the beam."""

    phasors: NDArray
    """For each slot, the real and then the imaginary part, and each direction."""
    lows: NDArray
    """The same for every setting of the lowest bits, on the coarse fences."""
    starts: NDArray
    firsts: NDArray
    """Where each fence's directions start, and whether it is the first of its family."""
    slack: NDArray
    """The most that the field can rise between two of a fence's directions."""
    widths: NDArray
    """For each byte of a layout and each value of that, its field at the limit on the width."""
    mirrors: NDArray
    """For each reflection, byte and value, the bits that it becomes."""
    counts: NDArray


class Room(NamedTuple):
    highs: NDArray
    """The field of a layout's other bits; `stamps` says for each fence whose it is."""
    stamps: NDArray
    pairs: NDArray
    """For each K, the two fences that last condemned a layout."""


@inlined
def _highest(fences: Fences, room: Room, fence: int, layout: int) -> float:
    start, end, field = np.uint64(fences.starts[fence]), np.uint64(fences.starts[fence + 1]), room.highs
    low = layout & 255 if fences.starts[fence + 1] <= fences.lows.shape[2] else 0
    if room.stamps[fence] != layout - low:
        room.stamps[fence] = layout - low
        for i in range(start, end):
            field[0, i] = field[1, i] = 0
        for slot in range(len(fences.phasors)):
            for i in range(start, end if (layout - low) >> slot & 1 else start):
                field[0, i] += fences.phasors[slot, 0, i]
                field[1, i] += fences.phasors[slot, 1, i]
    top, at = np.int32(0), start if low else np.uint64(0)
    for i in range(end - start):
        re, im = (
            field[0, start + i] + fences.lows[low, 0, at + i],
            field[1, start + i] + fences.lows[low, 1, at + i],
        )
        top = max(top, np.int32((re * re + im * im) * np.float32(SCALE)))
    return np.sqrt(np.float32(top) * np.float32(1 / SCALE))


@inlined
def _is_too_wide(widths: NDArray, layout: int, k: int) -> bool:
    """Each azimuth has two directions, so that a beam which halves and rises again is not taken for wide."""
    a, b, c, d = layout & 255, layout >> 8 & 255, layout >> 16 & 255, layout >> 24
    for ray in range(0, widths.shape[2], 2):
        for i in (ray, ray + 1):
            field = widths[0, a, i] + widths[1, b, i] + widths[2, c, i] + widths[3, d, i]
            if 2 * (field.real**2 + field.imag**2) <= k * k:
                break
        else:
            return True
    return False


@inlined
def _is_condemned(fences: Fences, room: Room, layout: int, k: int, bar: float) -> bool:
    inner, outer = room.pairs[k, 0], room.pairs[k, 1]
    far = _highest(fences, room, outer, layout)
    if far > bar and far > _highest(fences, room, inner, layout) + fences.slack[inner]:
        return True
    if _is_too_wide(fences.widths, layout, k):
        return True
    wall = np.inf
    for fence in range(len(fences.firsts)):
        wall, far = np.inf if fences.firsts[fence] else wall, _highest(fences, room, fence, layout)
        if far > bar and far > wall:
            if fences.starts[fence + 1] <= fences.lows.shape[2]:
                room.pairs[k, 0], room.pairs[k, 1] = inner, fence
            return True
        if far + fences.slack[fence] < wall:
            wall, inner = far + fences.slack[fence], fence
    return False


@kernel
def screen(fences: Fences, room: Room, bars: NDArray, first: int, end: int) -> int:
    """The first of these layouts that may have no sidelobe above the bar of its K; or else `end`."""
    mirrors, counts = fences.mirrors, fences.counts
    for high in range(first >> LOW_BITS, (end + 255) >> LOW_BITS):
        b, c, d = high & 255, high >> 8 & 255, high >> 16
        x = mirrors[0, 1, b] | mirrors[0, 2, c] | mirrors[0, 3, d]
        y = mirrors[1, 1, b] | mirrors[1, 2, c] | mirrors[1, 3, d]
        z = mirrors[2, 1, b] | mirrors[2, 2, c] | mirrors[2, 3, d]
        for layout in range(max(first, high << LOW_BITS), min(end, high + 1 << LOW_BITS)):
            a = layout & 255
            if layout <= min(x | mirrors[0, 0, a], y | mirrors[1, 0, a], z | mirrors[2, 0, a]):
                k = counts[a] + counts[b] + counts[c] + counts[d]
                if bars[k] > 0 and not _is_condemned(fences, room, layout, k, bars[k]):
                    return layout
    return end
