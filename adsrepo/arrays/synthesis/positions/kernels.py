"""The compiled loops of one step of `descent`. Positions have a row for x and one for y."""

import math

import numpy as np
from numpy.typing import NDArray

from adsrepo.runtime.jit import kernel

_MOST_SWEEPS, _PAIRS_FOR_EACH = 30, 16
_NEAR = 1.3
"""Pairs within so many times their least distance may come to clash in the course of one call."""


@kernel
def excess(
    parts: NDArray, tables: NDArray, multipliers: NDArray, settings: NDArray, out: NDArray
) -> tuple[float, float, float]:
    """Put the field's part above its threshold into `out`, times each component of its offset.

    `tables` has the rows gain, area, weight, u and v. Returns the integral of the multipliers, the highest
    field, and the curvature that all this gives one element.
    """
    gain, area, weight, us, vs = tables[0], tables[1], tables[2], tables[3], tables[4]
    level, threshold, rate = settings[0], settings[1], settings[2]
    total = highest = curvature = zero = np.float32(0)
    along, across = out[0], out[len(out) - 1]
    for i in range(len(gain)):
        re, im = parts[2 * i], parts[2 * i + 1]
        size = np.sqrt(re * re + im * im + np.float32(1e-12))
        multipliers[i] = max(zero, multipliers[i] + rate * (size * gain[i] - level))
        total, highest = total + multipliers[i] * area[i], max(highest, size * gain[i])
        share = max(zero, size * gain[i] - threshold + multipliers[i]) * gain[i] * weight[i] / size
        curvature += np.float32(share > 0) * weight[i] * gain[i] * gain[i] * (us[i] * us[i] + vs[i] * vs[i])
        across[2 * i], across[2 * i + 1] = re * share * vs[i], im * share * vs[i]
        along[2 * i], along[2 * i + 1] = re * share * us[i], im * share * us[i]
    return float(total), float(highest), math.pi * float(curvature)


@kernel
def _neighbours(places: NDArray, reach: NDArray, pairs: NDArray) -> int:
    """Those within `reach` along both axes, through a grid of cells. Returns how many."""
    count, found = places.shape[1], 0
    low_x, low_y = places[0].min(), places[1].min()
    spans = places[0].max() - low_x, places[1].max() - low_y
    least = max(math.sqrt(spans[0] * spans[1] / count), max(spans) / count) / 2
    width, height = max(reach[0], least), max(reach[1], least)
    rows = int(spans[1] / height) + 3
    heads, nexts = np.full((int(spans[0] / width) + 3) * rows, -1), np.empty(count, np.int64)
    for i in range(count):
        cell = (int((places[0, i] - low_x) / width) + 1) * rows + int((places[1, i] - low_y) / height) + 1
        for other in range(9):
            j = heads[cell + (other // 3 - 1) * rows + other % 3 - 1]
            while j >= 0 and found < len(pairs):
                pairs[found, 0], pairs[found, 1] = i, j
                found += (
                    abs(places[0, i] - places[0, j]) < reach[0]
                    and abs(places[1, i] - places[1, j]) < reach[1]
                )
                j = nexts[j]
        nexts[i], heads[cell] = heads[cell], i
    return found


@kernel
def _inward(places: NDArray, mobile: NDArray, depths: NDArray, frame: NDArray) -> None:
    """Each element that is outside goes up the slope of the depth, to where that is 0."""
    for i in range(places.shape[1]):
        x = min(depths.shape[0] - 1.001, max(0.0, (places[0, i] - frame[0]) / frame[2]))
        y = min(depths.shape[1] - 1.001, max(0.0, (places[1, i] - frame[1]) / frame[2]))
        a, b = int(x), int(y)
        near = depths[a, b] + (y - b) * (depths[a, b + 1] - depths[a, b])
        far = depths[a + 1, b] + (y - b) * (depths[a + 1, b + 1] - depths[a + 1, b])
        depth = near + (x - a) * (far - near)
        if depth < 0 and mobile[i]:
            up = (1 + a - x) * (depths[a, b + 1] - depths[a, b]) + (x - a) * (
                depths[a + 1, b + 1] - depths[a + 1, b]
            )
            step = -depth / (math.hypot(far - near, up) + 1e-12)
            places[0, i] += step * (far - near)
            places[1, i] += step * up


@kernel
def separate(places: NDArray, mobile: NDArray, room: NDArray, depths: NDArray, frame: NDArray) -> bool:
    """Push the pairs that clash apart, and all elements inside, by turns. True once no pair is too close.

    `room` is the gap, the footprint's sides, and the share by which a push goes further than those.
    """
    gap, width, height, more = room[0], room[1], room[2], 1 + room[3]
    pairs = np.empty((_PAIRS_FOR_EACH * places.shape[1], 2), np.int64)
    count = _neighbours(places, _NEAR * np.array([max(gap, width), max(gap, height)]), pairs)
    for _ in range(_MOST_SWEEPS):
        _inward(places, mobile, depths, frame)
        is_clear = True
        for pair in range(count):
            i, j = pairs[pair, 0], pairs[pair, 1]
            x, y, share = places[0, i] - places[0, j], places[1, i] - places[1, j], mobile[i] + mobile[j]
            if share and x * x + y * y < gap * gap:
                stretch = gap * more / (math.sqrt(x * x + y * y) + 1e-12) - 1
                x, y = x * stretch, y * stretch
            elif share and abs(x) < width and abs(y) < height:
                is_sideways = width - abs(x) < height - abs(y) or y == 0
                x = math.copysign(width * more - abs(x), x) * is_sideways
                y = math.copysign(height * more - abs(y), y) * (not is_sideways)
            else:
                continue
            places[0, i], places[1, i] = (
                places[0, i] + x * mobile[i] / share,
                places[1, i] + y * mobile[i] / share,
            )
            places[0, j], places[1, j] = (
                places[0, j] - x * mobile[j] / share,
                places[1, j] - y * mobile[j] / share,
            )
            is_clear = False
        if is_clear:
            return True
    return False
