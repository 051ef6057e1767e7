"""The published bounds on the peak sidelobe level (PSL) of an array made from a set, and some estimates.

They assume the envelope rule, equal weights, and isotropic elements half a wavelength apart. Their
logarithmic factors are Monte Carlo fits and not theorems, so a measured PSL can fall outside the bounds.
"""

import math
from dataclasses import dataclass

import numpy as np

from adsrepo.sets.subset import SPECTRUM_ROUNDING, Subset
from adsrepo.units import decibels

CONFIDENCE = 0.9
"""The probability that a random array has a PSL below the estimate for it."""


@dataclass(frozen=True)
class Bounds:
    """Bounds on the PSL in dB, each None where it does not apply.

    The outer pair, `min` and `max`, need only the parameters of an exact set. The inner pair, `down` and
    `up`, use the set's spectrum.
    """

    min: float | None
    down: float | None
    up: float | None
    max: float | None


@dataclass(frozen=True)
class Estimates:
    """Estimates of the PSL in dB for other arrays with the same N and K. Only `ds` applies to a plane."""

    ds: float | None
    """The PSL of an array made from a difference set, if there were one."""
    random: float | None
    """The PSL of an array whose elements have random positions."""
    random_lattice: float | None
    """The PSL of an array whose elements fill random slots of the lattice."""
    thinning_paper_low: float | None
    """The low end of the range that the paper on thinned linear arrays gives for this set."""


def rho(subset: Subset) -> float:
    """Return ρ, the largest off-peak sample of the array factor divided by its peak."""
    _, highest_sample = subset.spectrum_range
    return math.sqrt(highest_sample) / subset.k


def best_shift(subset: Subset) -> Bounds:
    """Return the bounds for a thinned array that uses the best cyclic shift of the set."""
    _, highest_sample = subset.spectrum_range
    return _bounds(subset, highest_sample, _log_factor(subset))


def any_shift(subset: Subset) -> Bounds | None:
    """Return the bounds that hold for every shift, which a subarray of an interleaved pair needs.

    The papers give them only for a line, so the result for a plane is None.
    """
    if not subset.shape.is_line:
        return None
    log_n = math.log10(subset.shape.n)
    lower_factor = 0.5 + 0.8 * log_n
    upper_factor = 1.9 + 1.8 * log_n
    return _bounds(subset, _lowest_sample(subset) * lower_factor, upper_factor)


def psi_db(subset: Subset) -> float | None:
    """Return Ψ in dB, the gap between the bounds of the sparser subarray of a pair and the denser.

    Ψ = ((1 - ν)/ν)², where ν is the share of the slots that the sparser subarray fills.
    """
    sparser_k = subset.cell.normal.k
    return decibels(((subset.shape.n - sparser_k) / sparser_k) ** 2)


def estimates(subset: Subset, spacing: float = 0.5) -> Estimates:
    """Estimate the PSL of other arrays with the set's N and K, for a spacing in wavelengths."""
    n = subset.shape.n
    k = subset.k
    empty_share = 1 - k / n
    factor = _log_factor(subset)
    difference_set_db = decibels(empty_share * factor / k)
    if not subset.shape.is_line:
        return Estimates(difference_set_db, None, None, None)

    # With the chosen confidence, no sample of a random pattern exceeds b times the mean level 1/K.
    length = (n - 1) * spacing
    b = -math.log1p(-(CONFIDENCE ** (1 / length)))
    random_level = (b + 1 + 2 / b) / k
    lowest_sample, highest_sample = subset.spectrum_range
    return Estimates(
        ds=difference_set_db,
        random=decibels(random_level),
        random_lattice=decibels(random_level * empty_share),
        thinning_paper_low=decibels(max(highest_sample, factor * lowest_sample) / k**2),
    )


def _log_factor(subset: Subset) -> float:
    """Return the papers' fit to how far the pattern rises between its samples, for the best shift."""
    log_n = math.log10(subset.shape.n)
    if subset.shape.is_line:
        return 0.8488 + 1.128 * log_n
    return -0.1 + 1.5 * log_n


def _bounds(subset: Subset, lower_power: float, upper_factor: float) -> Bounds:
    """Return all four bounds.

    `lower_power` is the bound `down` on the scale of the spectrum, whose peak is K². `upper_factor` says how
    far the pattern may rise above the spectrum's highest sample.
    """
    cell = subset.cell
    n, k, t = cell.n, cell.k, cell.t
    if k == n:
        return Bounds(None, None, None, None)
    peak = k**2
    _, highest_sample = subset.spectrum_range
    down_db = decibels(lower_power / peak)
    up_db = decibels(highest_sample * upper_factor / peak)
    if not subset.is_exact:
        return Bounds(None, down_db, up_db, None)

    # The off-peak spectrum of an exact set is a constant plus a ripple, whose energy the parameters fix.
    if cell.shape.is_line:
        constant = k - cell.lambda_ - 1
        ripple_energy = t * (n - t)
    else:
        constant = k - cell.lambda_
        ripple_energy = (t + 1) * (n - t - 1)
    min_power = constant - math.sqrt(ripple_energy / (n - 1))
    max_power = (constant + math.sqrt(ripple_energy)) * upper_factor
    return Bounds(decibels(min_power / peak), down_db, up_db, decibels(max_power / peak))


def _lowest_sample(subset: Subset) -> float:
    """Return the least Ξ(k) of a line for 1 <= k <= (N-1)/2, which is K² times the papers' Γ.

    Equation 13 of Oliveri and Massa's paper on interleaved arrays leaves out k = N/2, where the
    spectrum of an almost difference set is often zero or nearly so.
    """
    last = (subset.shape.n - 1) // 2
    samples = np.abs(np.fft.rfft(subset.mask)[1 : last + 1]) ** 2
    if not samples.size or samples.min() < SPECTRUM_ROUNDING:
        return 0.0
    return float(samples.min())
