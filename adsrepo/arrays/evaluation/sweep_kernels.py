"""Compiled loops over one pattern of a `Sweep`. A line's grid has one column."""

import math

import numpy as np
from numpy.typing import NDArray

from adsrepo.runtime.jit import kernel

_MOST_ON_A_RAY = 96


@kernel
def powers(field: NDArray, gain: NDArray) -> NDArray:
    values, result = field.ravel(), np.empty(len(gain), np.float32)
    for i in range(len(gain)):
        result[i] = (values[i].real * values[i].real + values[i].imag * values[i].imag) * gain[i]
    return result.reshape(field.shape)


@kernel
def _highest_around(power: NDArray, i: int, j: int) -> tuple[int, int]:
    reach, best_i, best_j = 1 if power.shape[1] > 1 else 0, i, j
    for a in range(i - 1, i + 2):
        for b in range(j - reach, j + reach + 1):
            if power[a, b] > power[best_i, best_j]:
                best_i, best_j = a, b
    return best_i, best_j


@kernel
def _summit(power: NDArray, i: int, j: int) -> float:
    """The top of the quadric through the field's size around a local maximum."""
    centre, before, after = math.sqrt(power[i, j]), math.sqrt(power[i - 1, j]), math.sqrt(power[i + 1, j])
    x, xx, y, yy, xy = (after - before) / 2, 2 * centre - before - after, 0.0, centre, 0.0
    if power.shape[1] > 1:
        before, after = math.sqrt(power[i, j - 1]), math.sqrt(power[i, j + 1])
        y, yy = (after - before) / 2, 2 * centre - before - after
        xy = math.sqrt(power[i + 1, j - 1]) + math.sqrt(power[i - 1, j + 1])
        xy = (xy - math.sqrt(power[i + 1, j + 1]) - math.sqrt(power[i - 1, j - 1])) / 4
    rise = (yy * x * x - 2 * xy * x * y + xx * y * y) / max(1e-30, 2 * (xx * yy - xy * xy))
    return (centre + min(max(0.0, rise), 0.1 * centre)) ** 2 + 1e-30


@kernel
def beam(power: NDArray, visible: NDArray, cell: NDArray) -> tuple[float, int, int]:
    """The power and the place of the peak above a cell; for a negative cell, of the highest peak."""
    i, j = cell[0], cell[1]
    if i < 0:
        i, j = divmod(np.argmax(power * visible), power.shape[1])
    while True:
        a, b = _highest_around(power, i, j)
        if (a == i and b == j) or not visible[a, b]:
            return _summit(power, i, j), i, j
        i, j = a, b


@kernel
def highest_peak(power: NDArray, visible: NDArray, beam_i: int, beam_j: int) -> float:
    """Of the local maxima but the beam."""
    best = 0.0
    for i in range(len(power)):
        for j in range(power.shape[1]):
            if (
                power[i, j] > 0.8 * best
                and visible[i, j]
                and power[i, j] >= max(power[i - 1, j], power[i + 1, j])
            ):
                a, b = _highest_around(power, i, j)
                if a == i and b == j and max(abs(i - beam_i), abs(j - beam_j)) > 1:
                    best = max(best, _summit(power, i, j))
    return best


@kernel
def _cubic(t: float, node: int) -> float:
    """Lagrange's weight for a node at -1, 0, 1 or 2."""
    weight = 1.0
    for other in range(-1, 3):
        if other != node:
            weight *= (t - other) / (node - other)
    return weight


@kernel
def _between(field: NDArray, x: float, y: float) -> float:
    """The squared size of the cubic through the samples."""
    i, j, total = int(x), int(y), 0j
    for a in range(-1, 3):
        row = field[i + a, 0] + 0j
        if field.shape[1] > 1:
            row = 0j
            for b in range(-1, 3):
                row += _cubic(y - j, b) * field[i + a, j + b]
        total += _cubic(x - i, a) * row
    return total.real * total.real + total.imag * total.imag


@kernel
def between(field: NDArray, cells: NDArray) -> NDArray:
    found = np.empty(len(cells))
    for n in range(len(cells)):
        found[n] = _between(field, cells[n, 0], cells[n, 1])
    return found


@kernel
def highest_on_rim(field: NDArray, cells: NDArray, gain: NDArray, i: int, j: int, clearance: float) -> float:
    """Of the crests along the rim toward which the power rises, further than `clearance` from the beam."""
    count, best = cells.shape[1], 0.0
    outer = np.zeros(count)
    for n in range(count):
        for ring in (1, 2):
            outer[n] = max(outer[n], gain[ring, n] * _between(field, cells[ring, n, 0], cells[ring, n, 1]))
    for n in range(count):
        is_crest = count == 2 or outer[n] >= max(outer[n - 1], outer[(n + 1) % count])
        x, y = cells[0, n, 0], cells[0, n, 1]
        if is_crest and outer[n] > best and math.hypot(x - i, y - j) > clearance:
            best = outer[n] if outer[n] >= gain[0, n] * _between(field, x, y) else best
    return best


@kernel
def _gain_between(gain: NDArray, x: float, y: float) -> float:
    """The element's power between the samples, by straight lines."""
    i, j = int(x), int(y)
    next_j = min(j + 1, gain.shape[1] - 1)
    near = gain[i, j] + (y - j) * (gain[i, next_j] - gain[i, j])
    far = gain[i + 1, j] + (y - j) * (gain[i + 1, next_j] - gain[i + 1, j])
    return float(near + (x - i) * (far - near))


@kernel
def _top(power: NDArray, i: int, j: int) -> tuple[float, float]:
    """The place between the samples at which a local maximum peaks, by a parabola along each axis."""
    x, y = float(i), float(j)
    bend = 2 * power[i, j] - power[i - 1, j] - power[i + 1, j]
    x += min(0.5, max(-0.5, (power[i + 1, j] - power[i - 1, j]) / max(1e-30, 2 * bend)))
    if power.shape[1] > 1:
        bend = 2 * power[i, j] - power[i, j - 1] - power[i, j + 1]
        y += min(0.5, max(-0.5, (power[i, j + 1] - power[i, j - 1]) / max(1e-30, 2 * bend)))
    return x, y


@kernel
def rays_from_beam(
    field: NDArray,
    gain: NDArray,
    visible: NDArray,
    power: NDArray,
    i: int,
    j: int,
    ways: NDArray,
    reach: float,
) -> tuple[NDArray, NDArray]:
    """Sample the pattern on rays from the beam's peak, as `shoulder.along_rays` takes it.

    Each row of `ways` is one step of a ray. A ray ends at the rim, or at `reach` half-power distances.
    """
    top_x, top_y = _top(power, i, j)
    peak = _between(field, top_x, top_y) * _gain_between(gain, top_x, top_y) + 1e-30
    radii = np.zeros((len(ways), _MOST_ON_A_RAY))
    levels = np.zeros((len(ways), _MOST_ON_A_RAY))
    longest = 1
    for ray in range(len(ways)):
        end = np.inf
        for step in range(_MOST_ON_A_RAY):
            x, y = top_x + step * ways[ray, 0], top_y + step * ways[ray, 1]
            if step > end or not visible[round(x), round(y)]:
                break
            radii[ray, step] = step
            levels[ray, step] = _between(field, x, y) * _gain_between(gain, x, y) / peak
            longest = max(longest, step + 1)
            if end == np.inf and levels[ray, step] <= 0.5:
                end = reach * step
    return radii[:, :longest].copy(), levels[:, :longest].copy()


@kernel
def half_power(power: NDArray, visible: NDArray, peak: float, i: int, j: int, ways: NDArray) -> NDArray:
    """For each way and its opposite, the place at which the beam has fallen to half; -1 past the rim."""
    ends = np.full((len(ways), 2, 2), -1.0)
    for way in range(len(ways)):
        for side in range(2):
            x, y, before, sign = float(i), float(j), peak, (2 * side - 1) / 4
            while visible[round(x), round(y)]:
                x, y = x + sign * ways[way, 0], y + sign * ways[way, 1]
                here = math.sqrt(_between(power, x, y))
                if here <= peak / 2:
                    back = sign * (peak / 2 - here) / (before - here)
                    ends[way, side, 0], ends[way, side, 1] = x - back * ways[way, 0], y - back * ways[way, 1]
                    break
                before = here
    return ends
