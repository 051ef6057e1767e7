"""Shoulders: lobes that have merged with the beam, so that no null or local maximum shows them.

On a ray from the beam's peak in the (u, v) plane, let h be the distance at which the power falls to half.
A Gaussian beam lies at -3.01 (r/h)² dB at the distance r, and the beams of filled and tapered arrays lie
below that. The *bound* is a Gaussian that is `WIDENING` times as wide. A visible direction with r > h that is
above the bound is outside the main lobe, and counts as a sidelobe.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from adsrepo.arrays.physics.patterns.pattern import Pattern
from adsrepo.runtime.jit import kernel
from adsrepo.vectors import Flags, Floats

WIDENING = 1.25
_NOISE = 1e-15
"""A power ratio below -150 dB may be rounding noise."""
_RAYS_IN_A_HALF_TURN = 24
_COARSE_STEP, _FINE_STEP = 0.12, 0.04
"""Along a ray, in radians of phase at the layout's root-mean-square radius."""
_USUAL_HALF_POWER = 0.9
"""In the same unit. Nearly every beam has fallen to half power by then."""
FIRST_SLACK = 0.2
"""The share by which the bound is lowered on the first rays, since the pattern may be higher between them."""
_ROUNDS, _RAYS_KEPT = 6, 6
"""Each round splits the most promising rays in three, and divides the slack by three."""
_CLOSE_ENOUGH = 1.0005
_MOST_ON_A_RAY = 500


class Shoulder(NamedTuple):
    """A direction (u, v) outside the main lobe, and its power over that of the beam's peak."""

    level: float
    direction: tuple[float, float]


@kernel
def along_rays(radii: NDArray, powers: NDArray, slack: float) -> NDArray:
    """Find the highest power outside the main lobe on each ray, from samples that start at the peak.

    `radii` and `powers` have a row for each ray, and the bound is lowered by the share `slack`. The three
    rows of the result are that power, its distance, and the half-power distance. Each is 0 if there is none.
    The logarithm of the power is interpolated against r², which is exact for a Gaussian.
    """
    found = np.zeros((3, len(radii)))
    log_half = math.log(0.5)
    allowance = -math.log(1 - slack)
    for ray in range(len(radii)):
        last_square = last_log = last_excess = half_square = 0.0
        for sample in range(1, radii.shape[1]):
            square = radii[ray, sample] ** 2
            log_power = math.log(powers[ray, sample] + 1e-300)
            if half_square == 0 and log_power <= log_half:
                share = (last_log - log_half) / (last_log - log_power)
                half_square = last_square + share * (square - last_square)
                found[2, ray] = math.sqrt(half_square)
                last_square = half_square
                last_log = log_half
                last_excess = log_half - log_half / WIDENING**2 + allowance
            if half_square > 0:
                excess = log_power - log_half * square / (WIDENING**2 * half_square) + allowance
                if excess > 0:
                    # A falling pattern is highest where it crosses the bound, between two samples.
                    share = 1.0
                    if last_excess <= 0 and last_log > log_power:
                        share = last_excess / (last_excess - excess)
                    level = math.exp(last_log + share * (log_power - last_log))
                    if level > found[0, ray]:
                        found[0, ray] = level
                        found[1, ray] = math.sqrt(last_square + share * (square - last_square))
                last_excess = excess
            last_square = square
            last_log = log_power
    return found


def reach_in_half_widths(level: float) -> float:
    """Return the distance, in half-power distances, at which the bound has fallen to this power ratio."""
    return WIDENING * math.sqrt(max(1.0, -math.log2(max(level, _NOISE))))


@kernel
def _round_frame(positions: NDArray, amplitudes: NDArray, element_extent: float) -> NDArray:
    """Return two offsets (u, v) at each of which the phase has grown by a radian, and the beam is round.

    The element narrows the beam as a small aperture would, and so do differences in height.
    """
    shares = amplitudes / amplitudes.sum()
    centre = np.zeros(positions.shape[1])
    for row in range(len(positions)):
        for axis in range(len(centre)):
            centre[axis] += shares[row] * positions[row, axis]
    xx = yy = (element_extent / (3 * math.pi)) ** 2 + 1e-3
    xy = 0.0
    for row in range(len(positions)):
        x = positions[row, 0] - centre[0]
        y = positions[row, 1] - centre[1]
        z = positions[row, 2] - centre[2] if len(centre) > 2 else 0.0
        xx += shares[row] * (x * x + z * z)
        yy += shares[row] * (y * y + z * z)
        xy += shares[row] * x * y
    across = math.sqrt(yy - xy * xy / xx)
    frame = np.zeros((2, 2))
    frame[0, 0] = 1 / (2 * math.pi * math.sqrt(xx))
    frame[1, 0] = -xy / (2 * math.pi * xx * across)
    frame[1, 1] = 1 / (2 * math.pi * across)
    return frame


@kernel
def _points(peak: NDArray, frame: NDArray, angles: NDArray, lengths: NDArray, count: int) -> NDArray:
    """Return the radius, u and v of `count` even samples on each ray. A ray ends at the rim at the latest."""
    points = np.empty((3, len(angles), count))
    room = max(0.0, 1 - peak[0] ** 2 - peak[1] ** 2)
    for ray in range(len(angles)):
        du = math.cos(angles[ray]) * frame[0, 0] + math.sin(angles[ray]) * frame[1, 0]
        dv = math.cos(angles[ray]) * frame[0, 1] + math.sin(angles[ray]) * frame[1, 1]
        outward = du * peak[0] + dv * peak[1]
        square = du * du + dv * dv
        rim = (math.sqrt(outward * outward + square * room) - outward) / square
        for sample in range(count):
            radius = min(rim, lengths[ray]) * sample / (count - 1)
            points[0, ray, sample] = radius
            points[1, ray, sample] = peak[0] + radius * du
            points[2, ray, sample] = peak[1] + radius * dv
    return points


class _Rays:
    """Rays from the peak of one pattern, each known by an angle.

    The angles are those of a frame in which the beam is round, so that even angles suit any layout.
    """

    def __init__(self, pattern: Pattern, floor: float) -> None:
        self.pattern = pattern
        self.peak = np.array(pattern.direction, float)
        self.reach = reach_in_half_widths(floor)
        layout = pattern.layout
        azimuth = layout.line_azimuth_deg
        positions = np.ascontiguousarray(layout.turned(azimuth) if azimuth else layout.positions, float)
        self.frame = _round_frame(positions, abs(layout.weights).astype(float), float(pattern.element.extent))
        if azimuth is not None:
            axis = np.array([math.cos(math.radians(azimuth)), math.sin(math.radians(azimuth))])
            self.frame[0] = self.frame[0, 0] * axis
            self.frame[1] = 0

    def angles(self, in_a_half_turn: int = _RAYS_IN_A_HALF_TURN) -> Floats:
        """Return angles all round the beam, or half of them if the pattern is the same on opposite rays."""
        count = 1 if self.pattern.layout.is_line else in_a_half_turn
        is_symmetric = self.pattern.is_even and not any(self.pattern.direction)
        return np.asarray(np.arange(count if is_symmetric else 2 * count) * (np.pi / count), float)

    def direction(self, angle: float, radius: float) -> tuple[float, float]:
        u, v = (self.peak + radius * np.array([math.cos(angle), math.sin(angle)]) @ self.frame).tolist()
        return u, v

    def sampled(self, angles: Floats, step: float) -> tuple[Floats, Floats]:
        """Return the radii and the powers on each ray, as far as the rim or until the bound is too low."""
        usual_length = self.reach * _USUAL_HALF_POWER
        lengths = np.full(len(angles), usual_length)
        while True:
            radii, us, vs = _points(self.peak, self.frame, angles, lengths, 2 + int(usual_length / step))
            powers = self.pattern.at(us.ravel(), vs.ravel()).reshape(us.shape)
            if not _lengthen(lengths, radii, along_rays(radii, powers, 0.0)[2], self.reach):
                return radii, powers


@kernel
def _lengthen(lengths: NDArray, radii: NDArray, half_powers: NDArray, reach: float) -> bool:
    """Lengthen the rays that ended too soon and before the rim, and return whether there were any."""
    has_changed = False
    for ray in range(len(lengths)):
        needed = reach * half_powers[ray] if half_powers[ray] > 0 else 2 * lengths[ray]
        if lengths[ray] < needed and radii[ray, -1] > 0.999 * lengths[ray]:
            lengths[ray] = 1.1 * needed
            has_changed = True
    return has_changed


def highest(pattern: Pattern, above: float) -> Shoulder | None:
    """Return the highest direction outside the main lobe, if its power ratio is higher than `above`.

    `above` is the level of the pattern's highest separate lobe. Further from the beam than the bound takes
    to fall to that level, nothing can then be higher.
    """
    floor = max(above, _NOISE) * _CLOSE_ENOUGH
    rays = _Rays(pattern, floor)
    angles = rays.angles()
    hopes = along_rays(*rays.sampled(angles, _COARSE_STEP), FIRST_SLACK)[0]
    angles = angles[hopes > floor]
    spacing = np.pi / _RAYS_IN_A_HALF_TURN
    slack = FIRST_SLACK
    best = None
    for _ in range(1 if pattern.layout.is_line else _ROUNDS):
        if not len(angles):
            break
        spacing /= 3
        slack /= 3
        if not pattern.layout.is_line:
            angles = np.add.outer(angles, [-spacing, 0, spacing]).ravel()
        radii, powers = rays.sampled(angles, _FINE_STEP / 4 if pattern.layout.is_line else _FINE_STEP)
        levels, distances, _ = along_rays(radii, powers, 0.0)
        top = levels.argmax()
        if levels[top] > (best.level if best else floor):
            best = Shoulder(float(levels[top]), rays.direction(angles[top], distances[top]))
        hopes = along_rays(radii, powers, slack)[0]
        kept = np.union1d(np.argsort(-hopes)[:_RAYS_KEPT], [top])
        angles = angles[kept[hopes[kept] > (best.level * _CLOSE_ENOUGH if best else floor)]]
    return best


def cautious_level(pattern: Pattern, above: float, slack: float) -> float:
    """Estimate the highest shoulder with the bound lowered by the share `slack`; 0 if none is over `above`.

    A shoulder that is just under the bound does not count at all, and one just over it counts in full. An
    optimiser that measures only one beam of many keeps this distance, so that the others have none either.
    """
    rays = _Rays(pattern, above)
    level = along_rays(*rays.sampled(rays.angles(), _COARSE_STEP), slack)[0].max()
    return float(level) if level > max(above, _NOISE) else 0.0


def highest_within(pattern: Pattern, radius: float, is_inside: Callable[[Floats, Floats], Flags]) -> float:
    """Return the highest power outside the main lobe in a region that lies within `radius` of the beam.

    `is_inside` takes directions u and v. The region is sampled on rays, to about 0.02 dB.
    """
    rays = _Rays(pattern, 1.0)
    axes = 1 if pattern.layout.is_line else 2
    length = radius / np.linalg.svd(rays.frame, compute_uv=False)[axes - 1]
    step = max(_FINE_STEP, length / _MOST_ON_A_RAY) if axes == 2 else _FINE_STEP
    angles = rays.angles(max(_RAYS_IN_A_HALF_TURN, math.ceil(length / step)))
    radii, us, vs = _points(
        rays.peak, rays.frame, angles, np.full(len(angles), length), 2 + int(length / step)
    )
    inside = is_inside(us, vs)
    powers = np.zeros(us.shape)
    powers[inside] = pattern.at(us[inside], vs[inside])
    return float(along_rays(radii, powers, 0.0)[0].max())
