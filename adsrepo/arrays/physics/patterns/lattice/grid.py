"""The directions at which the pattern of a lattice is scanned for peaks."""

import math
from functools import cached_property, lru_cache

import numpy as np

from adsrepo import limits
from adsrepo.arrays.geometry.aperture import Aperture
from adsrepo.arrays.physics.conditions import Beam
from adsrepo.arrays.physics.elements.element import Element
from adsrepo.errors import InputError
from adsrepo.vectors import Floats

_SMALL_PLANE, _LEAST_ON_A_SMALL_PLANE = 64, 96
"""Slots, and samples along each side: a small plane has lobes that only a slight dip parts from the beam."""


def _smooth_size(least: float) -> int:
    """The first length from `least` on that the FFT likes."""
    return min(factor * 2 ** max(0, math.ceil(math.log2(least / factor))) for factor in (4, 10, 12, 30))


def sampling(aperture: Aperture, element: Element) -> tuple[list[int], list[float], float]:
    """The FFT's length and the step in u or v on each axis, and the samples, if they are within the limit."""
    shape, spacing = aperture.shape, aperture.spacing
    usual = (32 if shape.n <= 2048 else 16) if shape.is_line else (12 if shape.n <= 256 else 8)
    # A narrow element squeezes the lobes, so the grid must resolve the element too.
    fine = [min(4096, 14 * math.sqrt(element.exponent) / d) for d in spacing]
    if not shape.is_line and shape.n <= _SMALL_PLANE:
        fine = [max(_LEAST_ON_A_SMALL_PLANE, count) for count in fine]
    for oversampling in (usual, 6, 5):
        sizes = [_smooth_size(max(oversampling * n, m)) for n, m in zip(shape.sides, fine, strict=False)]
        steps = [1 / (size * d) for size, d in zip(sizes, spacing, strict=False)]
        samples = math.prod(max(size, 2 / s) for size, s in zip(sizes, steps, strict=True))
        if samples <= limits.PATTERN_SAMPLES:
            return sizes, steps, samples
    raise InputError(
        f"the pattern of shape {shape} at this spacing is past the limit of {limits.PATTERN_SAMPLES:,} "
        "directions; lower --spacing or the size"
    )


class Grid:
    """Shared by all the layouts of one aperture with the same element and beam."""

    def __init__(self, aperture: Aperture, element: Element, beam: Beam) -> None:
        self.is_line, shape = aperture.is_line, aperture.shape
        (u0, v0), (dx, dy) = beam, aperture.spacing
        self.sizes, self.steps, self.samples = sampling(aperture, element)
        axes = [
            np.arange(math.floor((-1 - centre) / step) - 1, math.ceil((1 - centre) / step) + 2)
            for centre, step in zip((u0, v0), self.steps, strict=False)
        ]
        if not any(beam):  # the pattern is even, so half of it will do
            axes[-1] = axes[-1][axes[-1] >= -1]
        self.us = u0 + axes[0] * self.steps[0]
        self.vs = np.zeros(1) if shape.is_line else v0 + axes[1] * self.steps[1]
        self.rows = np.zeros(1, np.int64) if shape.is_line else axes[0] % self.sizes[0]
        self.columns = axes[-1] % self.sizes[-1]
        self.gain = np.empty((0, 0))
        if element.exponent:
            self.gain = element.power(self.us[:, None], self.vs).reshape(len(self.rows), -1)
        self.width = math.isqrt(shape.n) + 1 if shape.is_line else shape.q
        phases = (self.width * dx, dx, 0) if shape.is_line else (dx, 0, dy)
        step_v = 0 if shape.is_line else self.steps[1]
        doubled = [2 * length for length in aperture.lengths]
        self.frame = np.array([*2 * np.pi * np.array(phases), u0, v0, *doubled, self.steps[0], step_v])

    @cached_property
    def rim(self) -> tuple[Floats, Floats]:
        if self.is_line:
            return np.array([-1.0, 1.0]), np.zeros(2)
        angles = np.linspace(0, 2 * np.pi, max(64, math.ceil(2 * np.pi / min(self.steps))), endpoint=False)
        return np.cos(angles), np.sin(angles)


@lru_cache(maxsize=4)
def grid_of(aperture: Aperture, element: Element, beam: Beam) -> Grid:
    return Grid(aperture, element, beam)
