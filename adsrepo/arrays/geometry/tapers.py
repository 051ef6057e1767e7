"""Amplitude tapers of the filled array.

They are computed as logarithms, so that a binomial taper never overflows.
"""

import math
import warnings
from functools import lru_cache

import numpy as np

from adsrepo import limits
from adsrepo.errors import InputError, excerpt
from adsrepo.naming import option
from adsrepo.sets.shape import Ints, Shape
from adsrepo.vectors import Floats

_MIN_LEVEL_DB = 14
_MAX_LEVEL_DB = 120


def parse(text: object) -> str:
    """Check a taper's name, and return its standard spelling: binomial, cosine, chebyshev:DB or taylor:DB."""
    name, _, level = str(text).strip().lower().partition(":")
    if name in ("binomial", "cosine") and not level:
        return name
    if name in ("chebyshev", "taylor") and level:
        digits = level.removesuffix("db").removeprefix("-")
        label = f"the level of {option('taper', name)}"
        level_db = limits.real_number(digits, label, _MIN_LEVEL_DB, _MAX_LEVEL_DB)
        return f"{name}:{level_db:.10g}"
    raise InputError(
        f"{option('taper')} must be binomial, cosine, chebyshev:DB or taylor:DB (as taylor:30), "
        f"not {excerpt(text)}"
    )


def _log_weights_of_line(taper: str, count: int) -> Floats:
    """Return the logarithm of the taper at each of the `count` slots of a line."""
    name, _, level = taper.partition(":")
    slots = np.arange(count)
    if name == "binomial":
        log_coefficients = np.concatenate([[0], np.cumsum(np.log((count - slots[1:]) / slots[1:]))])
        # The mean with the mirror image is exactly symmetric, whatever the sum's rounding.
        return (log_coefficients + log_coefficients[::-1]) / 2
    if name == "cosine":
        return np.log(np.sin(np.pi * (slots + 0.5) / count))

    from scipy.signal import windows

    level_db = float(level)
    if name == "taylor":
        # This is the fewest equal sidelobes that keep the taper from rising at its ends.
        n_bar = math.ceil(2 * (math.acosh(10 ** (level_db / 20)) / math.pi) ** 2 + 0.5)
        window = windows.taylor(count, n_bar, level_db, norm=False)
    else:
        # SciPy's warning about low levels concerns spectral analysis, not arrays.
        with warnings.catch_warnings(action="ignore"):
            window = windows.chebwin(count, level_db)
    return np.log(np.maximum(window, 1e-300))


@lru_cache(maxsize=4)
def _log_weights(taper: str, shape: Shape) -> Floats:
    """Return the logarithm of the taper at each slot. A plane's taper is the product of two lines' tapers."""
    along_sides = [_log_weights_of_line(taper, side) for side in shape.sides]
    if shape.is_line:
        return along_sides[0]
    return np.add.outer(*along_sides).ravel()


def weights(taper: str | None, shape: Shape, slots: Ints) -> Floats:
    """Return the taper's amplitudes at these slots, scaled so that the largest of them is 1."""
    if not taper:
        return np.ones(len(slots))
    log_weights = _log_weights(taper, shape)[slots]
    return np.exp(log_weights - log_weights.max())
