"""The papers' bounds on the PSL, and estimates to compare with.

They are for the envelope rule, equal weights and isotropic elements at half a wavelength. Their log
factors are Monte Carlo fits, not theorems, so a measured PSL can fall outside them.
"""

import math
from dataclasses import dataclass

import numpy as np

from adsrepo.sets.subset import Subset
from adsrepo.units import decibels

CONFIDENCE = 0.9
_ROUNDING = 1e-9
"""A smaller sample of the spectrum is the FFT's rounding of zero."""


@dataclass(frozen=True)
class Bounds:
    """In dB. `min` and `max` need only the parameters of an exact set; `down` and `up` its spectrum."""

    min: float | None
    down: float | None
    up: float | None
    max: float | None


@dataclass(frozen=True)
class Estimates:
    """In dB, for arrays of the same N and K. The random ones and the paper's low end are for a line."""

    ds: float | None
    random: float | None
    random_lattice: float | None
    thinning_paper_low: float | None


def rho(subset: Subset) -> float:
    """The largest off-peak sample of the array factor, over its peak."""
    return math.sqrt(subset.spectrum_range[1]) / subset.k


def _log_factor(subset: Subset) -> float:
    log = math.log10(subset.shape.n)
    return 0.8488 + 1.128 * log if subset.shape.is_line else -0.1 + 1.5 * log


def _bounds(subset: Subset, down: float, factor: float) -> Bounds:
    cell = subset.cell
    n, k, t = cell.n, cell.k, cell.t
    if k == n:
        return Bounds(None, None, None, None)
    level, spread = k - cell.lambda_ - 1, t * (n - t)
    if not cell.shape.is_line:
        level, spread = k - cell.lambda_, (t + 1) * (n - t - 1)
    least, most = level - math.sqrt(spread / (n - 1)), (level + math.sqrt(spread)) * factor
    return Bounds(
        decibels(least / k**2) if subset.is_exact else None,
        decibels(down / k**2),
        decibels(subset.spectrum_range[1] * factor / k**2),
        decibels(most / k**2) if subset.is_exact else None,
    )


def best_shift(subset: Subset) -> Bounds:
    """For the best cyclic shift of a thinned array."""
    return _bounds(subset, subset.spectrum_range[1], _log_factor(subset))


def _least_sample(subset: Subset) -> float:
    """Return the least Ξ(k) of a line for 1 <= k <= (N-1)/2, which is K² times the papers' Γ.

    Equation 13 of Oliveri and Massa's paper on interleaved arrays leaves out k = N/2, where the
    spectrum of an almost difference set is often zero or nearly so.
    """
    last = (subset.shape.n - 1) // 2
    samples = np.abs(np.fft.rfft(subset.mask)[1 : last + 1]) ** 2
    if not samples.size or samples.min() < _ROUNDING:
        return 0.0
    return float(samples.min())


def any_shift(subset: Subset) -> Bounds | None:
    """For every shift, as a subarray of an interleaved pair needs. The papers give them for a line only."""
    if not subset.shape.is_line:
        return None
    log = math.log10(subset.shape.n)
    return _bounds(subset, _least_sample(subset) * (0.5 + 0.8 * log), 1.9 + 1.8 * log)


def psi_db(subset: Subset) -> float | None:
    """Ψ = ((1-ν)/ν)² for the sparser subarray's fill ν: how much higher its bounds are than the other's."""
    k = subset.cell.normal.k
    return decibels(((subset.shape.n - k) / k) ** 2)


def estimates(subset: Subset, spacing: float = 0.5) -> Estimates:
    n, k = subset.shape.n, subset.k
    empty, factor = 1 - k / n, _log_factor(subset)
    ds = decibels(empty * factor / k)
    if not subset.shape.is_line:
        return Estimates(ds, None, None, None)
    b = -math.log1p(-(CONFIDENCE ** (1 / ((n - 1) * spacing))))
    random = (b + 1 + 2 / b) / k
    low, high = subset.spectrum_range
    return Estimates(ds, decibels(random), decibels(random * empty), decibels(max(high, factor * low) / k**2))
