"""From samples in any order to an even grid over θ from broadside and φ from the x axis."""

from dataclasses import dataclass

import numpy as np

from adsrepo.errors import InputError
from adsrepo.sets.shape import Ints
from adsrepo.vectors import Flags, Floats

ANGLE = 0.02
"""In degrees: files print their angles no worse than this."""
_SHORT = "it is cut off, or covers too few angles"


class Lopsided(InputError):
    """φ does not go all the way round."""


def distinct(angles: Floats) -> Floats:
    values = np.unique(angles.round(3))
    return np.asarray(values[np.append(True, np.diff(values) > ANGLE)])


def turned(phi: Floats) -> Floats:
    """From 0° to 360°."""
    return (phi + ANGLE) % 360 - ANGLE


def _steps(angles: Floats, name: str, period: float | None = None) -> tuple[float, float, Ints]:
    """The first angle, the step, and each row's place among the evenly spaced ones."""
    values = distinct(angles)
    if len(values) == 1:
        return float(values[0]), period or 0.0, np.zeros(len(angles), np.int64)
    step, fault = float(values[-1] - values[0]) / (len(values) - 1), Lopsided if period else InputError
    if (odd := abs(values - values[0] - step * np.arange(len(values))) > ANGLE).any():
        raise fault(f"its grid is irregular: the steps in {name} are uneven near {values[odd][0]:g}°")
    if period and abs(step * len(values) - period) > len(values) * ANGLE:
        raise fault(f"{_SHORT}: {name} runs from {values[0]:g}° to {values[-1]:g}°, not all the way round")
    places = np.rint((angles - values[0]) / step).astype(np.int64)
    return float(values[0]), period / len(values) if period else step, places


def unfolded(theta: Floats, phi: Floats) -> tuple[Floats, Floats, Ints, Flags]:
    """With θ from 0° to 180°; the sample that each came from; and whether that lay across a pole.

    A negative θ, or one past 180°, lies on the opposite side, and a pole then lies on both.
    """
    theta = np.where(abs(theta) > 180, (theta + 180) % 360 - 180, theta)
    across = theta < -ANGLE
    poles = np.flatnonzero(((abs(theta) < ANGLE) | (abs(theta) > 180 - ANGLE)) & across.any())
    samples, across = np.append(np.arange(len(theta)), poles), np.append(across, ~across[poles])
    return abs(theta[samples]), turned(phi[samples] + 180 * across), samples, across


@dataclass(frozen=True, eq=False)
class Grid:
    samples: Ints
    """Which one lies at each θ from 0, a row, and each φ, a column."""
    across: Flags
    """Where it was given across a pole, so that the directions of its two polarisations are reversed."""
    theta_step: float
    first_phi: float

    @classmethod
    def of(cls, theta: Floats, phi: Floats) -> "Grid":
        theta, phi, samples, across = unfolded(theta, phi)
        first, step, rows = _steps(theta, "θ")
        if first > ANGLE or theta.max() < 90 - ANGLE:
            raise InputError(
                f"{_SHORT}: θ runs from {first:g}° to {theta.max():g}°, and must cover 0° to 90°"
            )
        if rows.max() < 2:
            raise InputError("it has only two values of θ; use a finer step")
        first_phi, _, columns = _steps(phi, "φ", 360)
        if (rows.max() + 1) * (columns.max() + 1) > 2 * len(rows):
            raise InputError("its grid is irregular: not every θ has the same values of φ")
        places = np.full((rows.max() + 1, columns.max() + 1), -1)
        places[rows, columns] = np.arange(len(rows))
        if (places < 0).any():
            row, column = np.argwhere(places < 0)[0]
            where = f"θ = {row * step:g}°, φ = {first_phi + column * 360 / places.shape[1]:g}°"
            raise InputError(f"it is cut off, or its grid is irregular: there is no value at {where}")
        return cls(samples[places], across[places], step, first_phi)
