"""Amplitude tapers of the full array, held as logarithms so that a binomial one never overflows."""

import math
import warnings
from functools import lru_cache

import numpy as np

from adsrepo import limits
from adsrepo.errors import InputError, excerpt
from adsrepo.sets.shape import Ints, Shape
from adsrepo.vectors import Floats


def parse(text: object) -> str:
    """A taper's name in its one spelling: binomial, cosine, chebyshev:DB or taylor:DB."""
    name, _, level = str(text).strip().lower().partition(":")
    if name in ("binomial", "cosine") and not level:
        return name
    if name in ("chebyshev", "taylor") and level:
        depth = limits.real_number(
            level.removesuffix("db").removeprefix("-"), f"the level of --taper {name}", 14, 120
        )
        return f"{name}:{depth:.10g}"
    raise InputError(
        f"--taper must be binomial, cosine, chebyshev:DB or taylor:DB (as taylor:30), not {excerpt(text)}"
    )


def _along(taper: str, count: int) -> Floats:
    name, _, level = taper.partition(":")
    slots = np.arange(count)
    if name == "binomial":
        halves = np.concatenate([[0], np.cumsum(np.log((count - slots[1:]) / slots[1:]))])
        return (halves + halves[::-1]) / 2
    if name == "cosine":
        return np.log(np.sin(np.pi * (slots + 0.5) / count))
    from scipy.signal import windows

    if name == "taylor":
        # The fewest equal sidelobes that keep the taper from rising at its ends.
        equal = math.ceil(2 * (math.acosh(10 ** (float(level) / 20)) / math.pi) ** 2 + 0.5)
        window = windows.taylor(count, equal, float(level), norm=False)
    else:
        with warnings.catch_warnings(action="ignore"):  # about spectral analysis, not arrays
            window = windows.chebwin(count, float(level))
    return np.log(np.maximum(window, 1e-300))


@lru_cache(maxsize=4)
def _logarithms(taper: str, shape: Shape) -> Floats:
    """For each slot. A plane's taper is the product of one along each side."""
    along = [_along(taper, side) for side in shape.sides]
    return along[0] if shape.is_line else np.add.outer(*along).ravel()


def weights(taper: str | None, shape: Shape, slots: Ints) -> Floats:
    """The taper at these slots, with its peak at 1."""
    if not taper:
        return np.ones(len(slots))
    chosen = _logarithms(taper, shape)[slots]
    return np.exp(chosen - chosen.max())
