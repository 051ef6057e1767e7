"""A null: a sector that is fixed in space, and must stay below a level wherever the beam points."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from adsrepo.arrays.evaluation.criteria.shaped import Shaped, Suspect, axis_of
from adsrepo.arrays.physics.conditions import Beam, OperatingConditions
from adsrepo.vectors import Floats

_ON = 1e-9
"""In sines: a direction so close to the sector is in it."""


@dataclass(frozen=True)
class Null(Shaped):
    thetas_deg: tuple[float, float]
    azimuths_deg: tuple[float, float] | None
    """Anticlockwise from the first; all round, if there are none."""
    limit_db: float
    along_deg: float | None = None
    """The azimuth of a line. On a line θ has a sign."""

    @property
    def sector(self) -> str:
        spans = filter(None, (self.thetas_deg, self.azimuths_deg))
        return ",".join(f"{low:.10g}..{high:.10g}" for low, high in spans)

    @property
    def text(self) -> str:
        """As --null takes it."""
        return f"{self.sector}:{self.limit_db:.10g}"

    @property
    def _sines(self) -> Floats:
        return np.sin(np.radians(self.thetas_deg))

    def _ray(self, us: Floats, vs: Floats) -> tuple[Floats, Floats]:
        """The unit vector of the sector's azimuth that is nearest to each direction's."""
        low, high = np.radians(
            self.azimuths_deg or (0, 360) if self.along_deg is None else [self.along_deg] * 2
        )
        middle = (low + high) / 2
        turns = np.clip((np.arctan2(vs, us) - middle + np.pi) % (2 * np.pi) - np.pi + middle, low, high)
        return np.cos(turns), np.sin(turns)

    def nearest(self, us: Floats, vs: Floats) -> tuple[Floats, Floats]:
        """The point of the sector that is nearest to each (u, v)."""
        c, s = self._ray(us, vs)
        sines = np.clip(us * c + vs * s, *self._sines)
        return c * sines, s * sines

    def weight(self, x: Floats, y: Floats, beam: Beam) -> Floats:
        us, vs = np.broadcast_arrays(beam[0] + x, beam[1] + y)
        squares, found = us * us + vs * vs, np.zeros(us.shape)
        least, most = max(0, self._sines[0], -self._sines[1]), abs(self._sines).max()
        close = (least**2 - 2 * _ON <= squares) & (squares <= most**2 + 2 * _ON)
        misses = np.subtract(self.nearest(us[close], vs[close]), (us[close], vs[close]))
        found[close] = (np.hypot(*misses) <= _ON) * 10 ** (-self.limit_db / 10)
        return found

    def edges(self, beam: Beam, step: float, along_deg: float | None) -> Floats:
        if self.along_deg is not None:
            return axis_of(self.along_deg) * self._sines
        (inner, outer), (low, high) = self._sines, np.radians(self.azimuths_deg or (0, 360))
        turns = np.linspace(low, high, 2 + math.ceil((high - low) * outer / step))
        sines = np.linspace(inner, outer, 2 + math.ceil((outer - inner) / step))
        sides = [sines * np.exp(1j * turn) for turn in (low, high) if self.azimuths_deg]
        points = np.concatenate([inner * np.exp(1j * turns), outer * np.exp(1j * turns), *sides])
        return np.array([points.real, points.imag])

    def suspects(self, x: Floats, y: Floats, duty: OperatingConditions, ratio: float) -> Iterator[Suspect]:
        """However narrow the sector is, some of them bring into it each offset that can be brought there."""
        yield from super().suspects(x, y, duty, ratio)
        if duty.scan_sine:
            c, s = self._ray(x, y)
            for u, v in (self.nearest(x / ratio, y / ratio), *((c * own, s * own) for own in self._sines)):
                beams = np.array([u - x / ratio, v - y / ratio])
                u0, v0 = beams / np.maximum(1, np.hypot(*beams) / duty.scan_sine)
                yield u0, v0, ratio
        if duty.band and ratio == duty.band[1]:
            (u0, v0), length = duty.beam, np.maximum(np.hypot(x, y), 1e-300)
            along = (x * u0 + y * v0) / length
            root = np.sqrt(np.maximum(0, along**2 - u0 * u0 - v0 * v0 + self._sines.mean() ** 2))
            for distance in (root - along, -root - along):
                yield u0, v0, np.clip(length / np.maximum(distance, 1e-9), *duty.band)
