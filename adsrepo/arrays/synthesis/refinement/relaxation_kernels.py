"""The compiled loops of one step of `relaxation`. All is in single precision."""

import math

import numpy as np
from numpy.typing import NDArray

from adsrepo.runtime.jit import brief_kernel, kernel

MOMENTS = 6
"""The first rows of a table of probes: 1, x, y, x², xy and y² of each slot."""
_CORE, FLANK = 1.5, 3.0
"""In radians of phase at the layout's root-mean-square radius: the beam is free within the first, and may
stay under a Gaussian as far as the second."""


@brief_kernel
def weighted(fill: NDArray, amplitudes: NDArray, rounding: float, sign: float, offsets: NDArray) -> NDArray:
    """A subarray's weights, with each fill moved a share of the way to 0 or 1."""
    weights = np.empty_like(fill)
    for i in range(len(fill)):
        nearer = fill[i] + np.float32(rounding) * (np.float32(fill[i] > 0.5) - fill[i])
        weights[i] = amplitudes[i] * (offsets[i] + np.float32(sign) * nearer)
    return weights


@brief_kernel
def probe(probes: NDArray, weights: NDArray, out: NDArray) -> None:
    for row in range(len(probes)):
        total = np.float32(0)
        for i in range(len(weights)):
            total += probes[row, i] * weights[i]
        out[row] = total


@brief_kernel
def remove_beam(spectrum: NDArray, near: NDArray, offsets: NDArray, least: NDArray, sums: NDArray) -> None:
    """Take from the field near the beam all that is the beam's own, and leave what would be a sidelobe.

    About the layout's centroid the beam is real and positive, and lies under the Gaussian that has the same
    curvature. So a flank is free, while a first sidelobe, which is negative, counts wherever it stands.
    """
    peak = sums[0] + 1e-9
    x, y = sums[1] / peak, sums[2] / peak
    xx, xy, yy = sums[3] / peak - x * x, sums[4] / peak - x * y, sums[5] / peak - y * y
    for n in range(len(near)):
        u, v = offsets[0, n], offsets[1, n]
        radius = max(least[n], math.sqrt(max(0.0, xx * u * u + 2 * xy * u * v + yy * v * v)))
        if radius < _CORE:
            spectrum[near[n]] = 0
        elif radius < FLANK:
            turn = complex(math.cos(u * x + v * y), -math.sin(u * x + v * y))
            allowed = peak * math.exp(-radius * radius / 2) * min(1.0, 2 * (FLANK - radius))
            spectrum[near[n]] -= turn * min(max((spectrum[near[n]] * turn.conjugate()).real, 0.0), allowed)


@kernel
def excess(
    parts: NDArray, gain: NDArray, multipliers: NDArray, level: float, threshold: float, rate: float
) -> float:
    """Replace the field by its part above `threshold`, and return the sum of the multipliers.

    A direction's multiplier grows while it stays above `level`, and lowers its threshold. That evens out the
    lobes, which a plain sum of squares would not.
    """
    total, zero = np.float32(0), np.float32(0)
    top, low, step = np.float32(level), np.float32(threshold), np.float32(rate)
    for i in range(len(gain)):
        re, im = parts[2 * i], parts[2 * i + 1]
        size = np.sqrt(re * re + im * im + np.float32(1e-12))
        multipliers[i] = max(zero, multipliers[i] + step * (size * gain[i] - top))
        total += multipliers[i]
        share = max(zero, size * gain[i] - low + multipliers[i]) * gain[i] / size
        parts[2 * i], parts[2 * i + 1] = re * share, im * share
    return float(total)


@kernel
def highest(parts: NDArray, gain: NDArray) -> float:
    top = np.float32(0)
    for i in range(len(gain)):
        top = max(
            top, (parts[2 * i] * parts[2 * i] + parts[2 * i + 1] * parts[2 * i + 1]) * gain[i] * gain[i]
        )
    return math.sqrt(top)


@brief_kernel
def narrow(
    probes: NDArray, sums: NDArray, multipliers: NDArray, half: float, rate: float, slope: NDArray
) -> None:
    """Add to `slope` what holds the field at each azimuth of the width down to `half` of the peak."""
    scale = np.float32(1 / len(slope))
    for a in range(len(multipliers)):
        row = MOMENTS + 2 * a
        size = math.hypot(sums[row], sums[row + 1]) + 1e-6
        over = size - half * sums[0]
        multipliers[a] = max(0.0, multipliers[a] + rate * over)
        term = max(0.0, multipliers[a] + 2 * over)
        re, im = np.float32(term * sums[row] / size), np.float32(term * sums[row + 1] / size)
        flat = np.float32(term * half)
        for i in range(len(slope) if term > 0 else 0):
            slope[i] += scale * (re * probes[row, i] + im * probes[row + 1, i] - flat)


@brief_kernel
def move(
    fill: NDArray, velocity: NDArray, slope: NDArray, free: NDArray, noise: NDArray, settings: NDArray
) -> tuple[float, float]:
    """A heavy-ball step, projected onto 0..1; a fill that meets a bound stops.

    Returns Σx and Σx(1 - x).
    """
    momentum, penalty, jitter, price, step = settings[0], settings[1], settings[2], settings[3], settings[4]
    total = softness = np.float32(0)
    for i in range(len(fill)):
        descent = penalty * (fill[i] - np.float32(0.5)) - slope[i] - price
        wanted = fill[i] + (momentum * velocity[i] + step * descent + jitter * noise[i]) * free[i]
        held = min(np.float32(1), max(np.float32(0), wanted))
        velocity[i] = held - fill[i] if held == wanted else np.float32(0)
        fill[i] = held
        total += held
        softness += held * (np.float32(1) - held)
    return float(total), float(softness)
