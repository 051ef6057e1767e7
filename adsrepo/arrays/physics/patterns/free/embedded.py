"""The factor of an array whose elements each have a pattern of their own: a plain sum for each direction."""

import math
from collections.abc import Iterator
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from adsrepo.arrays.physics.elements.embedded import Embedded
from adsrepo.arrays.physics.patterns.free.chart import Chart
from adsrepo.vectors import Floats

MOST_KEPT = 2**24
"""Directions times elements, for which the terms on a grid are kept for the next beam: 256 MB."""
_TERMS_AT_ONCE = 2**19


def _parts(count: int, element: Embedded) -> list[slice]:
    size = max(1, _TERMS_AT_ONCE // element.count)
    return [slice(at, at + size) for at in range(0, count, size)]


def _phased(fields: NDArray, turns: Floats) -> NDArray:
    phases = (2 * np.pi * (turns - np.rint(turns))).astype(np.float32)
    fields *= (np.cos(phases) + 1j * np.sin(phases))[:, None]
    return fields.reshape(-1, fields.shape[2])


def _terms(element: Embedded, chart: Chart, cosines: Floats) -> Iterator[NDArray]:
    """A part at a time: two rows for each direction, and a column for each element."""
    us, vs = chart.turned_back(cosines)
    for part in _parts(len(us), element):
        yield _phased(element.fields(us[part], vs[part]), cosines[:, part].T @ chart.positions.T)


def _factors(terms: NDArray, currents: NDArray) -> Floats:
    """A row for each of the currents'."""
    fields = currents.astype(np.complex64) @ terms.T
    powers = fields.real**2 + fields.imag**2
    return np.asarray(powers[..., ::2] + powers[..., 1::2], float)


def _cosines(chart: Chart, halves: tuple[int, ...]) -> Floats:
    axes = [step * np.arange(-half, half + 1) for step, half in zip(chart.steps, halves, strict=True)]
    return chart.cosines(np.array(np.meshgrid(*axes, indexing="ij")).reshape(chart.axes, -1))


@lru_cache(maxsize=2)
def _kept(element: Embedded, chart: Chart, halves: tuple[int, ...]) -> list[NDArray]:
    return list(_terms(element, chart, _cosines(chart, halves)))


def factors_on_grid(element: Embedded, chart: Chart, halves: tuple[int, ...], currents: NDArray) -> Floats:
    """At so many of the chart's steps to each side, for one row of currents or several."""
    shape = [2 * half + 1 for half in halves]
    is_kept = math.prod(shape) * element.count <= MOST_KEPT
    terms = _kept(element, chart, halves) if is_kept else _terms(element, chart, _cosines(chart, halves))
    factors = np.concatenate([_factors(part, currents) for part in terms], axis=-1)
    return factors.reshape(*currents.shape[:-1], *shape)


class EmbeddedField:
    """In place of a `Field`."""

    def __init__(self, element: Embedded, chart: Chart, currents: NDArray) -> None:
        self._element, self._chart, self._currents = element, chart, currents

    def powers(self, directions: Floats) -> Floats:
        terms = _terms(self._element, self._chart, directions)
        return np.concatenate([np.zeros(0), *(_factors(part, self._currents) for part in terms)])

    def powers_on_grid(self, steps: Floats, halves: list[int]) -> Floats:
        return factors_on_grid(self._element, self._chart, tuple(halves), self._currents)


@lru_cache(maxsize=8)
def _mutual(element: Embedded, places: bytes) -> NDArray:
    """The mean over the sphere of each element's field times each other's, by Gauss's rule in θ."""
    positions = np.frombuffer(places).reshape(element.count, -1)
    phase = 2 * math.pi * (np.linalg.norm(np.ptp(positions, axis=0)) + element.extent)
    nodes, weights = np.polynomial.legendre.leggauss(int(phase * math.pi / 8) + 12)
    total = np.zeros((element.count,) * 2, complex)
    for low, high in ((0, 90), (90, element.last_theta))[: 1 + (element.last_theta > 91)]:
        thetas = np.radians(low + (nodes + 1) / 2 * (high - low))
        counts = (phase * np.sin(thetas)).astype(int) + 24
        shares = np.repeat(weights * np.radians(high - low) * np.sin(thetas) / (4 * counts), counts)
        theta = np.repeat(thetas, counts)
        phi = np.concatenate([np.arange(count) * 2 * np.pi / count for count in counts])
        toward = np.array([np.sin(theta) * np.cos(phi), np.sin(theta) * np.sin(phi), np.cos(theta)])
        shares *= (element.behind if low else element.power)(*toward[:2])
        for part in _parts(len(shares), element):
            fields = element.fields(toward[0, part], toward[1, part], is_behind=bool(low))
            terms = _phased(fields, toward[: positions.shape[1], part].T @ positions.T)
            total += (terms.conj().T * np.repeat(shares[part], 2).astype(np.float32)) @ terms
    return total


def mean_power(positions: Floats, currents: NDArray, element: Embedded) -> float:
    return float((currents.conj() @ _mutual(element, positions.astype(float).tobytes()) @ currents).real)
