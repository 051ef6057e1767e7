"""Compiled loops that read figures off one coarsely sampled pattern of a `Sweep`.

Peaks are found among the samples and refined by a quadratic fit. Elsewhere the complex field, which is
smooth, is interpolated by cubics. The kernels share these arguments, all on one grid that has a margin around
the visible region, and a single column for a line:

- `field`: the complex array factor at each sample.
- `gain`: the element's power at each sample.
- `power`: the squared magnitude of `field`, times `gain`.
- `visible`: whether each sample is inside the horizon.

(i, j) are the indices of a sample, and (x, y) are fractional indices.
"""

import math

import numpy as np
from numpy.typing import NDArray

from adsrepo.runtime.jit import kernel

_MAX_RAY_SAMPLES = 96
_TINY = 1e-30
"""This keeps divisors above zero."""


@kernel
def powers(field: NDArray, gain: NDArray) -> NDArray:
    """Return the squared magnitude of the field times `gain`, which is flat, in the shape of the field."""
    values = field.ravel()
    result = np.empty(len(gain), np.float32)
    for i in range(len(gain)):
        result[i] = (values[i].real * values[i].real + values[i].imag * values[i].imag) * gain[i]
    return result.reshape(field.shape)


@kernel
def _highest_neighbour(power: NDArray, i: int, j: int) -> tuple[int, int]:
    """Return the indices of the highest among a sample and its neighbours. The sample wins a tie."""
    column_reach = 1 if power.shape[1] > 1 else 0
    best_i, best_j = i, j
    for row in range(i - 1, i + 2):
        for column in range(j - column_reach, j + column_reach + 1):
            if power[row, column] > power[best_i, best_j]:
                best_i, best_j = row, column
    return best_i, best_j


@kernel
def _peak_power(power: NDArray, i: int, j: int) -> float:
    """Return the power at the top of a quadratic that is fitted to the magnitudes around a local maximum."""
    centre = math.sqrt(power[i, j])
    before = math.sqrt(power[i - 1, j])
    after = math.sqrt(power[i + 1, j])
    slope_x = (after - before) / 2
    bend_xx = 2 * centre - before - after
    # On a line these values leave the parabola along x.
    slope_y = 0.0
    bend_yy = centre
    bend_xy = 0.0
    if power.shape[1] > 1:
        before = math.sqrt(power[i, j - 1])
        after = math.sqrt(power[i, j + 1])
        slope_y = (after - before) / 2
        bend_yy = 2 * centre - before - after
        antidiagonal = math.sqrt(power[i + 1, j - 1]) + math.sqrt(power[i - 1, j + 1])
        bend_xy = (antidiagonal - math.sqrt(power[i + 1, j + 1]) - math.sqrt(power[i - 1, j - 1])) / 4
    numerator = bend_yy * slope_x * slope_x - 2 * bend_xy * slope_x * slope_y + bend_xx * slope_y * slope_y
    rise = numerator / max(_TINY, 2 * (bend_xx * bend_yy - bend_xy * bend_xy))
    return (centre + min(max(0.0, rise), 0.1 * centre)) ** 2 + _TINY


@kernel
def find_beam(power: NDArray, visible: NDArray, scan_cell: NDArray) -> tuple[float, int, int]:
    """Return the power and the indices of the peak that lies uphill of the indices in `scan_cell`.

    If those are negative, return the highest visible peak.
    """
    i, j = scan_cell[0], scan_cell[1]
    if i < 0:
        i, j = divmod(np.argmax(power * visible), power.shape[1])
    while True:
        next_i, next_j = _highest_neighbour(power, i, j)
        if (next_i == i and next_j == j) or not visible[next_i, next_j]:
            return _peak_power(power, i, j), i, j
        i, j = next_i, next_j


@kernel
def highest_sidelobe(power: NDArray, visible: NDArray, beam_i: int, beam_j: int) -> float:
    """Return the power of the highest visible local maximum other than the beam, or 0."""
    highest = 0.0
    for i in range(len(power)):
        for j in range(power.shape[1]):
            # These cheap tests rule out nearly every sample. The fit adds at most a tenth to a magnitude.
            if (
                power[i, j] > 0.8 * highest
                and visible[i, j]
                and power[i, j] >= max(power[i - 1, j], power[i + 1, j])
            ):
                top_i, top_j = _highest_neighbour(power, i, j)
                if top_i == i and top_j == j and max(abs(i - beam_i), abs(j - beam_j)) > 1:
                    highest = max(highest, _peak_power(power, i, j))
    return highest


@kernel
def _lagrange_weight(fraction: float, node: int) -> float:
    """Return the weight of the node at -1, 0, 1 or 2 in the cubic that interpolates at `fraction`."""
    weight = 1.0
    for other in range(-1, 3):
        if other != node:
            weight *= (fraction - other) / (node - other)
    return weight


@kernel
def _power_at(field: NDArray, x: float, y: float) -> float:
    """Return the squared magnitude of the field between the samples, by cubic interpolation."""
    i, j = int(x), int(y)
    total = 0j
    for di in range(-1, 3):
        along_row = field[i + di, 0] + 0j
        if field.shape[1] > 1:
            along_row = 0j
            for dj in range(-1, 3):
                along_row += _lagrange_weight(y - j, dj) * field[i + di, j + dj]
        total += _lagrange_weight(x - i, di) * along_row
    return total.real * total.real + total.imag * total.imag


@kernel
def interpolate_powers(field: NDArray, cells: NDArray) -> NDArray:
    """Return the squared magnitude of the field at each row (x, y) of `cells`."""
    result = np.empty(len(cells))
    for n in range(len(cells)):
        result[n] = _power_at(field, cells[n, 0], cells[n, 1])
    return result


@kernel
def highest_on_rim(
    field: NDArray, cells: NDArray, gain: NDArray, beam_i: int, beam_j: int, min_distance: float
) -> float:
    """Return the power of the highest crest along the horizon toward which the power rises, or 0.

    `cells[ring, n]` is the (x, y) of sample n on one of three rings, from the innermost to the horizon, and
    here `gain[ring, n]` is the element's power there. A crest within `min_distance` samples of the beam does
    not count.
    """
    count = cells.shape[1]
    outer = np.zeros(count)
    for n in range(count):
        for ring in (1, 2):
            outer[n] = max(outer[n], gain[ring, n] * _power_at(field, cells[ring, n, 0], cells[ring, n, 1]))
    highest = 0.0
    for n in range(count):
        # The horizon of a line is just its two ends, and each is a crest.
        is_crest = count == 2 or outer[n] >= max(outer[n - 1], outer[(n + 1) % count])
        x, y = cells[0, n, 0], cells[0, n, 1]
        if is_crest and outer[n] > highest and math.hypot(x - beam_i, y - beam_j) > min_distance:
            inner = gain[0, n] * _power_at(field, x, y)
            if outer[n] >= inner:
                highest = outer[n]
    return highest


@kernel
def _gain_at(gain: NDArray, x: float, y: float) -> float:
    """Return the element's power between the samples, by bilinear interpolation."""
    i, j = int(x), int(y)
    next_j = min(j + 1, gain.shape[1] - 1)
    near = gain[i, j] + (y - j) * (gain[i, next_j] - gain[i, j])
    far = gain[i + 1, j] + (y - j) * (gain[i + 1, next_j] - gain[i + 1, j])
    return float(near + (x - i) * (far - near))


@kernel
def _peak_position(power: NDArray, i: int, j: int) -> tuple[float, float]:
    """Return the (x, y) at which a local maximum peaks, from a parabola along each axis."""
    x, y = float(i), float(j)
    bend = 2 * power[i, j] - power[i - 1, j] - power[i + 1, j]
    x += min(0.5, max(-0.5, (power[i + 1, j] - power[i - 1, j]) / max(_TINY, 2 * bend)))
    if power.shape[1] > 1:
        bend = 2 * power[i, j] - power[i, j - 1] - power[i, j + 1]
        y += min(0.5, max(-0.5, (power[i, j + 1] - power[i, j - 1]) / max(_TINY, 2 * bend)))
    return x, y


@kernel
def rays_from_beam(
    field: NDArray,
    gain: NDArray,
    visible: NDArray,
    power: NDArray,
    beam_i: int,
    beam_j: int,
    ray_steps: NDArray,
    reach: float,
) -> tuple[NDArray, NDArray]:
    """Sample the pattern on rays from the beam's peak, and return the radii and the levels, a row to a ray.

    Each row of `ray_steps` is one step (dx, dy) of a ray. A ray ends at the horizon, or at `reach` times its
    distance to half power, and its row is then padded with zeros.
    """
    peak_x, peak_y = _peak_position(power, beam_i, beam_j)
    peak = _power_at(field, peak_x, peak_y) * _gain_at(gain, peak_x, peak_y) + _TINY
    radii = np.zeros((len(ray_steps), _MAX_RAY_SAMPLES))
    levels = np.zeros((len(ray_steps), _MAX_RAY_SAMPLES))
    longest = 1
    for ray in range(len(ray_steps)):
        last_step = np.inf
        for step in range(_MAX_RAY_SAMPLES):
            x = peak_x + step * ray_steps[ray, 0]
            y = peak_y + step * ray_steps[ray, 1]
            if step > last_step or not visible[round(x), round(y)]:
                break
            radii[ray, step] = step
            levels[ray, step] = _power_at(field, x, y) * _gain_at(gain, x, y) / peak
            longest = max(longest, step + 1)
            if last_step == np.inf and levels[ray, step] <= 0.5:
                last_step = reach * step
    return radii[:, :longest].copy(), levels[:, :longest].copy()


@kernel
def half_power_cells(
    power: NDArray, visible: NDArray, peak: float, beam_i: int, beam_j: int, cuts: NDArray
) -> NDArray:
    """Return the (x, y) at which the beam has fallen to half of `peak`, on both sides of each cut.

    Each row of `cuts` is a unit vector. The result has the shape (cuts, 2, 2), and holds -1 for a side on
    which the horizon comes first.
    """
    ends = np.full((len(cuts), 2, 2), -1.0)
    for cut in range(len(cuts)):
        for side in range(2):
            step = (2 * side - 1) / 4  # A quarter of a sample, backward and then forward.
            x, y = float(beam_i), float(beam_j)
            previous = peak
            while visible[round(x), round(y)]:
                x = x + step * cuts[cut, 0]
                y = y + step * cuts[cut, 1]
                here = math.sqrt(_power_at(power, x, y))  # The root undoes that function's squaring.
                if here <= peak / 2:
                    overshoot = step * (peak / 2 - here) / (previous - here)
                    ends[cut, side, 0] = x - overshoot * cuts[cut, 0]
                    ends[cut, side, 1] = y - overshoot * cuts[cut, 1]
                    break
                previous = here
    return ends
