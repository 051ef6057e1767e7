"""Everything about an array but its weights: the lattice, the steering and the element."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from adsrepo.base import limits
from adsrepo.base.errors import InputError
from adsrepo.sets.shape import Shape

Floats = NDArray[np.float64]

RULES = ("first-null", "envelope")
COMPROMISES = ("sum", "worst", "first", "second")


def _smooth_size(least: float) -> int:
    """The first length from `least` on that the FFT likes."""
    return min(factor * 2 ** max(0, math.ceil(math.log2(least / factor))) for factor in (4, 10, 12, 30))


@dataclass(frozen=True)
class Setting:
    shape: Shape
    spacing: tuple[float, float] = (0.5, 0.5)
    """In wavelengths. A line uses the first."""
    scan_deg: tuple[float, float] = (0.0, 0.0)
    """From broadside, and in azimuth from the x axis."""
    element_cos: float = 0.0

    def __post_init__(self) -> None:
        if self.gain(*self.beam) < 1e-10:
            raise InputError(
                f"a cos^{self.element_cos:g} element radiates nothing at {self.scan_deg[0]:g}° from "
                "broadside; lower --scan or --element-cos"
            )
        if self.grid[2] > limits.PATTERN_SAMPLES:
            raise InputError(
                f"the pattern of shape {self.shape} at this spacing is past the limit of "
                f"{limits.PATTERN_SAMPLES:,} directions; lower --spacing or the size"
            )

    @property
    def beam(self) -> tuple[float, float]:
        """(u0, v0), where the array factor peaks."""
        sine, azimuth = math.sin(math.radians(self.scan_deg[0])), math.radians(self.scan_deg[1])
        return sine * math.cos(azimuth), 0.0 if self.shape.is_line else sine * math.sin(azimuth)

    @property
    def lengths(self) -> tuple[float, float]:
        """(P*dx, Q*dy): samples of the DFT lie 1/length apart. The second is 0 for a line."""
        return self.shape.p * self.spacing[0], 0.0 if self.shape.is_line else self.shape.q * self.spacing[1]

    @property
    def is_tilted(self) -> bool:
        """Whether the element pulls the beam's peak away from the direction of the scan."""
        return self.element_cos > 0 and self.scan_deg[0] != 0

    @property
    def grid(self) -> tuple[list[int], list[float], float]:
        """For scanning a pattern: the FFT's length and the step in u or v on each axis, and the samples."""
        shape, (dx, dy) = self.shape, self.spacing
        oversampling = (32 if shape.n <= 2048 else 16) if shape.is_line else (12 if shape.n <= 256 else 8)
        # A narrow element squeezes the lobes, so the grid must resolve the element too.
        fine = [min(4096, 14 * math.sqrt(self.element_cos) / d) for d in (dx, dy)]
        sizes = [_smooth_size(max(oversampling * n, m)) for n, m in zip(shape.sides, fine, strict=False)]
        steps = [1 / (size * d) for size, d in zip(sizes, (dx, dy), strict=False)]
        samples = math.prod(max(size, 2 / s) for size, s in zip(sizes, steps, strict=True))
        return sizes, steps, samples

    def gain(self, u: ArrayLike, v: ArrayLike = 0.0) -> Floats:
        """The element's power pattern, and 0 outside the visible region."""
        inside = 1 - np.square(u) - np.square(v)
        return np.where(inside < -1e-12, 0.0, np.maximum(inside, 0) ** self.element_cos)

    def outside_envelope(self, x: Floats, y: Floats, rho: float) -> NDArray[np.bool_]:
        """Whether offsets from the beam are sidelobe directions under the envelope rule."""
        a, b = 2 * self.lengths[0] * abs(x), 2 * self.lengths[1] * abs(y)
        return np.maximum(np.maximum(a, b), a * b) * rho >= 1 - 1e-9

    def grating_lobes(self) -> list[tuple[float, float, float]]:
        """(u, v, power over the beam's) for each visible repeat of the beam, the strongest first."""
        (u0, v0), (dx, dy) = self.beam, self.spacing
        reach_x, reach_y = math.ceil(2 * dx), 0 if self.shape.is_line else math.ceil(2 * dy)
        repeats = [
            (u0 + i / dx, v0 + j / dy)
            for i in range(-reach_x, reach_x + 1)
            for j in range(-reach_y, reach_y + 1)
            if i or j
        ]
        lobes = [(u, v, float(self.gain(u, v) / self.gain(u0, v0))) for u, v in repeats]
        return sorted((lobe for lobe in lobes if lobe[2] > 0), key=lambda lobe: -lobe[2])
