"""Resonant dipoles along y, each fed through a resistance, by the induced-EMF method."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from adsrepo import limits
from adsrepo.arrays.physics.coupling.coupling import Coupling
from adsrepo.arrays.physics.elements.dipole import CLEARANCE, LENGTH, RADIUS
from adsrepo.errors import InputError
from adsrepo.vectors import Floats

SELF_OHMS = 73.1
_HALF = 0.243
"""Half the length of the sinusoid that stands for the wire's current, in wavelengths.

Side by side it hardly matters. End to end, a quarter wave leaves no gap between the tips and costs up to
0.5 dB of PSL against nec2c; this value, between that and the wire's own half, was fitted on three planes.
"""
_AT_ONCE = 2**18


def mutual_ohms(across: Floats, along: Floats, half: float = _HALF) -> NDArray:
    """Between two sinusoidal currents whose middles are so far apart, across the wires and along them.

    One's field is three spherical waves, from its ends and its middle. Against the other's current each
    integrates to Ci - jSi of k(R ± y).
    """
    from scipy.special import sici

    k, total = 2 * np.pi, np.zeros(np.shape(across), complex)
    across = np.maximum(across, RADIUS)
    for sign in (1, -1):
        ys = along + half * np.arange(-2, 3).reshape(-1, *[1] * np.ndim(along))
        radii = np.hypot(across, ys)
        # R - |y| loses its digits far along the wire.
        si, ci = sici(k * np.where(sign * ys > 0, radii + abs(ys), across**2 / (radii + abs(ys))))
        primitive = sign * (ci - 1j * si)
        for middle, strength in ((1, 1.0), (2, -2 * np.cos(k * half)), (3, 1.0)):
            for end in (middle - 1, middle + 1):
                part = (primitive[end] - primitive[middle]) * np.exp(1j * sign * k * ys[end])
                total += strength * sign * part / 2j
    return np.asarray(30j * total / np.sin(k * half) ** 2)


def check_count(count: int) -> None:
    if count > limits.COUPLED_PORTS:
        raise InputError(f"{count:,} elements are past the limit of {limits.COUPLED_PORTS:,} for --coupling")


def _touching(positions: Floats, share: float) -> NDArray:
    from scipy.spatial import KDTree

    sizes = share * CLEARANCE[: positions.shape[1]]
    return np.asarray(KDTree(positions / sizes).query_pairs(1, np.inf, output_type="ndarray"))


def check_apart(positions: Floats, share: float = 1.0) -> None:
    for first, second in _touching(positions, share)[:1]:
        places = " and ".join(f"({x:.4g}, {y:.4g})" for x, y in positions[[first, second], :2] / share)
        raise InputError(
            f"the dipoles at {places} touch: they are {LENGTH} λ long, along y; raise the spacing along y"
        )


def impedances(positions: Floats, share: float = 1.0) -> NDArray:
    """The matrix Z. On a lattice few offsets occur, and each is computed once.

    Where resonant dipoles would touch, they have only `share` of that length, and are tuned to resonance.
    """
    check_count(len(positions))
    check_apart(positions, share)
    half = _HALF * (share if share < 1 and len(_touching(positions, 1.0)) else 1)
    first, second = np.triu_indices(len(positions), 1)
    offsets = positions[first] - positions[second]
    keys = np.linalg.norm(offsets[:, ::2], axis=1).round(9) + 1j * abs(offsets[:, 1]).round(9)
    distinct, which = np.unique(keys, return_inverse=True)
    values = [
        mutual_ohms(part.real, part.imag, half)
        for part in np.array_split(distinct, 1 + len(distinct) // _AT_ONCE)
    ]
    matrix = np.diag(np.full(len(positions), SELF_OHMS, complex))
    matrix[first, second] = matrix[second, first] = np.concatenate(values)[which] * (
        SELF_OHMS / mutual_ohms(np.zeros(1), np.zeros(1), half).real
    )
    return matrix


@lru_cache(maxsize=2)
def _factors(positions: bytes, axes: int, ohms: float, share: float) -> Any:
    """Kept for the next beam of the same layout."""
    from scipy.linalg import lu_factor

    matrix = impedances(np.frombuffer(positions).reshape(-1, axes), share)
    matrix[np.diag_indices(len(matrix))] += ohms
    return lu_factor(matrix.T, overwrite_a=True, check_finite=False)


@dataclass(frozen=True)
class Dipoles(Coupling):
    ohms: float = 50.0
    cut_hz: float | None = None
    """The board must have room for dipoles that are resonant here, and need have none for longer ones."""

    def share(self, hertz: float | None) -> float:
        return min(1.0, hertz / self.cut_hz) if hertz and self.cut_hz else 1.0

    @property
    def option(self) -> str:
        return f"dipole:{self.ohms:.10g}"

    @property
    def description(self) -> str:
        return f"mutual coupling by induced EMF in free space with {self.ohms:g} Ω feeds"

    def currents(self, positions: Floats, volts: NDArray, frequency_hz: float | None) -> NDArray:
        from scipy.linalg import lu_solve

        lu, pivots = _factors(
            positions.astype(float).tobytes(), positions.shape[1], self.ohms, self.share(frequency_hz)
        )
        # LAPACK's wrapper renumbers the pivots in place, which another thread must not see.
        return np.asarray(lu_solve((lu, pivots.copy()), volts, check_finite=False) * (SELF_OHMS + self.ohms))
