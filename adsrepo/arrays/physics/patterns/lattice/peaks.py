"""Compiled loops that find the peaks of one pattern.

Weights come as a matrix, whose phase advances along rows and columns; a line is wrapped into rows, so
that its sum vectorises too. `frame` holds the numbers that `grid.Grid` lists.
"""

import math

import numpy as np
from numpy.typing import NDArray

from adsrepo.runtime.jit import kernel


@kernel
def powers(weights: NDArray, frame: NDArray, us: NDArray, vs: NDArray, element_cos: float) -> NDArray:
    """|S(u,v)|² (1-u²-v²)^m at each direction, summed directly."""
    result = np.empty(len(us))
    work = np.empty((2, weights.shape[1]))
    for i in range(len(us)):
        result[i] = _power(weights, frame, us[i], vs[i], element_cos, work)
    return result


@kernel
def _power(weights: NDArray, frame: NDArray, u: float, v: float, element_cos: float, work: NDArray) -> float:
    x, y = u - frame[3], v - frame[4]
    down, across = frame[0] * x, frame[1] * x + frame[2] * y
    turn, phasor = complex(math.cos(across), math.sin(across)), 1 + 0j
    for q in range(weights.shape[1]):
        work[0, q], work[1, q] = phasor.real, phasor.imag
        phasor *= turn
    turn, total = complex(math.cos(down), -math.sin(down)), 0j
    for p in range(weights.shape[0]):
        real = imaginary = 0.0
        for q in range(weights.shape[1]):
            real += weights[p, q] * work[0, q]
            imaginary += weights[p, q] * work[1, q]
        total = total * turn + complex(real, imaginary)
    power = total.real * total.real + total.imag * total.imag
    return power * max(0.0, 1 - u * u - v * v) ** element_cos if element_cos > 0 else power


@kernel
def climb(
    weights: NDArray, frame: NDArray, u: float, v: float, element_cos: float, rho: float
) -> tuple[float, float, float]:
    """The local maximum above (u, v) as (power, u, v), by compass steps that halve.

    A step that leaves the visible region is drawn back to its rim. With rho > 0, one that enters the
    `Cross` of that ρ is pushed out to its edge.
    """
    work = np.empty((2, weights.shape[1]))
    best, size = _power(weights, frame, u, v, element_cos, work), 0.5
    for _ in range(2000):
        centre_u, centre_v, before = u, v, best
        for move in range(8 if frame[6] > 0 else 2):
            angle = math.pi * (move % 2 + move // 2 / 4)
            new_u = centre_u + size * frame[7] * math.cos(angle)
            new_v = centre_v + size * frame[8] * math.sin(angle)
            radius = max(1.0, math.sqrt(new_u * new_u + new_v * new_v))
            x, y = new_u / radius - frame[3], new_v / radius - frame[4]
            a, b = frame[5] * abs(x) * rho, frame[6] * abs(y) * rho
            scale = max(1.0, 1 / max(max(a, b), max(1e-9, math.sqrt(a * b / rho)))) if rho > 0 else 1.0
            new_u, new_v = frame[3] + x * scale, frame[4] + y * scale
            if new_u * new_u + new_v * new_v <= 1 + 1e-12:
                power = _power(weights, frame, new_u, new_v, element_cos, work)
                if power > best * (1 + 1e-12):
                    best, u, v = power, new_u, new_v
        size = size / 2 if best == before else min(0.5, size * 1.2)
        if size < 2e-4:
            break
    return best, u, v


@kernel
def half_power(
    weights: NDArray, frame: NDArray, u: float, v: float, element_cos: float, step_u: float, step_v: float
) -> float:
    """How many steps from (u, v) the power first falls to half, or -1 if the rim comes first."""
    work = np.empty((2, weights.shape[1]))
    half = _power(weights, frame, u, v, element_cos, work) / 2
    square, along = step_u * step_u + step_v * step_v, u * step_u + v * step_v
    rim = (math.sqrt(max(0.0, along * along + square * (1 - u * u - v * v))) - along) / square
    low, high = 0.0, -1.0
    while high < 0 or high - low > 1e-7:
        at = min(rim, low * 1.02 + 1) if high < 0 else (low + high) / 2
        if _power(weights, frame, u + at * step_u, v + at * step_v, element_cos, work) <= half:
            high = at
        elif at >= rim:
            return -1.0
        else:
            low = at
    return high


@kernel
def grid_maxima(spectrum: NDArray, rows: NDArray, columns: NDArray, period: int, gain: NDArray) -> NDArray:
    """Rows of (height, row, column) for the grid's local maxima, with heights from a parabola.

    `spectrum` is half a DFT: real weights make the power even, which gives the other half. `rows` and
    `columns` are the frequencies of the grid, whose border is there only to be compared with.
    """
    grid = np.empty((len(rows), len(columns)))
    for i in range(len(rows)):
        direct, mirrored = rows[i], -rows[i] % len(spectrum)
        for j in range(len(columns)):
            column = columns[j]
            value = spectrum[direct, column] if 2 * column <= period else spectrum[mirrored, period - column]
            grid[i, j] = value.real * value.real + value.imag * value.imag
        for j in range(len(columns) if gain.size else 0):
            grid[i, j] *= gain[i, j]
    reach = 1 if len(rows) > 1 else 0
    found, count = np.empty((grid.size // 2 + 1, 3)), 0
    for i in range(reach, len(rows) - reach):
        for j in range(1, len(columns) - 1):
            here = grid[i, j]
            if here <= grid[i, j - 1] or here < grid[i, j + 1]:
                continue
            highest = True
            for other in range(j - 1, j + 2):
                highest &= reach == 0 or (here >= grid[i - 1, other] and here >= grid[i + 1, other])
            if highest:
                centre = height = math.sqrt(here)
                for axis in range(1 + reach):
                    left = math.sqrt(grid[i - axis, j - 1 + axis])
                    right = math.sqrt(grid[i + axis, j + 1 - axis])
                    height += (left - right) ** 2 / max(1e-300, 8 * (2 * centre - left - right))
                found[count, 0], found[count, 1], found[count, 2] = height * height, i, j
                count += 1
    return found[:count]
