"""The compiled screen of `exhaustive`.

A layout is a whole number of four bytes, with a bit for each slot. Whatever is a sum over the elements is
looked up byte by byte. The layouts are taken in order, so 256 in a row differ only in their low byte, and
the field of the other three bytes is computed once for them all.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from adsrepo.runtime.jit import inlined, kernel

_POWER_SCALE = 2.0**18
"""Powers are scaled by this and compared as whole numbers, whose maximum vectorises."""


class FenceTables(NamedTuple):
    """The fences, one family after another and each family from the beam outward, and tables by byte."""

    phasors: NDArray
    """The field of each slot, indexed by the slot, the real or imaginary part, and the direction."""
    low_byte_fields: NDArray
    """The same for each value of the low byte, in the first directions only. They cover the coarse fences."""
    starts: NDArray
    """Where each fence's directions start. The last entry is where they all end."""
    is_first: NDArray
    """Whether each fence is the first of its family."""
    slack: NDArray
    """For each fence, the most that the field can rise between two of its directions."""
    width_fields: NDArray
    """For each byte and value, its complex field in two directions of each azimuth of the width."""
    mirror_bits: NDArray
    """For each of the three reflections, each byte and each value, the bits that it becomes."""
    bit_counts: NDArray
    """The number of elements in each value of a byte."""


class FenceCache(NamedTuple):
    """What the screen remembers from one layout to the next."""

    fields: NDArray
    """A field on every fence: its real or imaginary part, in each direction."""
    layouts: NDArray
    """For each fence, the bits whose field that is."""
    last_pairs: NDArray
    """For each K, the inner and the outer fence that last ruled out a layout. They are tried first."""


@inlined
def _highest_field(tables: FenceTables, cache: FenceCache, fence: int, layout: int) -> float:
    """Return a layout's highest field on the samples of one fence."""
    # Unsigned indices spare the loops Numba's check for negative ones.
    start = np.uint64(tables.starts[fence])
    end = np.uint64(tables.starts[fence + 1])
    fields = cache.fields
    has_low_byte_table = tables.starts[fence + 1] <= tables.low_byte_fields.shape[2]
    low_byte = layout & 255 if has_low_byte_table else 0
    other_bits = layout - low_byte
    if cache.layouts[fence] != other_bits:
        cache.layouts[fence] = other_bits
        for i in range(start, end):
            fields[0, i] = fields[1, i] = 0
        for slot in range(len(tables.phasors)):
            if (other_bits >> slot) & 1:
                for i in range(start, end):
                    fields[0, i] += tables.phasors[slot, 0, i]
                    fields[1, i] += tables.phasors[slot, 1, i]

    highest_power = np.int32(0)
    low_start = start if low_byte else np.uint64(0)  # The row of a low byte of 0 is all zeros.
    for i in range(end - start):
        re = fields[0, start + i] + tables.low_byte_fields[low_byte, 0, low_start + i]
        im = fields[1, start + i] + tables.low_byte_fields[low_byte, 1, low_start + i]
        highest_power = max(highest_power, np.int32((re * re + im * im) * np.float32(_POWER_SCALE)))
    return np.sqrt(np.float32(highest_power) * np.float32(1 / _POWER_SCALE))


@inlined
def _is_too_wide(fields: NDArray, layout: int, k: int) -> bool:
    """Return whether some azimuth has more than half power in both of its directions."""
    byte0 = layout & 255
    byte1 = (layout >> 8) & 255
    byte2 = (layout >> 16) & 255
    byte3 = layout >> 24
    for outer in range(0, fields.shape[2], 2):
        for i in (outer, outer + 1):
            field = fields[0, byte0, i] + fields[1, byte1, i] + fields[2, byte2, i] + fields[3, byte3, i]
            if 2 * (field.real**2 + field.imag**2) <= k * k:
                break
        else:
            return True
    return False


@inlined
def _is_ruled_out(tables: FenceTables, cache: FenceCache, layout: int, k: int, field_to_beat: float) -> bool:
    """Return whether a layout is too wide, or surely has a sidelobe above `field_to_beat`."""
    inner, outer = cache.last_pairs[k, 0], cache.last_pairs[k, 1]
    field = _highest_field(tables, cache, outer, layout)
    if field > field_to_beat and field > _highest_field(tables, cache, inner, layout) + tables.slack[inner]:
        return True
    if _is_too_wide(tables.width_fields, layout, k):
        return True

    # Walk outward through each family. `inner_bound` bounds the field on its lowest fence so far.
    inner_bound = np.inf
    for fence in range(len(tables.is_first)):
        if tables.is_first[fence]:
            inner_bound = np.inf
        field = _highest_field(tables, cache, fence, layout)
        if field > field_to_beat and field > inner_bound:
            is_coarse = tables.starts[fence + 1] <= tables.low_byte_fields.shape[2]
            if is_coarse:  # A fine fence is too slow to be tried first.
                cache.last_pairs[k, 0] = inner
                cache.last_pairs[k, 1] = fence
            return True
        if field + tables.slack[fence] < inner_bound:
            inner_bound = field + tables.slack[fence]
            inner = fence
    return False


@kernel
def next_survivor(
    tables: FenceTables, cache: FenceCache, fields_to_beat: NDArray, start: int, end: int
) -> int:
    """Return the first layout from `start` on that may be the best of its K, or `end` if none before it is.

    `fields_to_beat` has, for each K, the sidelobe field that rules a layout out, or 0 to skip that K. Of the
    layouts that are mirror images of each other, only the one with the lowest number is considered.
    """
    mirrors = tables.mirror_bits
    bit_counts = tables.bit_counts
    for high_bytes in range(start >> 8, (end + 255) >> 8):
        byte1 = high_bytes & 255
        byte2 = (high_bytes >> 8) & 255
        byte3 = high_bytes >> 16
        flipped_x = mirrors[0, 1, byte1] | mirrors[0, 2, byte2] | mirrors[0, 3, byte3]
        flipped_y = mirrors[1, 1, byte1] | mirrors[1, 2, byte2] | mirrors[1, 3, byte3]
        flipped_both = mirrors[2, 1, byte1] | mirrors[2, 2, byte2] | mirrors[2, 3, byte3]
        for layout in range(max(start, high_bytes << 8), min(end, (high_bytes + 1) << 8)):
            byte0 = layout & 255
            lowest_image = min(
                flipped_x | mirrors[0, 0, byte0],
                flipped_y | mirrors[1, 0, byte0],
                flipped_both | mirrors[2, 0, byte0],
            )
            if layout <= lowest_image:
                k = bit_counts[byte0] + bit_counts[byte1] + bit_counts[byte2] + bit_counts[byte3]
                if fields_to_beat[k] > 0 and not _is_ruled_out(tables, cache, layout, k, fields_to_beat[k]):
                    return layout
    return end
