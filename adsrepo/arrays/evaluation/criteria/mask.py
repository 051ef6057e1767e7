"""A mask: the level allowed at each angle from the beam, which moves with the beam."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from adsrepo.arrays.evaluation.criteria.shaped import Shaped, axis_of
from adsrepo.arrays.physics.conditions import Beam
from adsrepo.arrays.physics.patterns.pattern import Pattern
from adsrepo.vectors import Floats

_NUDGE_DEG = 1e-6
_MOST_EDGES = 12


def angles_from_deg(beam: Any, us: Any, vs: Any) -> Floats:
    heights = (np.sqrt(np.maximum(0.0, 1 - u * u - v * v)) for u, v in (beam, (us, vs)))
    chords = np.sqrt((us - beam[0]) ** 2 + (vs - beam[1]) ** 2 + np.subtract(*heights) ** 2)
    return np.asarray(np.degrees(2 * np.arcsin(np.minimum(1, chords / 2))))


@dataclass(frozen=True)
class Mask(Shaped):
    """Straight lines join its rows. The cone inside the first is free, and the last level holds beyond."""

    angles_deg: tuple[float, ...]
    """They never fall. One that is repeated makes a step."""
    levels_db: tuple[float, ...]
    unit: str = "dB"
    """Against the beam's peak, or `dBi`."""
    expected_dbi: float = 0.0
    """So much of the directivity is in `weight`, where an optimiser sees it, and not in `scale`."""

    @property
    def is_in_dbi(self) -> bool:
        return self.unit == "dBi"

    @property
    def text(self) -> str:
        """As --mask takes it."""
        rows = zip(self.angles_deg, self.levels_db, strict=True)
        return ",".join(f"{angle:.10g}:{level:.10g}" for angle, level in rows) + "dBi" * self.is_in_dbi

    def weight(self, x: Floats, y: Floats, beam: Beam) -> Floats:
        angles = angles_from_deg(beam, beam[0] + x, beam[1] + y)
        levels = np.interp(angles, self.angles_deg, self.levels_db) - self.expected_dbi
        return np.asarray(np.exp(levels * (-math.log(10) / 10)) * (angles >= self.angles_deg[0]))

    def scale(self, pattern: Pattern) -> float:
        return float(super().scale(pattern) / 10 ** (self.expected_dbi / 10))

    @cached_property
    def _corners_deg(self) -> Floats:
        """Where it begins, steps, or has the bottom of a notch."""
        angles, levels = np.array(self.angles_deg), np.array(self.levels_db)
        falls, is_step = np.diff(levels, prepend=np.inf, append=levels[-1]), np.diff(angles) == 0
        after = np.append(True, is_step) & (falls[:-1] < 0)
        before = (np.append(is_step, False) | (falls[:-1] < 0)) & (falls[1:] > 0)
        before[0] = False
        found = np.append(angles[after] + _NUDGE_DEG, angles[before] - _NUDGE_DEG)
        return np.asarray(found[:_MOST_EDGES])

    def edges(self, beam: Beam, step: float, along_deg: float | None) -> Floats:
        axis = np.array([*beam, math.sqrt(max(0.0, 1 - beam[0] ** 2 - beam[1] ** 2))])
        azimuth = math.degrees(math.atan2(beam[1], beam[0])) if along_deg is None else along_deg
        (c, s), found = axis_of(azimuth).ravel(), []
        across = np.array([-s, c, 0])
        for angle in np.radians(self._corners_deg):
            count = 2 if along_deg is not None else max(16, math.ceil(2 * np.pi * math.sin(angle) / step))
            turns = np.arange(count) * 2 * np.pi / count
            ring = np.outer(np.cross(across, axis), np.cos(turns)) + np.outer(across, np.sin(turns))
            cone = axis[:, None] * math.cos(angle) + ring * math.sin(angle)
            found.append(cone[:2, cone[2] >= 0])
        return np.hstack(found)
