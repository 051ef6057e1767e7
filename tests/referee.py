"""A slow, plain judge of any array. It works in metres, tries dense grids, and imports nothing of adsrepo."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

LIGHT = 299_792_458.0


def isotropic(u, v, w, hertz):
    return 1 + 0 * u


def cosine(m):
    return lambda u, v, w, hertz: abs(w) ** (2 * m)


def dipole(u, v, w, hertz):
    return np.cos(np.pi * v / 2) ** 2 / np.maximum(1 - v * v, 1e-12)


def patch(u, v, w, hertz):
    return (np.sinc(0.4 * u) * np.cos(0.34 * np.pi * v)) ** 2 * (1 - u * u) * (w >= 0)


def induced_emf(places, wavelength, ohms, cut_wavelength):
    """Currents per volt of dipoles along y: one's field, integrated along the other's sinusoid."""
    dx, dy = (abs(places[:, None] - places) / wavelength).transpose(2, 0, 1)[:2]
    touch = ((dx < 0.004) & (dy < 0.476)).sum() > len(places)
    half = 0.243 * (cut_wavelength / wavelength if touch else 1)
    nodes, shares = np.polynomial.legendre.leggauss(400)
    y = np.concatenate([nodes - 1, nodes + 1]) * half / 2
    radii = [np.hypot(np.maximum(dx, 0.001)[..., None], dy[..., None] + y + at) for at in (-half, 0, half)]
    first, middle, last = (np.exp(-2j * np.pi * r) / r for r in radii)
    field = 1j * (first + last - 2 * np.cos(2 * np.pi * half) * middle)
    z = field * np.sin(2 * np.pi * (half - abs(y))) @ np.tile(shares, 2)
    z *= 73.1 / z[0, 0].real
    np.fill_diagonal(z, 73.1 + ohms)
    return np.linalg.inv(z)


def directions(theta_deg, azimuth_deg):
    theta, azimuth = np.broadcast_arrays(np.radians(theta_deg), np.radians(azimuth_deg))
    return np.stack([np.sin(theta) * np.cos(azimuth), np.sin(theta) * np.sin(azimuth), np.cos(theta)], -1)


def _upward(places):
    """The directions of places u + jv, of which those past the rim are drawn back to it."""
    places = places / np.maximum(1, abs(places))
    return np.stack([places.real, places.imag, np.sqrt(np.maximum(0, 1 - abs(places) ** 2))], -1)


@dataclass
class Array:
    places: np.ndarray
    """(x, y, z) of all that carries current."""
    amplitudes: np.ndarray
    """0 for what is not fed."""
    is_line: bool
    element: object = isotropic
    coupling: object = None
    """From the frequency to the currents per volt."""
    speed: float = LIGHT
    embedded: object = None
    """From the directions and the frequency to a vector field for each direction and element."""

    def figures(self, scans_deg, hertz, bits=None):
        """A row (PSL in dB, directivity in dBi, half-power width in degrees, θ) for each scan."""
        k, beams = 2 * np.pi * hertz / self.speed, directions(*np.transpose(scans_deg))
        turns = -k * beams @ self.places.T / (2 * np.pi)
        if bits:
            turns = np.rint((turns * 2**bits).round(9)) / 2**bits
        currents = self.amplitudes * np.exp(2j * np.pi * turns)
        if self.coupling:
            currents = currents @ self.coupling(hertz).T

        def fields(toward):
            """For each direction, component and element."""
            phases = np.exp(1j * k * toward @ self.places.T)[:, None]
            if self.embedded:
                return phases * self.embedded(toward, hertz).swapaxes(1, 2)
            return phases * np.sqrt(self.element(*toward.T, hertz))[:, None, None]

        nodes, shares = np.polynomial.legendre.leggauss(100 if self.is_line else 32)
        rings = np.degrees(np.arccos(np.concatenate([nodes + 1, nodes - 1]) / 2))
        around = 2 * len(nodes) if self.is_line else 96
        sphere = fields(directions(rings[:, None], np.arange(around) * 360 / around).reshape(-1, 3))
        solid = np.repeat(np.tile(shares, 2), around * sphere.shape[1]) / (4 * around)
        sphere = sphere.reshape(len(solid), -1)
        mutual = sphere.conj().T * solid @ sphere
        powers, peaks = self._peaks(fields, currents, beams)
        rows = []
        for beam, current, heights, places in zip(beams, currents, powers, peaks, strict=True):
            level = heights[abs(places - places[0]) > 0.01].max(initial=1e-30)

            def power(toward, current=current):
                return (abs(fields(toward) @ current) ** 2).sum(axis=1)

            rays, samples = (2, 1500) if self.is_line else (240, 200) if len(beams) == 1 else (12, 60)
            level = max(level, shoulder(power, places[0], rays, samples))
            widths = [_width_deg(power, places[0], axis) for axis in (1, 1j)[: 1 if self.is_line else 2]]
            ratios = level / heights[0], heights[0] / (current.conj() @ mutual @ current).real
            rows.append([*10 * np.log10(ratios), max(widths), np.degrees(np.arccos(beam[2]))])
        return np.array(rows)

    def _peaks(self, fields, currents, beams):
        """A row of powers and one of places u + jv for each beam: its own peak, then the highest others."""
        half = 1500 if self.is_line else 250 if len(beams) == 1 else 50
        us = np.arange(-half, half + 1) / half
        grid = us[:, None] + 1j * (np.zeros(1) if self.is_line else us)
        rim = np.array([-1.0, 1.0]) if self.is_line else np.exp(2j * np.pi * np.arange(6 * half) / (6 * half))
        places = np.append(grid, rim)
        table, starts = fields(_upward(places)).astype(np.complex64), []
        for beam, current in zip(beams, currents, strict=True):
            power = abs(table.reshape(-1, len(current)) @ current.astype(np.complex64)) ** 2
            power = power.reshape(len(table), -1).sum(axis=1)
            inner, outer = power[: grid.size].reshape(grid.shape), power[grid.size :]
            is_peak = np.append(
                (inner == ndimage.maximum_filter(inner, 3)) & (abs(grid) < 1),
                self.is_line | (outer == ndimage.maximum_filter(outer, 3, mode="wrap")),
            )
            highest = places[is_peak][np.argsort(-power[is_peak])]
            starts.append([complex(*beam[:2]), *np.resize(highest, 40 if len(beams) == 1 else 6)])
        owners = np.repeat(currents, len(starts[0]), axis=0)

        def power_at(some, at):
            each = fields(_upward(at.ravel())).reshape(*at.shape, -1, owners.shape[1])
            return (abs(np.einsum("ijck,ik->ijc", each, owners[some])) ** 2).sum(axis=2)

        return (part.reshape(len(beams), -1) for part in _climbed(power_at, np.ravel(starts), self.is_line))

    def cases(self, range_deg, scan_deg, frequencies):
        """Pairs of a scan and a frequency, all over a range and a band."""
        scans = [tuple(scan_deg)]
        if range_deg and self.is_line:
            scans += [(theta, 0) for theta in np.linspace(-range_deg, range_deg, 61)]
        elif range_deg:
            scans += [(range_deg * share, turn) for share in (0.5, 1) for turn in range(0, 360, 15)]
        band = np.linspace(
            min(frequencies), max(frequencies), 1 if len(frequencies) < 2 else 4 if range_deg else 60
        )
        return [(scan, hertz) for scan in scans for hertz in band]

    def _powers(self, scan_deg, hertz, toward):
        """Against the highest near the scan."""
        aimed, k = np.ravel(directions(*scan_deg)), 2 * np.pi * hertz / LIGHT
        currents = self.amplitudes * np.exp(-1j * k * self.places @ aimed)
        currents = self.coupling(hertz) @ currents if self.coupling else currents
        near = np.linspace(-0.06, 0.06, 41)
        near = aimed[0] + 1j * aimed[1] + (near if self.is_line else np.add.outer(near, 1j * near).ravel())
        every = np.hstack([_upward(near).T, toward])
        powers = abs(np.exp(1j * k * every.T @ self.places.T) @ currents) ** 2 * self.element(*every, hertz)
        return powers[len(near) :] / powers[: len(near)].max()

    def null_db(self, cases, thetas_deg, azimuths_deg):
        turns = [0] if self.is_line else np.linspace(*azimuths_deg or (0, 360), 240)
        grid = np.meshgrid(np.linspace(*thetas_deg, 200 if self.is_line else 8), turns)
        toward = directions(*(own.ravel() for own in grid)).T
        return 10 * np.log10(max(self._powers(*case, toward).max() for case in cases))

    def mask_margin_db(self, cases, rows, is_in_dbi):
        """On cones round each beam, among them those just beside each row; and on the horizon."""
        (angles, levels), margins = np.transpose(rows), []
        step = 0.1 if self.is_line else 1 if len(cases) == 1 else 3
        cones = np.radians(np.concatenate([np.arange(angles[0], 180, step), angles - 1e-6, angles + 1e-6]))
        turns = np.radians([0, 180] if self.is_line else np.arange(0, 360, step))
        for (theta, azimuth), hertz in cases:
            aimed, down = (np.ravel(directions(theta + more, azimuth)) for more in (0, 90))
            ring = np.outer(down, np.cos(turns)) + np.outer(np.cross(aimed, down), np.sin(turns))
            toward = (aimed[:, None, None] * np.cos(cones) + ring[:, :, None] * np.sin(cones)).reshape(3, -1)
            toward = np.hstack([toward[:, toward[2] >= 0], directions(90, np.degrees(turns)).T])
            away = np.degrees(np.arccos(np.clip(aimed @ toward, -1, 1)))
            gains = 10 * np.log10(self._powers((theta, azimuth), hertz, toward) + 1e-30)
            gains += self.figures([(theta, azimuth)], hertz)[0, 1] if is_in_dbi else 0
            margins.append((np.interp(away, angles, levels) - gains)[away >= angles[0]].min())
        return min(margins)

    def over(self, range_deg, scan_deg, frequencies, bits=None):
        """The rows of every beam and frequency."""
        scans = [scan_deg]
        if range_deg and self.is_line:
            scans = [(theta, 0) for theta in np.linspace(-range_deg, range_deg, 101)]
        elif range_deg:
            rings = [(range_deg * i / 6, 5 * i + 7 * (i == 6)) for i in range(1, 7)]
            scans = [(0, 0), *((theta, 360 * j / count) for theta, count in rings for j in range(count))]
            scans += [(range_deg, azimuth) for azimuth in (90, 180, 270)]
        return np.vstack([self.figures(scans, hertz, bits) for hertz in frequencies])


def _climbed(power_at, places, is_line):
    """By small steps, which turn so as to find their way along a ridge."""
    steps = np.full(len(places), 1e-3)
    heights = power_at(slice(None), places[:, None])[:, 0]
    for turn in range(3000):
        if not len(some := np.flatnonzero(steps > 2e-5)):
            break
        ways = np.array([-1, 1]) if is_line else np.exp(1j * (turn + np.arange(8) * np.pi / 4))
        tries = places[some, None] + steps[some, None] * ways
        tries /= np.maximum(1, abs(tries))
        levels = power_at(some, tries)
        best, rises = levels.argmax(axis=1), levels.max(axis=1) > heights[some] * (1 + 1e-12)
        places[some[rises]], heights[some[rises]] = tries[rises, best[rises]], levels.max(axis=1)[rises]
        steps[some] = np.where(rises, np.minimum(0.01, 1.5 * steps[some]), 0.6 * steps[some])
    return heights, places


def shoulder(power, peak, rays, samples):
    """The highest power above the Gaussian bound, on even rays from the peak at u + jv to the rim.

    `power` takes rows of direction cosines.
    """
    ways = np.exp(2j * np.pi * np.arange(rays) / rays)
    outward = (ways * np.conj(peak)).real
    to_rim = np.sqrt(outward**2 + max(0, 1 - abs(peak) ** 2)) - outward
    radii = np.outer(to_rim, np.linspace(0, 1, samples) ** 1.5)
    powers = power(_upward((peak + ways[:, None] * radii).ravel())).reshape(radii.shape)
    highest = 0.0
    for distances, levels in zip(radii, powers / powers[0, 0], strict=True):
        if not (below := np.argmax(levels <= 0.5)):
            continue
        half = np.interp(0.5, levels[[below, below - 1]], distances[[below, below - 1]])
        excess = levels - 0.5 ** ((distances / (1.25 * half)) ** 2)
        outside = np.flatnonzero((distances > half) & (excess > 0) & (levels > 1e-12))
        for at in outside[:1]:
            highest = max(highest, np.interp(0, excess[[at - 1, at]], levels[[at - 1, at]]))
        highest = max(highest, levels[outside].max(initial=0))
    return highest * powers[0, 0]


def _width_deg(power, peak, axis):
    ends = []
    for sign in (-1, 1):
        steps = np.linspace(0, 1, 120) ** 2 * 1.2
        levels = power(_upward(peak + sign * steps * axis))
        below = np.argmax(levels < levels[0] / 2)
        step = np.interp(levels[0] / 2, levels[[below, below - 1]], steps[[below, below - 1]])
        if not below or abs(end := peak + sign * step * axis) > 0.985:
            return np.inf
        ends.append(_upward(end))
    return np.degrees(np.arccos(np.dot(*ends)))
